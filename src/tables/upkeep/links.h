/* The triggers that tie a source to its log, and guard what is stored. Callers check privileges. */
#ifndef OPST_LINKS_H
#define OPST_LINKS_H

#include "tables/stored/followed.h"

extern void links_create(const followed *follow);

/* Whether the source still has its trigger. */
extern bool links_exist(const followed *follow);

/*
 * Gives each table of the source a trigger that always fires, unless a user has disabled it, and
 * the private tables row security if the source has it. That keeps writers out until the
 * transaction ends. Without `wait`, it skips a table that is being written. Returns whether a
 * trigger changed.
 */
extern bool links_mend(const followed *follow, bool wait);

/* Drops the source's trigger, which on a partitioned table would outlast the log. */
extern void links_drop(const followed *follow);

/* Drops the triggers of 0.1.0, and returns whether there were any. */
extern bool links_drop_old(Oid source);

#endif
