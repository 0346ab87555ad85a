/* The radix sort merges a batch at a time, which is several times faster than comparing heads. */
#include <string.h>

#include "core/base/run_merge.h"
#include "core/base/sort.h"

/* The least keeps reads worth their cost. */
#define MOST_BUFFERED 4096
#define LEAST_BUFFERED 256

/* A batch of about this many pairs stays in the processor's cache. */
#define BATCH_PAIRS 65536
#define LEAST_STEP 64

typedef struct sorted_run
{
	uint64_t next, end; /* in the file */
	uint64_t *keys;
	uint32_t *tags;
	size_t taken, count; /* of its buffer */
} sorted_run;

void
run_merge_add_keys(run_merge *merge, const uint64_t *keys, size_t count)
{
	spool_append(&merge->run_keys, keys, count * sizeof(*keys));
}

void
run_merge_add_tags(run_merge *merge, const uint32_t *tags, size_t count)
{
	uint64_t first = merge->run_tags.size / sizeof(*tags);

	if (count == 0)
		return;
	spool_append(&merge->run_tags, tags, count * sizeof(*tags));
	HOST_GROW(merge->runs, merge->run_count, merge->run_capacity);
	merge->runs[merge->run_count++] = (sorted_run){.next = first, .end = first + count};
}

/* The buffers, a batch and the sort's copy of it share the room. */
void
run_merge_begin(run_merge *merge, size_t room)
{
	size_t runs = HOST_MAX(merge->run_count, 1);
	size_t length = HOST_MAX(LEAST_BUFFERED, HOST_MIN(room / 2 / runs, MOST_BUFFERED));

	merge->buffer_length = length = HOST_MIN(length, HOST_MAX(room, 2));
	merge->step = HOST_MIN(length / 2, HOST_MAX(BATCH_PAIRS / runs, LEAST_STEP));
	merge->keys = HOST_NEW(uint64_t, (runs - 1) * merge->step + length);
	merge->tags = HOST_NEW(uint32_t, (runs - 1) * merge->step + length);
	merge->buffered_keys = HOST_NEW(uint64_t, runs * length);
	merge->buffered_tags = HOST_NEW(uint32_t, runs * length);
	for (size_t i = 0; i < merge->run_count; i++)
	{
		merge->runs[i].keys = merge->buffered_keys + i * length;
		merge->runs[i].tags = merge->buffered_tags + i * length;
	}
}

/* Leaves it at least a step, or all that it has. */
static void
refill(const run_merge *merge, sorted_run *run)
{
	size_t left = run->count - run->taken;
	size_t more = HOST_MIN(merge->buffer_length - left, run->end - run->next);

	if (left >= merge->step || more == 0)
		return;
	memmove(run->keys, run->keys + run->taken, left * sizeof(uint64_t));
	memmove(run->tags, run->tags + run->taken, left * sizeof(uint32_t));
	spool_read(&merge->run_keys, run->next * sizeof(uint64_t), more * sizeof(uint64_t),
	           run->keys + left);
	spool_read(&merge->run_tags, run->next * sizeof(uint32_t), more * sizeof(uint32_t),
	           run->tags + left);
	run->next += more;
	run->taken = 0;
	run->count = left + more;
}

/*
 * A batch ends at the lowest key that any run has a step ahead. The first such run may hold more of
 * that key than it has read, so the runs after it keep theirs for later.
 */
size_t
run_merge_next(run_merge *merge)
{
	const sorted_run *limiting = NULL;
	uint64_t limit = UINT64_MAX;
	size_t count = 0;

	for (size_t i = 0; i < merge->run_count; i++)
	{
		sorted_run *run = &merge->runs[i];

		refill(merge, run);
		if (run->count - run->taken >= merge->step &&
		    (limiting == NULL || run->keys[run->taken + merge->step - 1] < limit))
		{
			limiting = run;
			limit = run->keys[run->taken + merge->step - 1];
		}
	}
	for (size_t i = 0; i < merge->run_count; i++)
	{
		sorted_run *run = &merge->runs[i];
		bool waits = limiting != NULL && run > limiting;
		size_t taken = run->taken;

		for (; taken < run->count && run->keys[taken] <= limit - waits && limit >= waits; taken++)
		{
			merge->keys[count] = run->keys[taken];
			merge->tags[count++] = run->tags[taken];
		}
		run->taken = taken;
	}
	sort_tagged_stably(merge->keys, merge->tags, count);
	host_check_interrupts();
	return count;
}

void
run_merge_release(run_merge *merge)
{
	spool_release(&merge->run_keys);
	spool_release(&merge->run_tags);
	host_free(merge->keys);
	host_free(merge->tags);
	host_free(merge->runs);
	host_free(merge->buffered_keys);
	host_free(merge->buffered_tags);
	*merge = (run_merge){0};
}
