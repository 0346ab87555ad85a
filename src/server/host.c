/* Hosts the core in the server: memory contexts, opst.memory_limit, interrupts and errors. */
#include "postgres.h"

#include <sys/mman.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "server/compat.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "core/base/host.h"
#include "server/scope.h"
#include "server/settings.h"

#define MEGABYTE ((size_t) 1024 * 1024)
#define HUGE_PAGE_BYTES (2 * MEGABYTE)
#define LARGE_BYTES (2 * HUGE_PAGE_BYTES)

/* More than palloc and malloc put around a block, and less than a page. */
#define HEADER_BYTES 1024

/* A reader's buffers are smaller than this, so no limit can stop a series from being dumped. */
#define UNCHECKED_BYTES (MEGABYTE / 4)

typedef struct attempt
{
	MemoryContext context;
	size_t room;
	sigjmp_buf escape;
} attempt;

static attempt *innermost;

static bool
run_attempt(bool (*work)(void *arg), void *arg)
{
	if (sigsetjmp(innermost->escape, 0) != 0)
		return false;
	return work(arg);
}

bool
host_attempt(size_t room, bool (*work)(void *arg), void *arg)
{
	attempt own = {.room = room}, *outer = innermost;
	MemoryContext caller = CurrentMemoryContext;
	volatile bool succeeded = false;

	own.context = AllocSetContextCreate(caller, "opst attempt", ALLOCSET_SMALL_SIZES);
	MemoryContextSwitchTo(own.context);
	innermost = &own;
	PG_TRY();
	{
		succeeded = run_attempt(work, arg);
	}
	PG_FINALLY();
	{
		innermost = outer;
	}
	PG_END_TRY();
	MemoryContextSwitchTo(caller);
	if (!succeeded)
		MemoryContextDelete(own.context);
	return succeeded;
}

/* Only the current context counts, which scope.h makes the call's own. */
static void
check_limit(size_t bytes)
{
	size_t needed = MemoryContextMemAllocated(CurrentMemoryContext, false) + bytes;
	size_t megabytes = (needed + MEGABYTE - 1) / MEGABYTE;

	if (needed / 1024 > (size_t) settings_memory_limit && !scope_is_unlimited())
		ereport(
			ERROR,
			(errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
		     errmsg("call needs at least %zu MB of memory, more than opst.memory_limit allows",
		            megabytes),
		     errhint("Work on a shorter series, or have a superuser raise opst.memory_limit.")));
}

void
host_expect(size_t bytes)
{
	if (innermost == NULL)
		check_limit(bytes);
	else if (bytes > host_room())
		siglongjmp(innermost->escape, 1);
}

static size_t
left_of(size_t limit, size_t held)
{
	return limit - Min(limit, held);
}

size_t
host_room(void)
{
	if (innermost != NULL)
		return left_of(innermost->room, MemoryContextMemAllocated(innermost->context, true));
	if (scope_is_unlimited())
		return HOST_ANY_ROOM;
	return left_of((size_t) settings_memory_limit * 1024,
	               MemoryContextMemAllocated(CurrentMemoryContext, false));
}

/* The trees' arrays are read at random; huge pages spare most page faults and TLB misses. */
static void *
advise_huge_pages(void *memory, size_t bytes)
{
#ifdef MADV_HUGEPAGE
	/* Whole pages around the chunk, or the mapping would split and realloc would have to copy. */
	size_t before = (uintptr_t) memory % 4096;

	if (bytes >= LARGE_BYTES)
		(void) madvise((char *) memory - before, before + bytes + 2 * sizeof(size_t),
		               MADV_HUGEPAGE);
#endif
	return memory;
}

/*
 * malloc holds on to blocks that were freed. Near the limit, they would take the process past it.
 */
static void
make_way_for(size_t bytes)
{
	host_expect(bytes);
#ifdef __GLIBC__
	if (bytes >= LARGE_BYTES &&
	    left_of(host_room(), bytes) / 1024 < (size_t) settings_memory_limit / 4)
		malloc_trim(0);
#endif
}

void *
host_alloc(size_t bytes)
{
	if (bytes > UNCHECKED_BYTES)
		make_way_for(bytes);
	return advise_huge_pages(MemoryContextAllocHuge(CurrentMemoryContext, bytes), bytes);
}

void *
host_alloc_zero(size_t bytes)
{
	char *memory = host_alloc(bytes);

	for (size_t done = 0; done < bytes; done += 64 * MEGABYTE)
	{
		memset(memory + done, 0, Min(bytes - done, 64 * MEGABYTE));
		CHECK_FOR_INTERRUPTS();
	}
	return memory;
}

/*
 * Growing may move a block, which breaks up its huge pages. Linux keeps them if the mapping's
 * length, headers included, is a multiple of theirs.
 */
static size_t
size_to_grow_to(size_t bytes, size_t held)
{
	size_t rounded = TYPEALIGN(HUGE_PAGE_BYTES, bytes + HEADER_BYTES) - HEADER_BYTES;

	return bytes >= 16 * HUGE_PAGE_BYTES && rounded - held <= host_room() ? rounded : bytes;
}

void *
host_resize(void *memory, size_t bytes)
{
	size_t held;
	bool is_counted;

	if (memory == NULL)
		return host_alloc(bytes);
	held = GetMemoryChunkSpace(memory);
	is_counted = innermost != NULL || GetMemoryChunkContext(memory) == CurrentMemoryContext;
	if (bytes > UNCHECKED_BYTES && bytes > held)
	{
		make_way_for(is_counted ? bytes - held : bytes);
		bytes = size_to_grow_to(bytes, is_counted ? held : 0);
	}
	return advise_huge_pages(repalloc_huge(memory, bytes), bytes);
}

void
host_free(void *memory)
{
	if (memory != NULL)
		pfree(memory);
}

void
host_check_interrupts(void)
{
	CHECK_FOR_INTERRUPTS();
}

void
host_fail_damaged(const char *reason)
{
	ereport(ERROR, (errcode(ERRCODE_DATA_CORRUPTED),
	                errmsg("stored series or pattern is damaged: %s", reason),
	                errhint("Restore the row from a backup, or build it again from its source.")));
}

void
host_fail_version(int found, int known)
{
	ereport(
		ERROR,
		(errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
	     errmsg("stored series or pattern has format version %d, but this opst reads version %d",
	            found, known),
	     errhint("Install the release of opst that wrote it, or a later one.")));
}
