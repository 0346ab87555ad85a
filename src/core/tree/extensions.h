/* How often each node's pattern goes on by one point to the left. */
#ifndef OPST_EXTENSIONS_H
#define OPST_EXTENSIONS_H

#include "core/tree/nodes.h"

/*
 * By node, in a new array: the greatest support of such an extension, or 0 if it is too rare to be
 * listed. `length` is the text's. Of the tree it needs only the starts.
 */
extern uint32_t *extensions_to_left(const node_list *list, const suffix_tree *tree,
                                    uint32_t length);

#endif
