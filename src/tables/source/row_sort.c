/* Gathers rows into packs. */
#include "postgres.h"

#include "catalog/pg_operator.h"
#include "miscadmin.h"
#include "utils/memutils.h"
#include "utils/typcache.h"

#include "server/settings.h"
#include "tables/source/row_sort.h"

/* Room for full packs of a few hundred sensors, even at the default work_mem. */
#define LEAST_BUFFER_KILOBYTES (16 * 1024)
#define ROWS_BETWEEN_CHECKS 1024

typedef struct sensor_buffer
{
	timed_point *points;
	uint32 count, capacity;
} sensor_buffer;

#define ST_SORT sort_points
#define ST_ELEMENT_TYPE timed_point
#define ST_COMPARE(a, b) (point_is_before(b, a) - point_is_before(a, b))
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

void
row_sort_begin(row_sort *sort, sensor_kind *kind, bool is_read_again)
{
	const Oid types[PACK_COLUMNS] = {kind->type, INT8OID, INT4OID, INT4OID, BYTEAOID, BYTEAOID};

	*sort = (row_sort){.kind = kind,
	                   .columns = CreateTemplateTupleDesc(PACK_COLUMNS),
	                   .scratch = palloc(ROW_PACK_BYTES)};
	for (int i = 0; i < PACK_COLUMNS; i++)
		TupleDescInitEntry(sort->columns, (AttrNumber) (i + 1), NULL, types[i], -1, 0);
	sort->slot = MakeSingleTupleTableSlot(sort->columns, &TTSOpsVirtual);
	sort->packs = tuplesort_begin_heap(
		sort->columns, 3, (AttrNumber[]){PACK_SENSOR + 1, PACK_FIRST_TIME + 1, PACK_SPELLING + 1},
		(Oid[]){kind->less, Int8LessOperator, Int4LessOperator}, (Oid[3]){kind->collation},
		(bool[3]){false}, work_mem, NULL, is_read_again ? TUPLESORT_RANDOMACCESS : TUPLESORT_NONE);
	sort->buffers =
		AllocSetContextCreate(CurrentMemoryContext, "opst row buffers", ALLOCSET_DEFAULT_SIZES);
	sort->sensors = sensor_map_create(kind, sort->buffers, sizeof(sensor_buffer));
}

row_pack
row_pack_of(timed_point *points, uint32 count, uint8 *scratch)
{
	uint8 *packed_values = scratch, *packed_times = scratch + ROW_PACK_BYTES / 2;
	double values[BLOCK_POINTS];
	int64 times[BLOCK_POINTS];

	sort_points(points, count);
	for (uint32 i = 0; i < count; i++)
	{
		values[i] = points[i].value;
		times[i] = points[i].time;
	}
	SET_VARSIZE(packed_values,
	            VARHDRSZ + block_write_values(values, count, packed_values + VARHDRSZ));
	SET_VARSIZE(packed_times, VARHDRSZ + block_write_times(times, count, packed_times + VARHDRSZ));
	return (row_pack){count, (bytea *) packed_values, (bytea *) packed_times};
}

void
row_sort_add_pack(row_sort *sort, Datum key, row_pack pack)
{
	Datum *columns = ExecClearTuple(sort->slot)->tts_values;
	time_block times;

	block_open_times(&times, (const uint8 *) VARDATA(pack.times), VARSIZE(pack.times) - VARHDRSZ,
	                 pack.count);
	columns[PACK_SENSOR] = key;
	columns[PACK_FIRST_TIME] = Int64GetDatum(block_time_at(&times, 0));
	columns[PACK_SPELLING] =
		Int32GetDatum(sort->kind->has_spellings ? sensor_spelling(sort->kind, key) : 0);
	columns[PACK_POINTS] = UInt32GetDatum(pack.count);
	columns[PACK_VALUES] = PointerGetDatum(pack.values);
	columns[PACK_TIMES] = PointerGetDatum(pack.times);
	memset(sort->slot->tts_isnull, false, PACK_COLUMNS * sizeof(bool));
	tuplesort_puttupleslot(sort->packs, ExecStoreVirtualTuple(sort->slot));
	CHECK_FOR_INTERRUPTS();
}

static void
write_pack(void *arg, Datum key, void *data)
{
	row_sort *sort = arg;
	sensor_buffer *buffer = data;

	if (buffer->count > 0)
		row_sort_add_pack(sort, key, row_pack_of(buffer->points, buffer->count, sort->scratch));
	if (buffer->count > 0 && sort->watcher.packed != NULL)
		sort->watcher.packed(sort->watcher.arg, key, buffer->points, buffer->count);
	buffer->count = 0;
}

void
row_sort_flush(row_sort *sort)
{
	sensor_map_each(sort->sensors, write_pack, sort);
}

/* With very many sensors the packs get short, and this comes down to sorting the rows. */
static void
limit_memory(row_sort *sort)
{
	int kilobytes = Min(Max(work_mem, LEAST_BUFFER_KILOBYTES), settings_memory_limit / 2);

	sort->unchecked_rows = 0;
	if (MemoryContextMemAllocated(sort->buffers, false) / 1024 < (size_t) kilobytes)
		return;
	row_sort_flush(sort);
	MemoryContextReset(sort->buffers);
	sort->sensors = sensor_map_create(sort->kind, sort->buffers, sizeof(sensor_buffer));
}

void
row_sort_add(void *arg, Datum key, int64 time, double value)
{
	row_sort *sort = arg;
	sensor_buffer *buffer = sensor_map_get(sort->sensors, key);
	bool grows = buffer->count == buffer->capacity;

	if (unlikely(grows))
	{
		size_t bytes = (buffer->capacity = Max(2 * buffer->capacity, 2)) * sizeof(timed_point);

		buffer->points = buffer->points != NULL ? repalloc(buffer->points, bytes)
		                                        : MemoryContextAlloc(sort->buffers, bytes);
		sort->unchecked_rows += buffer->capacity;
	}
	buffer->points[buffer->count++] = (timed_point){time, value};
	if (unlikely(buffer->count == BLOCK_POINTS))
		write_pack(sort, key, buffer);
	if (unlikely(grows) && sort->unchecked_rows >= ROWS_BETWEEN_CHECKS)
		limit_memory(sort);
}

void
row_sort_finish(row_sort *sort)
{
	row_sort_flush(sort);
	MemoryContextDelete(sort->buffers);
	tuplesort_performsort(sort->packs);
}
