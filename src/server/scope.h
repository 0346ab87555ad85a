/* The memory contexts that opst.memory_limit is measured in. */
#ifndef OPST_SCOPE_H
#define OPST_SCOPE_H

#include "server/compat.h"

typedef enum scope_result
{
	RETURNS_VALUE, /* passed by value, or rows */
	RETURNS_VARLENA
} scope_result;

/*
 * Begins the definition of an SQL function that runs in a context of its own. It is then charged
 * for nothing that other calls hold, and leaves only its result behind.
 */
#define SCOPED_FUNCTION(name, result)                                                              \
	static Datum name##_body(PG_FUNCTION_ARGS);                                                    \
	OPST_FUNCTION(name);                                                                           \
	Datum name(PG_FUNCTION_ARGS)                                                                   \
	{                                                                                              \
		return scope_call(fcinfo, name##_body, result);                                            \
	}                                                                                              \
	static Datum name##_body(PG_FUNCTION_ARGS)

extern Datum scope_call(FunctionCallInfo fcinfo, PGFunction body, scope_result result);

/* Switches to a new context, and returns the caller's. */
extern MemoryContext scope_begin(void);

/*
 * The same, but this context and those below it are exempt from the limit. It is for work on rows
 * that an index has accepted, where a refusal would block VACUUM and inserts for good.
 */
extern MemoryContext scope_begin_unlimited(void);

/* Deletes the current context, and goes back to the caller's. */
extern void scope_end(MemoryContext caller);

extern bool scope_is_unlimited(void);

#endif
