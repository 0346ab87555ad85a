/* Any bytes, read as a stored series, are refused or are safe to read, match and mine. */
#include "core/mining/mining.h"
#include "core/sparse/steps.h"
#include "harness.h"
#include "memory_segment.h"

static void
use_series(void *arg)
{
	static const uint32_t ranks[] = {1, 3, 2, 2};
	const memory_segment *stored = arg;
	match_sink sink = {0};
	match_pattern pattern;
	store_reader reader;
	step_string steps;
	rank_text text;
	miner state;

	test_open(&reader, stored->bytes, stored->size);
	if (reader.length > 4 * BLOCK_POINTS)
		return;
	store_keep_times(&reader);
	store_all_times(&reader);
	store_all_values(&reader);
	match_prepare(&pattern, ranks, 4, MATCH_ORDER);
	match_series(&pattern, &reader, &sink);
	CHECK(sink.count <= reader.length);
	steps_create(&steps, &reader);
	rank_text_create(&text, reader.length);
	rank_text_of_series(&reader, text.ranks);
	if (text.length < 600)
		mining_run(&state, &(packed_text){text.ranks, text.length, sizeof(uint32_t)},
		           &(mining_request){.min_support = 2, .max_length = UINT32_MAX});
}

int
LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
	test_begin_round((int) size);
	test_is_refused(use_series, &(memory_segment){.bytes = (uint8_t *) bytes, .size = size});
	return 0;
}
