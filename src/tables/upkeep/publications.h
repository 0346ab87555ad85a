/*
 * A publication of all tables, or of a schema, takes in _matches, and a subscriber that lacks that
 * table stops. Only an unlogged table is left out.
 */
#ifndef OPST_PUBLICATIONS_H
#define OPST_PUBLICATIONS_H

#include "tables/stored/followed.h"

/* The name of a publication that takes in every table of a schema, or NULL. */
extern const char *publications_taking(Oid schema);

extern void publications_warn_unlogged(Oid matches, const char *publication);

/* For a publication that has just been made or changed. It leaves _matches out, or else warns. */
extern void publications_check(const followed *follow, const char *publication);

#endif
