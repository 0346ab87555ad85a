/* What the SQL functions share: reading arguments and returning rows. */
#ifndef OPST_CALL_H
#define OPST_CALL_H

#include "server/compat.h"
#include "funcapi.h"

#include "core/match/match.h"
#include "core/store/rank_text.h"
#include "server/scope.h"

#define CALL_MAX_COLUMNS 12

/* The result of a set-returning function, filled a column at a time. */
typedef struct call_rows
{
	ReturnSetInfo *result;
	int column;
	Datum values[CALL_MAX_COLUMNS];
	bool nulls[CALL_MAX_COLUMNS];
} call_rows;

/* Call it before any return. The function's own return value is then ignored. */
extern void call_rows_begin(call_rows *rows, FunctionCallInfo fcinfo);

static inline void
call_put(call_rows *rows, Datum value)
{
	rows->values[rows->column] = value;
	rows->nulls[rows->column++] = false;
}

static inline void
call_put_null(call_rows *rows)
{
	rows->values[rows->column] = (Datum) 0;
	rows->nulls[rows->column++] = true;
}

/* The time at a position counted from 0, or NULL for an untimed series. */
extern void call_put_time(call_rows *rows, store_reader *series, uint32 position);

/* The four columns start_pos, end_pos, start_time and end_time. */
extern void call_put_window(call_rows *rows, store_reader *series, uint32 start, uint32 length);

/* Copies the row into the result, and checks for interrupts. */
extern void call_end_row(call_rows *rows);

/* Whether opst.max_rows allows a result of that size. */
extern bool call_rows_allowed(uint64 count);

/* Refuses a result of more than opst.max_rows rows. `hint` says how to ask for fewer. */
extern void call_check_rows(uint64 count, const char *hint);

/* A bound on positions or lengths. NULL is no bound, and a negative one acts as 0 does. */
static inline uint32
call_bound(FunctionCallInfo fcinfo, int argument, uint32 unbounded)
{
	return PG_ARGISNULL(argument) ? unbounded : (uint32) Max(PG_GETARG_INT32(argument), 0);
}

/* The relation that a text argument names, or -1. The second refuses an unknown one. */
extern int call_find_relation(Datum name);
extern match_relation call_relation(Datum name);

/* The same for a function that does not support one of the three. */
extern match_relation call_relation_except(Datum name, match_relation unsupported,
                                           const char *function);

extern const char *call_relation_name(match_relation relation);

/* Refuses an argument below `least`, by its SQL name. */
extern int64 call_at_least(int64 number, int32 least, const char *name, const char *hint);

/* The arguments of a function or operator expression; NIL for anything else. */
extern List *call_arguments(Node *call);

/*
 * Ranks a series for building trees, once the call is known to have `tree_bytes` a point to spare.
 */
extern void call_text(rank_text *text, store_reader *series, size_t tree_bytes);

#endif
