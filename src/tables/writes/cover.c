/* Finds an entry that covers a time, or writes one. */
#include "postgres.h"

#include "utils/snapmgr.h"

#include "server/scope.h"
#include "tables/stored/debts.h"
#include "tables/writes/cover.h"

/* The first two entries are single times, and each later one reaches this many times as far. */
#define GROWTH 4

/* Below this level no entry passes the end of a day, so _changes lists just the days touched. */
#define LEVELS_WITHIN_DAYS 32

/* The most entries of a sensor that are read. It seldom has more, and the latest matter most. */
#define MOST_LOOKED_AT 64

struct known_entry
{
	time_range times;
	ItemPointerData place;
	int16 level;
	DateADT day;
	uint64 turn;     /* in which it is this transaction's own, or has the debt */
	log_entry *debt; /* NULL for its own */
};

static known_entry *
remember(const cover_log *to, sensor_cover *sensor, const log_entry *entry, bool is_own)
{
	if (sensor->count == sensor->capacity)
	{
		size_t bytes = (sensor->capacity = Max(2 * sensor->capacity, 1)) * sizeof(known_entry);

		sensor->entries = sensor->entries != NULL ? repalloc(sensor->entries, bytes)
		                                          : MemoryContextAlloc(to->context, bytes);
	}
	sensor->entries[sensor->count] = (known_entry){
		entry->times, entry->place, entry->level, entry->day, is_own ? to->turn : 0, NULL};
	return &sensor->entries[sensor->count++];
}

static bool
is_known(const sensor_cover *sensor, int count, ItemPointer place)
{
	for (int i = 0; i < count; i++)
		if (ItemPointerEquals(&sensor->entries[i].place, place))
			return true;
	return false;
}

/*
 * Reads a sensor's entries from the log again: a refresh may have taken those that we remember, and
 * other connections added some.
 */
static void
look_in_log(const cover_log *to, sensor_cover *sensor, change_log *log, const log_sensor *name)
{
	int kept = 0;
	log_cursor at;

	for (int i = 0; i < sensor->count; i++)
		if (sensor->entries[i].turn == to->turn)
			sensor->entries[kept++] = sensor->entries[i];
	sensor->count = kept;
	change_log_begin(&at, log, SnapshotSelf, name, false);
	for (int seen = 0; seen < MOST_LOOKED_AT && change_log_next(&at); seen++)
		if (at.entry.level >= 0 && change_log_same_sensor(&at.entry.sensor, name) &&
		    (debts_are_allowed() || change_log_is_own(&at)) &&
		    !is_known(sensor, kept, &at.entry.place))
			remember(to, sensor, &at.entry, change_log_is_own(&at));
	change_log_end(&at);
}

static known_entry *
covering(const cover_log *to, const sensor_cover *sensor, int64 time)
{
	for (int i = sensor->count; i-- > 0;)
		if (time_covers(sensor->entries[i].times, (time_range){time, time}) &&
		    (sensor->entries[i].turn == to->turn || debts_are_allowed()))
			return &sensor->entries[i];
	return NULL;
}

/*
 * Whether a time continues a run of writes, and so deserves a wider entry. Scattered corrections
 * stay narrow.
 */
static bool
leads_on(const cover_log *to, const sensor_cover *sensor, const known_entry *entry,
         __int128 distance)
{
	return entry->turn == to->turn || sensor->count >= CHANGE_RANGES || sensor->step == 0 ||
	       distance <=
	           GROWTH * Max((__int128) entry->times.last - entry->times.first, sensor->step);
}

/* How far a new entry reaches, at what level, and which way the writer seems to be going. */
static __int128
reach_of(const cover_log *to, const sensor_cover *sensor, int64 time, int16 *level, bool *forward)
{
	__int128 widest = 0, nearest = PG_UINT64_MAX;

	*level = 0;
	*forward = time > sensor->previous;
	for (const known_entry *entry = sensor->entries; entry < sensor->entries + sensor->count;
	     entry++)
	{
		__int128 distance =
			Max((__int128) time - entry->times.last, (__int128) entry->times.first - time);

		if (!leads_on(to, sensor, entry, distance))
			continue;
		*level = (int16) Max(*level, Min(entry->level, PG_INT16_MAX - 1) + 1);
		widest = Max(widest, (__int128) entry->times.last - entry->times.first);
		if (distance < nearest && sensor->turn == 0)
			*forward = time > entry->times.last;
		nearest = Min(nearest, Max(distance, 0));
	}
	return *level < 2 ? 0 : GROWTH * Max(widest, sensor->step > 0 ? sensor->step : nearest);
}

static log_entry
new_entry(const cover_log *to, const sensor_cover *sensor, const log_sensor *name, int64 time)
{
	log_entry entry = {.sensor = *name};
	time_range day, bounds;
	bool forward;
	__int128 reach = reach_of(to, sensor, time, &entry.level, &forward);

	entry.day = axis_day(&to->source->axis, time, &day);
	bounds = entry.level < LEVELS_WITHIN_DAYS ? day : ALL_TIME;
	if (reach > (__int128) bounds.last - bounds.first)
		entry.times = bounds;
	else if (forward)
		entry.times = (time_range){time, (int64) Min(time + reach, bounds.last)};
	else
		entry.times = (time_range){(int64) Max(time - reach, bounds.first), time};
	if (!time_covers(day, entry.times))
		entry.day = MANY_DAYS;
	return entry;
}

/* NULL if the log has gone, and with it all trust in the pieces. */
static known_entry *
find_or_write(const cover_log *to, sensor_cover *sensor, const log_sensor *name, int64 time)
{
	known_entry *known;
	change_log log;

	if (!change_log_open(&log, to->log, RowExclusiveLock))
		return NULL;
	look_in_log(to, sensor, &log, name);
	known = covering(to, sensor, time);
	if (known == NULL)
	{
		log_entry entry = new_entry(to, sensor, name, time);

		change_log_add(&log, &entry);
		known = remember(to, sensor, &entry, true);
	}
	change_log_close(&log);
	return known;
}

void
cover_anew(const cover_log *to, sensor_cover *sensor, Datum key, int64 time)
{
	known_entry *known = covering(to, sensor, time);

	if (known == NULL || known->turn != to->turn)
	{
		MemoryContext caller = scope_begin();
		log_sensor name = change_log_sensor(to->source, key);

		if (known == NULL)
			known = find_or_write(to, sensor, &name, time);
		if (known != NULL && known->turn != to->turn)
		{
			known->debt = debts_add(to->log, &(log_entry){.sensor = name,
			                                              .times = {time, time},
			                                              .day = known->day,
			                                              .place = known->place});
			known->turn = to->turn;
		}
		scope_end(caller);
	}
	sensor->turn = to->turn;
	sensor->covered = known != NULL ? known->times : ALL_TIME;
	sensor->debt = known != NULL ? known->debt : NULL;
}
