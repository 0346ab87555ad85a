/* The conditions on a table function's result that can narrow what it reads. */
#ifndef OPST_CONDITIONS_H
#define OPST_CONDITIONS_H

#include "server/compat.h"
#include "nodes/primnodes.h"

#include "tables/source/time_axis.h"

/* By their numbers in the result. op_series has only the first. */
typedef enum result_column
{
	RESULT_SENSOR = 1,
	RESULT_START,
	RESULT_END
} result_column;

typedef struct condition
{
	result_column column;
	int strategy;   /* of a btree, with the column on the left */
	List *operands; /* one time; or texts and arrays of them, of which the sensor is any */
} condition;

/* NULL if the clause is no such condition. Its Vars must all be of the function's result. */
extern condition *condition_of(Expr *clause);

/* Whether an expression keeps its value for a whole scan, and can be copied. */
extern bool condition_is_steady(Node *expression);

/* Adds the strings of a text or an array of them to a list. NULL elements are left out. */
extern List *condition_add_texts(List *texts, const Expr *operand, Datum value);

/* The instants that a condition on a time may allow, given its operand's value. */
extern time_range condition_times(const condition *test, Datum value);

#endif
