/*
 * The keeper: the one process that may do long work on segments, without the writer's lock. That is
 * VACUUM or op_index_merge. Nothing that an insert does waits for it.
 */
#ifndef OPST_KEEPER_H
#define OPST_KEEPER_H

#include "index/pages/directory_writer.h"

typedef struct index_keeper
{
	Relation index;
	BufferAccessStrategy strategy;
} index_keeper;

/* An error releases the lock. */
extern void keeper_begin(index_keeper *keeper, Relation index, BufferAccessStrategy strategy);
extern void keeper_end(index_keeper *keeper);

/*
 * Opens a view in the current context, and lets `choose` pick from its entries. Unless that gives
 * NIL, none of the view's segments moves or goes until the keeper ends. Reading them is throttled.
 */
extern List *keeper_hold(index_keeper *keeper, index_view *view, List *(*choose)(index_view *view));

/* For an insert, before it takes the writer's lock: keeps any keeper out. False if there is one. */
extern bool keeper_shut_out(Relation index);
extern void keeper_let_in(Relation index);

#endif
