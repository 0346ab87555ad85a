/*
 * Picks windows of one sensor as the definition does: the nearest first, skipping any that overlaps
 * one already picked. Unlike nearest.h, it takes windows of several lengths, in any order.
 */
#ifndef OPST_PICKER_H
#define OPST_PICKER_H

#include "core/cells/flow.h"

typedef struct timed_window
{
	int64_t start, last_start; /* of its first and last cells */
	int64_t last_time;
	uint32_t difference;
	uint16_t rank; /* of two that tie and start together, the lower is picked */
	uint16_t fate; /* private */
} timed_window;

/* Zero it to begin. */
typedef struct window_picker
{
	timed_window *windows;
	size_t count, capacity;
	size_t left; /* by the last picker_settle */
} window_picker;

HOST_INLINE void
picker_offer(window_picker *picker, timed_window window)
{
	HOST_GROW(picker->windows, picker->count, picker->capacity);
	picker->windows[picker->count++] = window;
}

/*
 * Decides all that no window from `frontier` on could change, and gives the picks in order of time.
 * Later calls give later ones. Windows whose difference is above `bound` are dropped.
 */
extern void picker_settle(window_picker *picker, int64_t frontier, int64_t bound,
                          void (*picked)(void *arg, const timed_window *window), void *arg);

#endif
