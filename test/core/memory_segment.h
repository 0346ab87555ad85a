/* An index segment as bytes in memory. Damage ends in host_fail_damaged. */
#ifndef OPST_MEMORY_SEGMENT_H
#define OPST_MEMORY_SEGMENT_H

#include "core/segment/segment.h"

typedef struct memory_segment
{
	uint8_t *bytes;
	size_t size, capacity;
} memory_segment;

/* It has the form of a sink. */
extern void memory_segment_append(void *sink, const void *bytes, size_t size);

/* The rows to be indexed. Zero it to begin. */
typedef struct row_list
{
	uint32_t count, places;
	struct listed_row *rows;
	size_t capacity;
} row_list;

/* It has the form of a visit, and copies the row. */
extern void row_list_add(void *list, uint64_t id, const code_run *row);

/* As the seed has it, with little memory or much, or as an earlier format had it. */
extern void memory_segment_write(memory_segment *stored, const row_list *list,
                                 match_relation relation, int stride);
extern void memory_segment_open(segment *part, memory_segment *stored);

#endif
