/* Writes sound stored series, or segments, into the current folder for a fuzzer to start from. */
#include <stdio.h>
#include <stdlib.h>

#include "harness.h"
#include "memory_segment.h"

static memory_segment
sound_series(void)
{
	uint32_t length = test_random(test_random(8) ? 400 : 5000), jitter = 1 + test_random(2) * 500;
	int64_t *times = HOST_NEW(int64_t, length);
	memory_segment stored = {0};

	for (uint32_t i = 0; i < length; i++)
		times[i] = i * 1000 + test_random(jitter);
	stored.bytes =
		store_write(test_values(length), test_random(2) ? times : NULL, length, 0, &stored.size);
	return stored;
}

static memory_segment
sound_segment(void)
{
	match_relation relation = test_random(2) ? MATCH_ORDER : MATCH_CARTESIAN;
	row_list list = {0};
	memory_segment stored;

	while (list.count < 3)
	{
		uint32_t length = test_random(400);
		store_reader reader;
		code_run row;

		test_store(&reader, test_values(length), length);
		if (segment_row_of_series(&row, &reader))
			row_list_add(&list, list.count + 1, &row);
	}
	memory_segment_write(&stored, &list, relation,
	                     relation == MATCH_ORDER ? 1 + (int) test_random(3) : 1);
	return stored;
}

static memory_segment
sound_rule(void)
{
	static char *const rules[] = {
		"head and shoulders", "W", "a < c, b <= c and c = d > e",
		"Z>=y>x>w>v>u>t>s>r>q>p>o>n>m>l>k>j>i>h>g>f>e>d>c>b>a<z>b<y>c<x>d<w"};
	char *rule = rules[test_random(4)];

	return (memory_segment){.bytes = (uint8_t *) rule, .size = strlen(rule)};
}

int
main(int argc, char **argv)
{
	for (int seed = 0; seed < 60 && argc == 2; seed++)
	{
		memory_segment stored;
		char name[16];
		FILE *file;

		test_begin_round(seed);
		stored = strcmp(argv[1], "store") == 0  ? sound_series()
		         : strcmp(argv[1], "rule") == 0 ? sound_rule()
		                                        : sound_segment();
		snprintf(name, sizeof(name), "%d", seed);
		file = fopen(name, "wb");
		if (file == NULL || fwrite(stored.bytes, stored.size, 1, file) != 1 || fclose(file) != 0)
			abort();
	}
	return argc != 2;
}
