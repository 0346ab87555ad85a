/* Keeps the times of a long run of points in their compact form, to be looked up by position. */
#ifndef OPST_TIME_SHELF_H
#define OPST_TIME_SHELF_H

#include "core/base/spool.h"
#include "tables/source/chunk.h"

/* Zero it and set residues.room to begin. */
typedef struct time_shelf
{
	spool residues; /* evenly spaced times have none */
	struct shelved_times *blocks;
	size_t count, capacity;
} time_shelf;

/* The positions rise from call to call. Those of an untimed chunk get no times. */
extern void time_shelf_add(time_shelf *shelf, uint32 position, const chunk *points);

/* Returns false for a position with no time. */
extern bool time_shelf_get(const time_shelf *shelf, uint32 position, int64 *time);

extern void time_shelf_end(time_shelf *shelf);

#endif
