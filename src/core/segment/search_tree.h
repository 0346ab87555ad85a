/* Searches any segment but a heap. Private to the segment's modules. */
#ifndef OPST_SEARCH_TREE_H
#define OPST_SEARCH_TREE_H

#include "core/segment/search.h"

/* Sets the hits, or returns false if scanning the ranks is cheaper or the query gives up. */
extern bool search_tree(search *state);

#endif
