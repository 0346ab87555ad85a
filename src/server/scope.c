/* Makes and deletes the contexts of calls. */
#include "postgres.h"

#include "utils/datum.h"
#include "utils/memutils.h"

#include "server/scope.h"

/* The name is the mark, so an error leaves no flag to be cleared. */
#define UNLIMITED_NAME "opst index upkeep"

#define COPIED_BYTES ((size_t) 1024 * 1024)

MemoryContext
scope_begin(void)
{
	return MemoryContextSwitchTo(
		AllocSetContextCreate(CurrentMemoryContext, "opst call", ALLOCSET_DEFAULT_SIZES));
}

Datum
scope_call(FunctionCallInfo fcinfo, PGFunction body, scope_result result)
{
	MemoryContext caller = scope_begin();
	Datum value = body(fcinfo);
	MemoryContext own = MemoryContextSwitchTo(caller);

	/* A soft error's report lies in the context, which then goes when the caller's does. */
	if (SOFT_ERROR_OCCURRED(fcinfo->context))
		return value;
	if (result == RETURNS_VARLENA && !fcinfo->isnull)
	{
		/* So does a large result with little beside it, which is not worth copying. */
		if (VARSIZE_ANY(DatumGetPointer(value)) >
		    Max(COPIED_BYTES, MemoryContextMemAllocated(own, true) / 2))
			return value;
		value = datumCopy(value, false, -1);
	}
	MemoryContextDelete(own);
	return value;
}

MemoryContext
scope_begin_unlimited(void)
{
	return MemoryContextSwitchTo(
		AllocSetContextCreate(CurrentMemoryContext, UNLIMITED_NAME, ALLOCSET_DEFAULT_SIZES));
}

void
scope_end(MemoryContext caller)
{
	MemoryContextDelete(MemoryContextSwitchTo(caller));
}

bool
scope_is_unlimited(void)
{
	for (MemoryContext context = CurrentMemoryContext; context != NULL; context = context->parent)
		if (strcmp(context->name, UNLIMITED_NAME) == 0)
			return true;
	return false;
}
