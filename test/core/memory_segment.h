/* An index segment as bytes in memory. Damage ends in host_fail_damaged. */
#ifndef OPST_MEMORY_SEGMENT_H
#define OPST_MEMORY_SEGMENT_H

#include "core/segment/segment.h"

typedef struct memory_segment
{
	uint8_t *bytes;
	size_t size, capacity;
} memory_segment;

/* As the seed has it, it is built in memory, or is keyed with little memory. */
extern void memory_segment_write(memory_segment *stored, segment_batch *batch,
                                 match_relation relation, int stride);
extern void memory_segment_open(segment *part, memory_segment *stored);

#endif
