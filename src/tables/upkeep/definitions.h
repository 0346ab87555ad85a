/* What the relations of a followed column are made of, in SQL. */
#ifndef OPST_DEFINITIONS_H
#define OPST_DEFINITIONS_H

#include "tables/stored/followed.h"

/* The type of a sensor column, with its collation. */
extern const char *definitions_key_type(const sensor_kind *kind);

/* Whether a part's first column has that type. */
extern bool definitions_have_key_type(Oid part, const sensor_kind *kind);

/* Creates one of them as the current user. `name` is qualified and quoted. */
extern void definitions_create(const followed *follow, const source_table *source, follow_part part,
                               const char *name, bool is_unlogged);

extern void definitions_index_shapes(const char *pieces);

/* Replaces the query of a view, whose columns keep their types. */
extern void definitions_replace_view(const followed *follow, const source_table *source,
                                     follow_part part, Oid view);

#endif
