/*
 * One call site may see many patterns in turn, under ANY or in a join. All are kept until they fill
 * work_mem; those that come later share one place, so a cycle of patterns still finds the others.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "miscadmin.h"
#include "utils/hsearch.h"
#include "utils/memutils.h"

#include "functions/support/call.h"
#include "functions/support/prepared.h"
#include "types/pattern.h"

#define HASHED_BYTES 128

typedef struct prepared_key
{
	const char *bytes;
	size_t size;
	match_relation relation;
} prepared_key;

typedef struct prepared_entry
{
	prepared_key key;
	void *prepared;
} prepared_entry;

typedef struct prepared_cache
{
	bool constant;
	prepared_entry last; /* `prepared` is NULL while there is none */
	HTAB *kept;          /* made when a second value comes */
	size_t kept_bytes;
	MemoryContext spare; /* holds the latest value that was not kept */
} prepared_cache;

/* Not get_fn_expr_arg_stable: PL/pgSQL keeps one FmgrInfo while its variables change. */
static bool
is_constant(Node *call, int argument)
{
	List *arguments = call_arguments(call);

	return argument < list_length(arguments) && !IsA(call, ScalarArrayOpExpr) &&
	       IsA(list_nth(arguments, argument), Const);
}

/* Of the two ends only: hashing a long pattern whole would take longer than searching for it. */
static uint32
hash_key(const void *key, Size size)
{
	const prepared_key *wanted = key;
	const unsigned char *bytes = (const unsigned char *) wanted->bytes;
	int ends = (int) Min(wanted->size, HASHED_BYTES);

	return hash_combine(hash_bytes(bytes, ends), hash_bytes(bytes + wanted->size - ends, ends));
}

static int
keys_differ(const void *first, const void *second, Size size)
{
	const prepared_key *a = first, *b = second;

	return a->relation != b->relation || a->size != b->size ||
	       memcmp(a->bytes, b->bytes, a->size) != 0;
}

/* Each value has a context of its own, in which opst.memory_limit measures it. */
static void
prepare_anew(prepared_cache *cache, MemoryContext home, prepared_key key, Datum value,
             prepared_maker make)
{
	MemoryContext caller;

	cache->last.prepared = NULL;
	if (cache->spare == NULL)
		cache->spare = AllocSetContextCreate(home, "opst patterns", ALLOCSET_START_SMALL_SIZES);
	MemoryContextReset(cache->spare);
	caller = MemoryContextSwitchTo(cache->spare);
	key.bytes = memcpy(palloc(key.size), key.bytes, key.size);
	cache->last = (prepared_entry){key, make(value, key.relation)};
	MemoryContextSwitchTo(caller);
}

/* Moves the spare value into the table, if there is room. */
static void
keep_last(prepared_cache *cache, MemoryContext home)
{
	HASHCTL form = {.keysize = sizeof(prepared_key),
	                .entrysize = sizeof(prepared_entry),
	                .hash = hash_key,
	                .match = keys_differ,
	                .hcxt = home};

	if (cache->spare == NULL || cache->last.prepared == NULL ||
	    cache->kept_bytes / 1024 >= (size_t) work_mem)
		return;
	if (cache->kept == NULL)
		cache->kept = hash_create("opst patterns", 16, &form,
		                          HASH_ELEM | HASH_FUNCTION | HASH_COMPARE | HASH_CONTEXT);
	*(prepared_entry *) hash_search(cache->kept, &cache->last.key, HASH_ENTER, NULL) = cache->last;
	cache->kept_bytes += MemoryContextMemAllocated(cache->spare, true);
	cache->spare = NULL;
}

static inline void *
prepared_constant(FmgrInfo *function, match_relation relation)
{
	const prepared_cache *cache = function->fn_extra;

	return cache != NULL && cache->constant && cache->last.key.relation == relation
	           ? cache->last.prepared
	           : NULL;
}

static void *
prepared_value(FmgrInfo *function, int argument, struct varlena *value, match_relation relation,
               prepared_maker make)
{
	prepared_key key = {VARDATA_ANY(value), VARSIZE_ANY_EXHDR(value), relation};
	prepared_cache *cache = function->fn_extra;
	prepared_entry *found;

	if (cache == NULL)
	{
		function->fn_extra = cache = MemoryContextAllocZero(function->fn_mcxt, sizeof(*cache));
		cache->constant = is_constant(function->fn_expr, argument);
	}
	if (cache->last.prepared != NULL && !keys_differ(&key, &cache->last.key, 0))
		return cache->last.prepared;
	keep_last(cache, function->fn_mcxt);
	found = cache->kept != NULL ? hash_search(cache->kept, &key, HASH_FIND, NULL) : NULL;
	if (found != NULL)
		cache->last = *found;
	else
		prepare_anew(cache, function->fn_mcxt, key, PointerGetDatum(value), make);
	return cache->last.prepared;
}

void *
prepared_argument(FunctionCallInfo fcinfo, int argument, match_relation relation,
                  prepared_maker make)
{
	void *prepared = prepared_constant(fcinfo->flinfo, relation);

	if (prepared != NULL)
		return prepared;
	return prepared_value(fcinfo->flinfo, argument, PG_GETARG_VARLENA_PP(argument), relation, make);
}

static void *
make_pattern(Datum value, match_relation relation)
{
	match_pattern *pattern = palloc(sizeof(match_pattern));

	pattern_prepare(pattern, value, relation);
	return pattern;
}

const match_pattern *
prepared_pattern(FunctionCallInfo fcinfo, int argument, match_relation relation,
                 uint32 series_length)
{
	void *prepared = prepared_constant(fcinfo->flinfo, relation);
	const prepared_cache *cache = fcinfo->flinfo->fn_extra;
	struct varlena *value;

	if (prepared != NULL)
		return prepared;
	value = PG_GETARG_VARLENA_PP(argument);

	/* Even looking a long pattern up would cost far more than scanning a short series. */
	if (cache != NULL && !cache->constant && pattern_open(value).count > series_length)
		return NULL;
	return prepared_value(fcinfo->flinfo, argument, value, relation, make_pattern);
}
