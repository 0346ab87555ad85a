/* Makes and deletes the contexts of calls. */
#include "postgres.h"

#include "miscadmin.h"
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

/* Touching hundreds of fresh megabytes can take seconds, so it is done a piece at a time. */
static Datum
copy_result(Datum value)
{
	const char *from = DatumGetPointer(value);
	size_t size = VARSIZE_ANY(from);
	char *copy;

	if (size <= COPIED_BYTES)
		return datumCopy(value, false, -1);
	copy = palloc(size);
	for (size_t done = 0; done < size; done += COPIED_BYTES)
	{
		memcpy(copy + done, from + done, Min(size - done, COPIED_BYTES));
		CHECK_FOR_INTERRUPTS();
	}
	return PointerGetDatum(copy);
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
		value = copy_result(value);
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
