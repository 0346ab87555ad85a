/* Makes, copies and prints the keys of sensors. */
#include "postgres.h"

#include "access/nbtree.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_type.h"
#include "parser/parse_coerce.h"
#include "utils/builtins.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "tables/source/compound_key.h"
#include "tables/source/sql.h"

bool
sensor_type_will_do(Oid column_type)
{
	return OidIsValid(lookup_type_cache(column_type, TYPECACHE_EQ_OPR)->eq_opr);
}

static bool
equal_means_identical(const TypeCacheEntry *type, Oid collation)
{
	Oid test = get_opfamily_proc(type->btree_opf, type->btree_opintype, type->btree_opintype,
	                             BTEQUALIMAGE_PROC);

	return OidIsValid(test) && (OidIsValid(collation) || !OidIsValid(type->typcollation)) &&
	       DatumGetBool(
			   OidFunctionCall1Coll(test, collation, ObjectIdGetDatum(type->btree_opintype)));
}

void
sensor_kind_begin(sensor_kind *kind, Oid column_type, Oid collation)
{
	TypeCacheEntry *type;

	*kind = (sensor_kind){.column_type = column_type, .type = column_type, .collation = collation};
	if (!OidIsValid(column_type))
		kind->type = BOOLOID;
	else if (!OidIsValid(lookup_type_cache(column_type, TYPECACHE_LT_OPR)->lt_opr))
	{
		kind->type = TEXTOID;
		kind->collation = C_COLLATION_OID;
	}
	type = lookup_type_cache(kind->type, TYPECACHE_EQ_OPR | TYPECACHE_LT_OPR | TYPECACHE_GT_OPR |
	                                         TYPECACHE_BTREE_OPFAMILY);
	kind->length = type->typlen;
	kind->by_value = type->typbyval;
	kind->has_spellings = !equal_means_identical(type, kind->collation);
	kind->less = type->lt_opr;
	kind->equal = type->eq_opr;
	kind->greater = type->gt_opr;
	kind->family = type->btree_opf;
	kind->order.ssup_cxt = CurrentMemoryContext;
	kind->order.ssup_collation = kind->collation;
	PrepareSortSupportFromOrderingOp(kind->less, &kind->order);
}

static text *
text_of(Oid type, Datum value)
{
	Oid function;
	bool is_varlena;

	if (find_coercion_pathway(TEXTOID, type, COERCION_EXPLICIT, &function) == COERCION_PATH_FUNC &&
	    get_func_nargs(function) == 1)
		return DatumGetTextPCopy(OidFunctionCall1(function, value));
	getTypeOutputInfo(type, &function, &is_varlena);
	return cstring_to_text(OidOutputFunctionCall(function, value));
}

Datum
sensor_key_converted(const sensor_kind *kind, Datum value)
{
	if (!OidIsValid(kind->column_type))
		return BoolGetDatum(false);
	return PointerGetDatum(text_of(kind->column_type, value));
}

Datum
sensor_key_of_text(const sensor_kind *kind, char *text)
{
	Oid function, parameter;

	if (kind->compound != NULL)
		return compound_of_text(kind->compound, text);
	getTypeInputInfo(kind->column_type, &function, &parameter);
	return sensor_key(kind, OidInputFunctionCall(function, text, parameter, -1));
}

typedef struct key_reading
{
	const sensor_kind *kind;
	char *text;
	Datum key;
} key_reading;

static void
read_key(void *arg)
{
	key_reading *reading = arg;

	reading->key = sensor_key_of_text(reading->kind, reading->text);
}

bool
sensor_try_key_of_text(const sensor_kind *kind, char *text, Datum *key)
{
	key_reading reading = {kind, text, 0};

	/* Any text is a string, which spares the subtransaction. */
	if (kind->compound == NULL && (kind->column_type == TEXTOID || kind->column_type == VARCHAROID))
		read_key(&reading);
	else if (!sql_attempt(read_key, &reading, NULL))
		return false;
	*key = reading.key;
	return true;
}

Datum
sensor_copy(const sensor_kind *kind, Datum key, MemoryContext context)
{
	MemoryContext caller = MemoryContextSwitchTo(context);
	Datum copy = kind->length == -1 ? PointerGetDatum(PG_DETOAST_DATUM_COPY(key))
	                                : datumCopy(key, kind->by_value, kind->length);

	MemoryContextSwitchTo(caller);
	return copy;
}

void
sensor_free(const sensor_kind *kind, Datum key)
{
	if (!kind->by_value && key != (Datum) 0)
		pfree(DatumGetPointer(key));
}

static const char *
bytes_of(const sensor_kind *kind, const Datum *key, int *size)
{
	const char *pointer = kind->by_value ? (const char *) key : DatumGetPointer(*key);

	if (kind->length != -1)
	{
		*size = kind->by_value ? (int) sizeof(Datum) : kind->length;
		return pointer;
	}
	pointer = (const char *) PG_DETOAST_DATUM_PACKED(*key);
	*size = VARSIZE_ANY_EXHDR(pointer);
	return VARDATA_ANY(pointer);
}

bytea *
sensor_to_bytes(const sensor_kind *kind, Datum key)
{
	int size;
	const char *bytes = bytes_of(kind, &key, &size);

	return cstring_to_text_with_len(bytes, size);
}

Datum
sensor_of_bytes(const sensor_kind *kind, Datum bytes)
{
	bytea *copy = DatumGetByteaPCopy(bytes);
	Datum key = PointerGetDatum(copy);

	if (kind->by_value)
	{
		memcpy(&key, VARDATA(copy), sizeof(Datum));
		pfree(copy);
	}
	else if (kind->length != -1)
		memmove(copy, VARDATA(copy), kind->length);
	return key;
}

int32
sensor_spelling(const sensor_kind *kind, Datum key)
{
	return (int32) datum_image_hash(key, kind->by_value, kind->length);
}

bool
sensor_hash_is_exact(const sensor_kind *kind)
{
	return !kind->has_spellings ||
	       OidIsValid(lookup_type_cache(kind->type, TYPECACHE_HASH_PROC)->hash_proc);
}

int32
sensor_hash(const sensor_kind *kind, Datum key)
{
	TypeCacheEntry *type = lookup_type_cache(kind->type, TYPECACHE_HASH_PROC_FINFO);

	if (!OidIsValid(type->hash_proc))
		return sensor_spelling(kind, key);
	return DatumGetInt32(FunctionCall1Coll(&type->hash_proc_finfo, kind->collation, key));
}

Datum
sensor_as_type(const sensor_kind *kind, Datum key, Oid type)
{
	Oid function, parameter;

	if (type == kind->type)
		return key;
	getTypeInputInfo(type, &function, &parameter);
	return OidInputFunctionCall(function, text_to_cstring(text_of(kind->type, key)), parameter, -1);
}

text *
sensor_text(const sensor_kind *kind, Datum key)
{
	return OidIsValid(kind->column_type) ? text_of(kind->type, key) : NULL;
}
