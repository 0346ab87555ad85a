/* How often each node's pattern goes on by one point, at either end. */
#ifndef OPST_EXTENSIONS_H
#define OPST_EXTENSIONS_H

#include "core/tree/nodes.h"

/*
 * By node, in a new array: the greatest support of an extension, or 0 if each is too rare to be
 * listed. The first has only those to the right, and the second all. That one takes over the
 * tree's starts, and needs no more of it; `length` is the text's.
 */
extern uint32_t *extensions_to_right(const node_list *list);
extern uint32_t *extensions_of(const node_list *list, suffix_tree *tree, uint32_t length);

#endif
