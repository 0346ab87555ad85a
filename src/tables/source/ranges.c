/* Sorts and joins ranges. */
#include "postgres.h"

#include "miscadmin.h"

#include "core/base/host.h"
#include "tables/source/ranges.h"

static int
compare_times(const void *first, const void *second, void *arg)
{
	const time_range *a = first, *b = second;

	return a->first != b->first ? (a->first > b->first) - (a->first < b->first)
	                            : (a->last > b->last) - (a->last < b->last);
}

/* The times between two ranges in order, or 0 if they touch. */
static uint64
distance(time_range a, time_range b)
{
	return b.first > a.last ? (uint64) b.first - (uint64) a.last - 1 : 0;
}

void
times_add(time_list *list, time_range range)
{
	if (time_is_empty(range))
		return;
	HOST_GROW(list->ranges, list->count, list->capacity);
	list->ranges[list->count++] = range;
}

void
times_tidy(time_list *list)
{
	size_t kept = 0;

	if (list->count < 2)
		return;
	qsort_interruptible(list->ranges, list->count, sizeof(time_range), compare_times, NULL);
	for (size_t i = 1; i < list->count; i++)
		if (distance(list->ranges[kept], list->ranges[i]) == 0)
			list->ranges[kept] = time_hull(list->ranges[kept], list->ranges[i]);
		else
			list->ranges[++kept] = list->ranges[i];
	list->count = kept + 1;
}

void
ranges_begin(range_set *set, sensor_kind *kind)
{
	/* Allocated now, so that the arrays stay in this context as they grow. */
	*set = (range_set){.kind = kind,
	                   .context = CurrentMemoryContext,
	                   .ranges = palloc(0),
	                   .everywhere.ranges = palloc(0)};
}

void
ranges_add(range_set *set, Datum key, time_range times)
{
	if (time_is_empty(times))
		return;
	HOST_GROW(set->ranges, set->count, set->capacity);
	set->ranges[set->count++] = (sensor_range){sensor_copy(set->kind, key, set->context), times};
}

void
ranges_add_everywhere(range_set *set, time_range times)
{
	times_add(&set->everywhere, times);
}

static int
compare_ranges(const void *first, const void *second, void *kind)
{
	const sensor_range *a = first, *b = second;
	int order = sensor_compare(kind, a->key, b->key);

	return order != 0 ? order : compare_times(&a->times, &b->times, NULL);
}

void
ranges_sort(range_set *set)
{
	qsort_interruptible(set->ranges, set->count, sizeof(sensor_range), compare_ranges, set->kind);
}

bool
ranges_have_exactly(const range_set *set, Datum key, time_range times)
{
	return bsearch_arg(&(sensor_range){key, times}, set->ranges, set->count, sizeof(sensor_range),
	                   compare_ranges, set->kind) != NULL;
}

/* Joins neighbours at most `near` apart, writing from `to`. Returns how many are left. */
static size_t
join_ranges(const sensor_kind *kind, sensor_range *to, const sensor_range *from, size_t count,
            uint64 near)
{
	size_t kept = 0;

	to[0] = from[0];
	for (size_t i = 1; i < count; host_tick(i++))
		if (distance(to[kept].times, from[i].times) <= near)
		{
			to[kept].times = time_hull(to[kept].times, from[i].times);
			sensor_free(kind, from[i].key);
		}
		else
			to[++kept] = from[i];
	return kept + 1;
}

void
ranges_tidy(range_set *set, size_t most)
{
	size_t kept = 0;

	times_tidy(&set->everywhere);
	ranges_sort(set);
	for (size_t first = 0, end = 1; first < set->count; first = end++)
	{
		sensor_range *to = set->ranges + kept;
		size_t count;

		while (end < set->count &&
		       sensor_compare(set->kind, set->ranges[first].key, set->ranges[end].key) == 0)
			host_tick(end++);
		count = join_ranges(set->kind, to, set->ranges + first, end - first, 0);
		for (uint64 near = 3; count > most; near = 4 * near + 3)
			count = join_ranges(set->kind, to, to, count, near);
		kept += count;
		CHECK_FOR_INTERRUPTS();
	}
	set->count = set->tidy_count = kept;
}

void
ranges_keep_small(range_set *set, size_t most)
{
	if (set->count >= 2 * set->tidy_count + 65536)
		ranges_tidy(set, most);
}

time_range
ranges_hull(const range_set *set)
{
	time_range hull = NO_TIME;

	for (size_t i = 0; i < set->count; i++)
		hull = time_hull(hull, set->ranges[i].times);
	for (size_t i = 0; i < set->everywhere.count; i++)
		hull = time_hull(hull, set->everywhere.ranges[i]);
	return hull;
}

size_t
ranges_find(const range_set *set, Datum key, bool after)
{
	size_t low = 0, high = set->count;

	while (low < high)
	{
		size_t middle = (low + high) / 2;

		if (sensor_compare(set->kind, set->ranges[middle].key, key) < (int) after)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

bool
ranges_name(const range_set *set, Datum key)
{
	size_t at = ranges_find(set, key, false);

	return at < set->count && sensor_compare(set->kind, set->ranges[at].key, key) == 0;
}

void
ranges_of_sensor(const range_set *set, Datum key, time_list *list)
{
	for (size_t i = ranges_find(set, key, false), end = ranges_find(set, key, true); i < end; i++)
		times_add(list, set->ranges[i].times);
	for (size_t i = 0; i < set->everywhere.count; i++)
		times_add(list, set->everywhere.ranges[i]);
	times_tidy(list);
}

void
ranges_narrow(range_set *part, const range_set *set, time_range times, const range_set *sensors)
{
	ranges_begin(part, set->kind);
	for (size_t i = 0; i < set->count; host_tick(i++))
		if (sensors == NULL || ranges_name(sensors, set->ranges[i].key))
			ranges_add(part, set->ranges[i].key, time_overlap(set->ranges[i].times, times));
	for (size_t i = 0; i < set->everywhere.count; i++)
	{
		time_range shared = time_overlap(set->everywhere.ranges[i], times);

		if (sensors == NULL)
			ranges_add_everywhere(part, shared);
		for (size_t k = 0; sensors != NULL && k < sensors->count; host_tick(k++))
			ranges_add(part, sensors->ranges[k].key, shared);
	}
	ranges_tidy(part, SIZE_MAX);
}
