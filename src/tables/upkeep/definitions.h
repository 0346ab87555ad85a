/* What the relations of a followed column are made of, in SQL. */
#ifndef OPST_DEFINITIONS_H
#define OPST_DEFINITIONS_H

#include "tables/stored/followed.h"

/* The type of a sensor column, with its collation. */
extern const char *definitions_key_type(const sensor_kind *kind);

/* Creates one of them, as the current user. */
extern void definitions_create(const followed *follow, const source_table *source,
                               follow_part part);

#endif
