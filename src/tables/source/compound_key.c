/* Printing a row is slow, so each key's text is remembered by the bytes of its values. */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_enum.h"
#include "catalog/pg_proc.h"
#include "common/hashfn.h"
#include "funcapi.h"
#include "utils/builtins.h"
#include "utils/catcache.h"
#include "utils/fmgroids.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/syscache.h"
#include "utils/varlena.h"

#include "server/scope.h"
#include "tables/source/compound_key.h"
#include "tables/source/sql.h"

#define CACHE_BYTES ((size_t) 8 * 1024 * 1024)

List *
compound_names(Oid table, const char *name)
{
	List *names = NIL;

	if (strchr(name, ',') == NULL || (strlen(name) < NAMEDATALEN && get_attnum(table, name) > 0) ||
	    !SplitGUCList(pstrdup(name), ',', &names) || list_length(names) < 2)
		return list_make1((char *) name);
	return names;
}

char *
compound_join(List *names)
{
	StringInfoData joined;
	ListCell *cell;

	initStringInfo(&joined);
	foreach (cell, names)
		appendStringInfo(&joined, "%s%s", joined.len > 0 ? ", " : "",
		                 quote_identifier(lfirst(cell)));
	return joined.data;
}

compound_key *
compound_begin(int count)
{
	compound_key *key = palloc0(sizeof(compound_key));

	key->is_plain = true;
	key->unstable = -1;
	key->row = CreateTemplateTupleDesc(count);
	key->context = CurrentMemoryContext;
	sensor_kind_begin(&key->bytes_kind, BYTEAOID, InvalidOid);
	initStringInfo(&key->bytes);
	return key;
}

/* Whether its text depends on no more than the styles that fix_styles sets. */
static bool
has_styles(Oid type)
{
	return type == FLOAT4OID || type == FLOAT8OID || type == BYTEAOID || type == DATEOID ||
	       type == TIMESTAMPOID || type == TIMESTAMPTZOID || type == INTERVALOID;
}

void
compound_add(compound_key *key, source_column column, int32 modifier, Oid collation)
{
	sensor_kind *kind = &key->kinds[key->count];
	bool is_varlena, is_fixed;
	Oid output;

	getTypeOutputInfo(column.type, &output, &is_varlena);
	is_fixed = func_volatile(output) == PROVOLATILE_IMMUTABLE || type_is_enum(column.type);
	sensor_kind_begin(kind, column.type, collation);
	key->is_plain &= is_fixed && !has_styles(column.type) && !kind->has_spellings &&
	                 kind->type == column.type && OidIsValid(get_array_type(column.type));
	if (!is_fixed && !has_styles(column.type))
		key->unstable = key->count;
	key->columns[key->count++] = column;
	TupleDescInitEntry(key->row, (AttrNumber) key->count, column.name, column.type, modifier, 0);
	if (key->count == key->row->natts)
		BlessTupleDesc(key->row);
}

static uint32
hash_labels(Oid type)
{
	CatCList *labels = SearchSysCacheList1(ENUMTYPOIDNAME, ObjectIdGetDatum(type));
	uint32 sum = 0;

	for (int i = 0; i < labels->n_members; i++)
	{
		Form_pg_enum label = (Form_pg_enum) GETSTRUCT(&labels->members[i]->tuple);

		sum += murmurhash32(label->oid ^ string_hash(NameStr(label->enumlabel), NAMEDATALEN));
	}
	ReleaseSysCacheList(labels);
	return sum;
}

void
compound_sign(compound_key *key, Oid table)
{
	uint32 facts[COMPOUND_MOST_COLUMNS][3] = {0};

	for (int i = 0; i < key->count; i++)
	{
		facts[i][0] = get_attnum(table, key->columns[i].name);
		facts[i][1] = key->columns[i].type;
		facts[i][2] = type_is_enum(key->columns[i].type) ? hash_labels(key->columns[i].type) : 0;
	}
	key->signature = hash_bytes((const unsigned char *) facts, sizeof(facts));
}

/* Until AtEOXact_GUC. */
static int
fix_styles(const compound_key *key)
{
	int level = NewGUCNestLevel();

	if (key->is_plain)
		return level;
	sql_set("DateStyle", "ISO");
	sql_set("IntervalStyle", "postgres");
	sql_set("TimeZone", "UTC");
	sql_set("extra_float_digits", "1");
	sql_set("bytea_output", "hex");
	return level;
}

static Datum
print_row(const compound_key *key, const Datum *values, const bool *nulls)
{
	int level = fix_styles(key);
	HeapTuple row = heap_form_tuple(key->row, (Datum *) values, (bool *) nulls);
	char *text = OidOutputFunctionCall(F_RECORD_OUT, HeapTupleGetDatum(row));

	AtEOXact_GUC(true, level);
	return CStringGetTextDatum(text);
}

static void
add_bytes(StringInfo bytes, const FormData_pg_attribute *column, Datum value, bool is_null)
{
	struct varlena *whole =
		!is_null && column->attlen == -1 ? PG_DETOAST_DATUM_PACKED(value) : NULL;
	int32 size = is_null            ? 0
	             : whole != NULL    ? (int32) VARSIZE_ANY_EXHDR(whole)
	             : column->attbyval ? (int32) sizeof(Datum)
	                                : column->attlen;

	enlargeStringInfo(bytes, size + (int) sizeof(size));
	memcpy(bytes->data + bytes->len, &(int32){is_null ? -1 : size}, sizeof(size));
	if (!is_null)
		memcpy(bytes->data + bytes->len + sizeof(size),
		       whole != NULL      ? VARDATA_ANY(whole)
		       : column->attbyval ? (char *) &value
		                          : DatumGetPointer(value),
		       size);
	bytes->len += size + (int) sizeof(size);
	if (whole != NULL && PointerGetDatum(whole) != value)
		pfree(whole);
}

Datum
compound_of_values(compound_key *key, const Datum *values, const bool *nulls)
{
	Datum *known;

	if (memchr(nulls, false, key->count) == NULL)
		return (Datum) 0;
	if (key->cache == NULL)
		key->cache = AllocSetContextCreate(key->context, "opst keys", ALLOCSET_DEFAULT_SIZES);
	if (key->keys == NULL || key->cache->mem_allocated > CACHE_BYTES)
	{
		key->keys = NULL;
		MemoryContextReset(key->cache);
		key->keys = sensor_map_create(&key->bytes_kind, key->cache, sizeof(Datum));
	}
	key->bytes.len = VARHDRSZ;
	for (int i = 0; i < key->count; i++)
		add_bytes(&key->bytes, TupleDescAttr(key->row, i), values[i], nulls[i]);
	SET_VARSIZE(key->bytes.data, key->bytes.len);
	known = sensor_map_get(key->keys, PointerGetDatum(key->bytes.data));
	if (*known == (Datum) 0)
	{
		MemoryContext caller = scope_begin();

		*known = sensor_copy(&key->bytes_kind, print_row(key, values, nulls), key->cache);
		scope_end(caller);
	}
	return *known;
}

void
compound_values(const compound_key *key, const char *text, Datum *values, bool *nulls)
{
	int level = fix_styles(key);
	HeapTupleHeader row = DatumGetHeapTupleHeader(
		OidInputFunctionCall(F_RECORD_IN, (char *) text, RECORDOID, key->row->tdtypmod));

	AtEOXact_GUC(true, level);
	heap_deform_tuple(&(HeapTupleData){.t_len = HeapTupleHeaderGetDatumLength(row), .t_data = row},
	                  key->row, values, nulls);
}

Datum
compound_of_text(const compound_key *key, const char *text)
{
	Datum values[COMPOUND_MOST_COLUMNS];
	bool nulls[COMPOUND_MOST_COLUMNS];

	compound_values(key, text, values, nulls);
	return print_row(key, values, nulls);
}
