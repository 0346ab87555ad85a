/* The notes are pruned as the list moves on, so their memory follows the list's. */
#include "postgres.h"

#include "tables/query/window_notes.h"

typedef struct noted_window
{
	uint64 place;
	time_range times;
	text *sensor;
} noted_window;

static noted_window *
find_noted(const window_notes *notes, uint64 key)
{
	size_t low = 0, high = notes->count;

	while (high - low > 1)
		if (notes->noted[(low + high) / 2].place <= NEAREST_PLACE(key))
			low = (low + high) / 2;
		else
			high = (low + high) / 2;
	return &notes->noted[low];
}

/* Drops the notes on windows that nearer ones have displaced. */
static void
forget_displaced(window_notes *notes)
{
	const nearest_list *list = notes->list;
	bool *live = HOST_NEW_ZERO(bool, notes->count);
	size_t kept = 0;

	for (size_t i = 0; i < list->count + list->chain_count; host_tick(i++))
		live[find_noted(notes, i < list->count ? list->keys[i] : list->chain[i - list->count]) -
		     notes->noted] = true;
	for (size_t i = 0; i < notes->count; host_tick(i++))
		if (live[i])
			notes->noted[kept++] = notes->noted[i];
		else
			host_free(notes->noted[i].sensor);
	notes->count = kept;
	pfree(live);
}

void
notes_add(window_notes *notes, uint64 place, time_range times)
{
	text *sensor = notes->query != NULL ? query_sensor(notes->query) : NULL;

	HOST_GROW(notes->noted, notes->count, notes->capacity);
	notes->noted[notes->count++] = (noted_window){
		place, times, sensor != NULL ? DatumGetTextPCopy(PointerGetDatum(sensor)) : NULL};
	if (notes->count > 2 * (notes->list->count + notes->list->chain_count) + 1024)
		forget_displaced(notes);
}

table_window
notes_window(const window_notes *notes, size_t number, text **sensor)
{
	uint64 key = notes->list->keys[number];
	const noted_window *window = find_noted(notes, key);

	*sensor = window->sensor;
	return (table_window){window->times, NEAREST_DIFFERENCE(key)};
}
