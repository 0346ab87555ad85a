/* Looks for a window of the pattern whose key is rare. Private to the segment's modules. */
#ifndef OPST_SEARCH_WINDOW_H
#define OPST_SEARCH_WINDOW_H

#include "core/segment/search.h"

typedef struct key_window
{
	uint32_t offset; /* in the pattern */
	key_range keys;
	entry_range entries; /* as search_samples gives them */
} key_window;

extern key_window window_at(const search *state, uint32_t offset);

/* The rarest that so many tries find among `first` and the windows whole strides after it. */
extern key_window window_rarest(const search *state, key_window first, uint32_t most_tries);

#endif
