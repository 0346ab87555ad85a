/* Makes a keyed segment of any size from a stream of rows, in bounded memory. */
#ifndef OPST_KEYED_H
#define OPST_KEYED_H

#include "core/base/run_sort.h"
#include "core/segment/segment.h"

/* For each place of the text: the most that its files take, and the memory that spares them. */
#define KEYED_FILE_BYTES 17
#define KEYED_MEMORY_BYTES 64

struct keyed_builder
{
	segment_header header; /* of the rows so far */

	/* The rest is private. */
	spool rows, text;
	run_sort entries;
};

extern void keyed_begin(keyed_builder *builder, match_relation relation, int stride, size_t memory);

/* It has the form of a visit. The text must stay within RANK_TEXT_MAX_LENGTH. */
extern void keyed_add(void *builder, uint64_t id, const code_run *row);

/* There is at least one row. Once the draft is written, the builder is empty again. */
extern void keyed_build(segment_draft *draft, keyed_builder *builder);

/* For segment_write. */
extern void keyed_write(keyed_builder *builder, segment_sink write, void *sink);

#endif
