/* Any text is refused at a place within it, or is a rule that some window satisfies. */
#include "core/match/rule.h"
#include "harness.h"

/* Raises each point as far as the pairs demand, which settles unless they contradict each other. */
static void
satisfy(const match_pattern *rule, int8_t *window)
{
	for (int round = 0; round < RULE_MAX_POINTS; round++)
		for (const scan_filter *filter = &rule->filter; filter != NULL; filter = filter->next)
			for (const scan_pair *pair = filter->pairs; pair < filter->pairs + filter->count;
			     pair++)
			{
				window[pair->high] = (int8_t) HOST_MAX(
					window[pair->high], window[pair->low] + (pair->test == SCAN_LESS));
				if (pair->test == SCAN_EQUAL)
					window[pair->low] = window[pair->high];
			}
}

int
LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
	int8_t window[RULE_MAX_POINTS] = {0};
	match_sink sink = {0};
	match_pattern rule;
	size_t place;
	char *text;

	test_begin_round((int) size);
	text = memcpy(HOST_NEW_ZERO(char, size + 1), bytes, size);
	if (rule_read(text, &rule, &place) != RULE_SOUND)
	{
		CHECK(place <= strlen(text));
		return 0;
	}
	satisfy(&rule, window);
	match_run(&rule, &(code_run){.codes = window, .count = rule.length, .width = 1}, 1, 0, &sink);
	CHECK(sink.count == 1);
	return 0;
}
