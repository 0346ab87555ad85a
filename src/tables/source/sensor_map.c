/* The hash table of sensor_key.h. Every row that is read or written goes through it. */
#include "postgres.h"

#include "common/hashfn.h"

#include "tables/source/sensor_key.h"

typedef struct key_bytes
{
	const char *bytes; /* NULL for a key that is passed by value */
	uint64 word;       /* that value, or else the number of bytes */
} key_bytes;

typedef struct map_entry
{
	key_bytes bytes;
	Datum key;
	void *data;
	uint32 hash;
	char status;
} map_entry;

static inline uint32
hash_key(key_bytes key)
{
	if (key.bytes == NULL)
		return murmurhash32((uint32) (key.word ^ key.word >> 32));
	return hash_bytes((const unsigned char *) key.bytes, (int) key.word);
}

#define SH_PREFIX entries
#define SH_ELEMENT_TYPE map_entry
#define SH_KEY_TYPE key_bytes
#define SH_KEY bytes
#define SH_HASH_KEY(table, key) hash_key(key)
#define SH_EQUAL(table, a, b)                                                                      \
	((a).word == (b).word &&                                                                       \
	 ((a).bytes == NULL || (b).bytes == NULL || memcmp((a).bytes, (b).bytes, (a).word) == 0))
#define SH_STORE_HASH
#define SH_GET_HASH(table, entry) (entry)->hash
#define SH_SCOPE static inline pg_attribute_unused()
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

struct sensor_map
{
	sensor_kind kind;
	MemoryContext context;
	size_t data_size;
	entries_hash *table;
};

sensor_map *
sensor_map_create(const sensor_kind *kind, MemoryContext context, size_t data_size)
{
	sensor_map *map = MemoryContextAlloc(context, sizeof(sensor_map));

	*map = (sensor_map){*kind, context, data_size, entries_create(context, 8, NULL)};
	return map;
}

static inline key_bytes
bytes_of(const sensor_kind *kind, Datum key)
{
	const char *pointer = DatumGetPointer(key);

	if (kind->by_value)
		return (key_bytes){NULL, key};
	if (kind->length == -1)
		return (key_bytes){VARDATA_ANY(pointer), VARSIZE_ANY_EXHDR(pointer)};
	return (key_bytes){pointer, kind->length};
}

void *
sensor_map_get(sensor_map *map, Datum key)
{
	key_bytes wanted = bytes_of(&map->kind, key);
	map_entry *entry = entries_lookup(map->table, wanted);
	void *data;
	bool found;

	if (likely(entry != NULL))
		return entry->data;

	/* Allocated first, so that an error leaves no entry half made. */
	key = sensor_copy(&map->kind, key, map->context);
	data = MemoryContextAllocZero(map->context, map->data_size);
	entry = entries_insert(map->table, bytes_of(&map->kind, key), &found);
	entry->key = key;
	return entry->data = data;
}

void
sensor_map_each(sensor_map *map, void (*visit)(void *arg, Datum key, void *data), void *arg)
{
	entries_iterator iterator;
	map_entry *entry;

	entries_start_iterate(map->table, &iterator);
	while ((entry = entries_iterate(map->table, &iterator)) != NULL)
		visit(arg, entry->key, entry->data);
}
