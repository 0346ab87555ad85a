/* Sorted runs go to a file, and are then merged. */
#include "core/base/run_sort.h"
#include "core/base/sort.h"

static void
write_run(run_sort *sort)
{
	sort_tagged(sort->keys, sort->tags, sort->count);
	run_merge_add_keys(&sort->runs, sort->keys, sort->count);
	run_merge_add_tags(&sort->runs, sort->tags, sort->count);
	sort->count = 0;
}

void
run_sort_make_room(run_sort *sort)
{
	if (sort->count == sort->run_length)
	{
		write_run(sort);
		return;
	}
	sort->capacity = HOST_MIN(4 * sort->capacity + 4096, sort->run_length);
	sort->keys = host_resize(sort->keys, sort->capacity * sizeof(uint64_t));
	sort->tags = host_resize(sort->tags, sort->capacity * sizeof(uint32_t));
}

void
run_sort_finish(run_sort *sort)
{
	if (sort->runs.run_count == 0)
	{
		sort_tagged(sort->keys, sort->tags, sort->count);
		return;
	}
	write_run(sort);
	host_free(sort->keys);
	host_free(sort->tags);
	run_merge_begin(&sort->runs, sort->run_length);
	sort->keys = sort->runs.keys;
	sort->tags = sort->runs.tags;
}

size_t
run_sort_next(run_sort *sort)
{
	size_t count = sort->count;

	sort->count = 0;
	return sort->runs.run_count == 0 ? count : run_merge_next(&sort->runs);
}

void
run_sort_release(run_sort *sort)
{
	if (sort->keys != sort->runs.keys)
	{
		host_free(sort->keys);
		host_free(sort->tags);
	}
	run_merge_release(&sort->runs);
	*sort = (run_sort){.run_length = sort->run_length};
}
