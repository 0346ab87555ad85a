/* Any bytes, read as an index segment, are refused or are safe to search, merge and check. */
#include "harness.h"
#include "memory_segment.h"

static void
ignore_match(void *arg, uint64_t id, uint32_t start)
{
	(void) arg;
	(void) start;
	CHECK(id != SEGMENT_DEAD_ROW);
}

static void
search(void *part)
{
	uint32_t length = 1 + test_random(40);
	segment_query query;

	segment_query_prepare(&query, test_pattern(NULL, 0, length), length,
	                      (match_relation) ((segment *) part)->header.relation);
	query.found = ignore_match;
	segment_search(part, &query);
}

static void
use_segment(void *stored)
{
	row_list list = {0};
	memory_segment merged;
	segment part, again;

	memory_segment_open(&part, stored);
	for (int i = 0; i < 4; i++)
		test_is_refused(search, &part);
	segment_each_row(&part, row_list_add, &list);
	if (list.count > 0 && list.places < 500)
	{
		memory_segment_write(&merged, &list, (match_relation) part.header.relation,
		                     part.header.stride);
		memory_segment_open(&again, &merged);
	}
	segment_check(&part);
}

int
LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
	test_begin_round((int) size);
	test_is_refused(use_segment, &(memory_segment){.bytes = (uint8_t *) bytes, .size = size});
	return 0;
}
