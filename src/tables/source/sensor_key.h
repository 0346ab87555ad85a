/*
 * A sensor's key: its column's value in a form that can be sorted and stored. That is the value
 * itself, or its text if the type has equality but no order. A table with no sensor has one key.
 */
#ifndef OPST_SENSOR_KEY_H
#define OPST_SENSOR_KEY_H

#include "server/compat.h"
#include "utils/sortsupport.h"

typedef struct sensor_kind
{
	Oid column_type; /* not a domain; InvalidOid if there is no sensor column */
	Oid type, collation;
	int16 length;
	bool by_value;
	bool has_spellings; /* equal keys may differ in their bytes, as 7 and 7.00 do */
	Oid less, equal, greater, family;
	SortSupportData order;
	struct compound_key *compound; /* if the key is the text of several columns */
} sensor_kind;

extern bool sensor_type_will_do(Oid column_type);
extern void sensor_kind_begin(sensor_kind *kind, Oid column_type, Oid collation);

extern Datum sensor_key_converted(const sensor_kind *kind, Datum value);

/* It may point into the value, or be allocated. */
static inline Datum
sensor_key(const sensor_kind *kind, Datum value)
{
	if (unlikely(kind->type != kind->column_type))
		return sensor_key_converted(kind, value);
	if (kind->length == -1 && unlikely(VARATT_IS_EXTERNAL(DatumGetPointer(value)) ||
	                                   VARATT_IS_COMPRESSED(DatumGetPointer(value))))
		return PointerGetDatum(PG_DETOAST_DATUM_PACKED(value));
	return value;
}

extern Datum sensor_key_of_text(const sensor_kind *kind, char *text);

/* The same, but it returns false if the text is no value of the column's type. */
extern bool sensor_try_key_of_text(const sensor_kind *kind, char *text, Datum *key);

extern Datum sensor_copy(const sensor_kind *kind, Datum key, MemoryContext context);
extern void sensor_free(const sensor_kind *kind, Datum key);

/* A key as a bytea, and back. Only a key of the same kind may be read back. */
extern bytea *sensor_to_bytes(const sensor_kind *kind, Datum key);
extern Datum sensor_of_bytes(const sensor_kind *kind, Datum bytes);

/* A hash of a key's bytes, which orders the spellings of one sensor. */
extern int32 sensor_spelling(const sensor_kind *kind, Datum key);

/* Whether sensor_hash is the same for all the spellings of a sensor. */
extern bool sensor_hash_is_exact(const sensor_kind *kind);
extern int32 sensor_hash(const sensor_kind *kind, Datum key);

/* The key as a value of another type, by way of its text. */
extern Datum sensor_as_type(const sensor_kind *kind, Datum key, Oid type);

/* As a cast to text gives it, or NULL if the table has no sensor. */
extern text *sensor_text(const sensor_kind *kind, Datum key);

static inline int
sensor_compare(sensor_kind *kind, Datum a, Datum b)
{
	return ApplySortComparator(a, false, b, false, &kind->order);
}

/*
 * A hash table by the keys' bytes. That is fast for any type, but keys that are equal and spelt
 * differently get entries of their own. It goes with the context that it is made in.
 */
typedef struct sensor_map sensor_map;

extern sensor_map *sensor_map_create(const sensor_kind *kind, MemoryContext context,
                                     size_t data_size);

/* The key's data, zeroed if it is new. The data does not move. */
extern void *sensor_map_get(sensor_map *map, Datum key);
extern void sensor_map_each(sensor_map *map, void (*visit)(void *arg, Datum key, void *data),
                            void *arg);

#endif
