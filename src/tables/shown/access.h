/*
 * Who sees what in _matches, _days and _changes.
 *
 * A grant that someone made on one of them shows all its rows. Any other way in shows only what the
 * source would: owning it, pg_read_all_data, or a grant that opst has lent to a reader of the
 * source. A lent grant is marked by a second one on the first column, which a dump keeps too.
 */
#ifndef OPST_ACCESS_H
#define OPST_ACCESS_H

#include "tables/query/reader.h"
#include "tables/stored/followed.h"

#define LENT_COLUMN 1

/* The roles that are granted SELECT on a relation, or with a number on that column. 0 is PUBLIC. */
extern List *access_grantees(Oid relation, AttrNumber column);

/* Those that have only a lent grant on a part. */
extern List *access_borrowers(Oid part);

/* Whether a role sees all of a part. `source` may be NULL if there is none. */
extern bool access_sees_all(Oid part, const source_table *source, Oid role);

/*
 * The role by whose rights the calling expression runs: the owner of the view that it is written
 * in, or else the current user. The first argument must be ACCESS_AUTHOR.
 */
#define ACCESS_AUTHOR "EXISTS (SELECT FROM pg_catalog.pg_am)"
extern Oid access_author(FunctionCallInfo fcinfo);

/* What one of our views is to show in the statement that is reading it. */
typedef struct view_access
{
	followed *follow;
	source_table source;
	bool sees_all;
	bool shows_pieces; /* it may, and they are whole, and the view has their type of sensor */
} view_access;

/*
 * For a function of such a view, whose next arguments are the key and a value of the view's type of
 * sensor. It lasts for the statement.
 */
#define SENSOR_ARGUMENT 2
extern view_access *access_of_view(FunctionCallInfo fcinfo, follow_part part);

/* Begins a reader of the rows alone: all of them, or those that the current user sees. */
extern void access_read_rows(view_access *access, table_reader *reader, const range_set *ranges);

#endif
