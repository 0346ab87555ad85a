/*
 * Sorted runs go to a file. They are merged by the radix sort too, a batch at a time, which is
 * several times faster than comparing their heads.
 */
#include "core/base/run_sort.h"
#include "core/base/sort.h"

/* The most keeps a batch in the processor's cache, and the least keeps reads worth their cost. */
#define MOST_BUFFERED 4096
#define LEAST_BUFFERED 256

typedef struct sorted_run
{
	uint64_t next, end; /* in the file */
	uint64_t *keys;
	uint32_t *tags;
	size_t taken, count; /* of its buffer */
} sorted_run;

static void
write_run(run_sort *sort)
{
	sort_tagged(sort->keys, sort->tags, sort->count);
	spool_append(&sort->run_keys, sort->keys, sort->count * sizeof(uint64_t));
	spool_append(&sort->run_tags, sort->tags, sort->count * sizeof(uint32_t));
	sort->run_count += sort->count > 0;
	sort->count = 0;
}

static void
resize(run_sort *sort, size_t capacity)
{
	sort->capacity = capacity;
	sort->keys = host_resize(sort->keys, capacity * sizeof(uint64_t));
	sort->tags = host_resize(sort->tags, capacity * sizeof(uint32_t));
}

void
run_sort_make_room(run_sort *sort)
{
	if (sort->count == sort->run_length)
		write_run(sort);
	else
		resize(sort, HOST_MIN(4 * sort->capacity + 4096, sort->run_length));
}

void
run_sort_finish(run_sort *sort)
{
	size_t length;

	if (sort->run_count == 0)
	{
		sort_tagged(sort->keys, sort->tags, sort->count);
		return;
	}
	write_run(sort);
	length =
		HOST_MAX(LEAST_BUFFERED, HOST_MIN(sort->run_length / 2 / sort->run_count, MOST_BUFFERED));
	sort->buffer_length = length = HOST_MIN(length, sort->run_length);
	resize(sort, sort->run_count * length);
	sort->buffered_keys = HOST_NEW(uint64_t, sort->capacity);
	sort->buffered_tags = HOST_NEW(uint32_t, sort->capacity);
	sort->runs = HOST_NEW(sorted_run, sort->run_count);
	for (size_t i = 0; i < sort->run_count; i++)
		sort->runs[i] = (sorted_run){.next = i * sort->run_length,
		                             .end = HOST_MIN((i + 1) * sort->run_length, sort->total),
		                             .keys = sort->buffered_keys + i * length,
		                             .tags = sort->buffered_tags + i * length};
}

static void
refill(const run_sort *sort, sorted_run *run)
{
	size_t left = run->count - run->taken;
	size_t more = HOST_MIN(sort->buffer_length - left, run->end - run->next);

	if (2 * left > sort->buffer_length || more == 0)
		return;
	memmove(run->keys, run->keys + run->taken, left * sizeof(uint64_t));
	memmove(run->tags, run->tags + run->taken, left * sizeof(uint32_t));
	spool_read(&sort->run_keys, run->next * sizeof(uint64_t), more * sizeof(uint64_t),
	           run->keys + left);
	spool_read(&sort->run_tags, run->next * sizeof(uint32_t), more * sizeof(uint32_t),
	           run->tags + left);
	run->next += more;
	run->taken = 0;
	run->count = left + more;
}

size_t
run_sort_next(run_sort *sort)
{
	uint64_t safe = UINT64_MAX; /* no key that is still unread is lower */
	size_t count = sort->count;

	sort->count = 0;
	if (sort->run_count == 0)
		return count;
	for (sorted_run *run = sort->runs; run < sort->runs + sort->run_count; run++)
	{
		refill(sort, run);
		if (run->next < run->end)
			safe = HOST_MIN(safe, run->keys[run->count - 1]);
	}
	for (sorted_run *run = sort->runs; run < sort->runs + sort->run_count; run++)
		for (; run->taken < run->count && run->keys[run->taken] <= safe; run->taken++)
		{
			sort->keys[count] = run->keys[run->taken];
			sort->tags[count++] = run->tags[run->taken];
		}
	sort_tagged(sort->keys, sort->tags, count);
	host_check_interrupts();
	return count;
}

void
run_sort_release(run_sort *sort)
{
	spool_release(&sort->run_keys);
	spool_release(&sort->run_tags);
	host_free(sort->keys);
	host_free(sort->tags);
	host_free(sort->runs);
	host_free(sort->buffered_keys);
	host_free(sort->buffered_tags);
	*sort = (run_sort){.run_length = sort->run_length};
}
