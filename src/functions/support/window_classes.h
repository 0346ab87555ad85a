/* The windows of one length, grouped by shape, as neighbouring suffixes of a tree. */
#ifndef OPST_WINDOW_CLASSES_H
#define OPST_WINDOW_CLASSES_H

#include "server/compat.h"

#include "core/tree/tree.h"

typedef struct window_classes
{
	rank_text text;
	suffix_tree tree;
	uint32 length;
	uint8 *fits; /* a bit for each position at which a whole window starts */
	uint32 windows;
	uint32 next; /* set it to 0 to go through them again */
} window_classes;

/* Refuses a length below 1. */
extern uint32 classes_length(int32 length);

extern void classes_begin(window_classes *classes, rank_text text, uint32 length);

/* Returns the support of the next pattern and one of its starts, or 0 after the last. */
extern uint32 classes_next(window_classes *classes, uint32 *start);

#endif
