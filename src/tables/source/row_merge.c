/*
 * Packs come by their first time. One that overlaps the next waits in memory, and its points leave
 * as soon as no later pack can come before them. That serves rows that are a little late. If too
 * many wait, the rest of the sensor's rows go through a sort of their own.
 */
#include "postgres.h"

#include "catalog/pg_operator.h"
#include "miscadmin.h"

#include "tables/source/row_merge.h"

/* Merging a pack moves every waiting point, so this bounds the work for each of the pack's own. */
#define WAITING_A_POINT 32

struct row_merge
{
	row_sort *sort;
	MemoryContext context;
	TupleTableSlot *ahead;       /* the next pack, empty after the last */
	TupleTableSlot *current;     /* the one being read */
	bool has_key, ahead_is_same; /* whether there is a current sensor, and the next pack is its */
	Datum key;
	int64 first_time;
	int32 spelling;
	bool saw_spellings;

	value_block value_block;
	time_block time_block;
	void *scratch;
	chunk ready; /* what is left of the points that come next */

	timed_point *waiting;
	size_t waiting_from, waiting_end, waiting_capacity;

	Tuplesortstate *overflow;
	TupleTableSlot *point_in, *point_out;

	double values[BLOCK_POINTS];
	int64 times[BLOCK_POINTS];
};

static void
read_ahead(row_merge *merge)
{
	CHECK_FOR_INTERRUPTS();
	merge->ahead_is_same = false;
	if (!tuplesort_gettupleslot(merge->sort->packs, true, true, merge->ahead, NULL))
		return;
	slot_getallattrs(merge->ahead);
	merge->ahead_is_same =
		merge->has_key &&
		sensor_compare(merge->sort->kind, merge->key, merge->ahead->tts_values[PACK_SENSOR]) == 0;
	merge->saw_spellings |=
		merge->ahead_is_same &&
		DatumGetInt32(merge->ahead->tts_values[PACK_SPELLING]) != merge->spelling;
}

row_merge *
row_merge_begin(row_sort *sort)
{
	row_merge *merge = palloc(sizeof(row_merge));

	memset(merge, 0, offsetof(row_merge, values));
	merge->sort = sort;
	merge->context = CurrentMemoryContext;
	merge->ahead = MakeSingleTupleTableSlot(sort->columns, &TTSOpsMinimalTuple);
	merge->current = MakeSingleTupleTableSlot(sort->columns, &TTSOpsMinimalTuple);
	read_ahead(merge);
	return merge;
}

static void
end_overflow(row_merge *merge)
{
	if (merge->overflow != NULL)
		tuplesort_end(merge->overflow);
	merge->overflow = NULL;
}

void
row_merge_end(row_merge *merge)
{
	end_overflow(merge);
	tuplesort_end(merge->sort->packs);
}

void
row_merge_rewind(row_merge *merge)
{
	MemoryContext caller = MemoryContextSwitchTo(merge->context);

	if (merge->has_key)
		sensor_free(merge->sort->kind, merge->key);
	merge->has_key = false;
	tuplesort_rescan(merge->sort->packs);
	read_ahead(merge);
	MemoryContextSwitchTo(caller);
}

bool
row_merge_next_sensor(row_merge *merge, Datum *key)
{
	MemoryContext caller = MemoryContextSwitchTo(merge->context);

	end_overflow(merge);
	while (merge->ahead_is_same)
		read_ahead(merge);
	merge->ready.count = merge->waiting_from = merge->waiting_end = 0;
	if (merge->has_key)
		sensor_free(merge->sort->kind, merge->key);
	merge->has_key = merge->ahead_is_same = !TTS_EMPTY(merge->ahead);
	if (merge->has_key)
	{
		const Datum *pack = merge->ahead->tts_values;

		*key = merge->key = sensor_copy(merge->sort->kind, pack[PACK_SENSOR], merge->context);
		merge->first_time = DatumGetInt64(pack[PACK_FIRST_TIME]);
		merge->spelling = DatumGetInt32(pack[PACK_SPELLING]);
	}
	MemoryContextSwitchTo(caller);
	return merge->has_key;
}

int64
row_merge_first_time(const row_merge *merge)
{
	return merge->first_time;
}

bool
row_merge_saw_spellings(const row_merge *merge)
{
	return merge->saw_spellings;
}

static chunk
take_pack(row_merge *merge)
{
	TupleTableSlot *pack = merge->ahead;
	uint32 count = DatumGetUInt32(pack->tts_values[PACK_POINTS]);
	const char *values = DatumGetPointer(pack->tts_values[PACK_VALUES]);
	const char *times = DatumGetPointer(pack->tts_values[PACK_TIMES]);

	merge->ahead = merge->current;
	merge->current = pack;
	read_ahead(merge);
	block_open_values(&merge->value_block, (const uint8 *) VARDATA_ANY(values),
	                  VARSIZE_ANY_EXHDR(values), count, &merge->scratch);
	block_open_times(&merge->time_block, (const uint8 *) VARDATA_ANY(times),
	                 VARSIZE_ANY_EXHDR(times), count);
	return (chunk){
		.count = count, .value_block = &merge->value_block, .time_block = &merge->time_block};
}

/* Whether no later pack has a point that could come before one at this time. */
static bool
is_settled(const row_merge *merge, int64 time)
{
	return !merge->ahead_is_same || time < DatumGetInt64(merge->ahead->tts_values[PACK_FIRST_TIME]);
}

/* From the end, so that no second array is needed. */
static void
add_to_waiting(row_merge *merge, const chunk *pack)
{
	size_t old = merge->waiting_end - merge->waiting_from, to = old + pack->count;

	HOST_GROW(merge->waiting, to, merge->waiting_capacity);
	memmove(merge->waiting, merge->waiting + merge->waiting_from, old * sizeof(timed_point));
	merge->waiting_from = 0;
	merge->waiting_end = to;
	chunk_read_values(pack, merge->values);
	chunk_read_times(pack, merge->times);
	for (uint32 i = pack->count; i-- > 0;)
	{
		timed_point point = {merge->times[i], merge->values[i]};

		while (old > 0 && point_is_before(&point, &merge->waiting[old - 1]))
			merge->waiting[--to] = merge->waiting[--old];
		merge->waiting[--to] = point;
	}
}

static void
begin_overflow(row_merge *merge)
{
	if (merge->point_in == NULL)
	{
		TupleDesc columns = CreateTemplateTupleDesc(2);

		TupleDescInitEntry(columns, 1, NULL, INT8OID, -1, 0);
		TupleDescInitEntry(columns, 2, NULL, FLOAT8OID, -1, 0);
		merge->point_in = MakeSingleTupleTableSlot(columns, &TTSOpsVirtual);
		merge->point_out = MakeSingleTupleTableSlot(columns, &TTSOpsMinimalTuple);
	}
	merge->overflow = tuplesort_begin_heap(
		merge->point_in->tts_tupleDescriptor, 2, (AttrNumber[]){1, 2},
		(Oid[]){Int8LessOperator, Float8LessOperator}, (Oid[]){InvalidOid, InvalidOid},
		(bool[]){false, false}, work_mem, NULL, TUPLESORT_NONE);
	for (;;)
	{
		chunk pack;

		for (; merge->waiting_from < merge->waiting_end; merge->waiting_from++)
		{
			TupleTableSlot *slot = ExecClearTuple(merge->point_in);

			slot->tts_values[0] = Int64GetDatum(merge->waiting[merge->waiting_from].time);
			slot->tts_values[1] = Float8GetDatum(merge->waiting[merge->waiting_from].value);
			slot->tts_isnull[0] = slot->tts_isnull[1] = false;
			tuplesort_puttupleslot(merge->overflow, ExecStoreVirtualTuple(slot));
		}
		if (!merge->ahead_is_same)
			break;
		pack = take_pack(merge);
		add_to_waiting(merge, &pack);
	}
	tuplesort_performsort(merge->overflow);
}

/* Moves the points that are sure to come next into the arrays, and returns how many. */
static uint32
take_settled(row_merge *merge)
{
	uint32 count = 0;

	for (; count < BLOCK_POINTS && merge->waiting_from < merge->waiting_end &&
	       is_settled(merge, merge->waiting[merge->waiting_from].time);
	     count++)
	{
		merge->times[count] = merge->waiting[merge->waiting_from].time;
		merge->values[count] = merge->waiting[merge->waiting_from++].value;
	}
	for (; count < BLOCK_POINTS && merge->overflow != NULL &&
	       tuplesort_gettupleslot(merge->overflow, true, false, merge->point_out, NULL);
	     count++)
	{
		slot_getallattrs(merge->point_out);
		merge->times[count] = DatumGetInt64(merge->point_out->tts_values[0]);
		merge->values[count] = DatumGetFloat8(merge->point_out->tts_values[1]);
	}
	return count;
}

/* Empty at the end of the sensor. */
static chunk
next_chunk(row_merge *merge)
{
	for (;;)
	{
		uint32 count = take_settled(merge);
		size_t waiting = merge->waiting_end - merge->waiting_from;
		chunk pack;

		CHECK_FOR_INTERRUPTS();
		if (count > 0 || !merge->ahead_is_same)
			return (chunk){.count = count, .values = merge->values, .times = merge->times};
		if (waiting >
		    (size_t) WAITING_A_POINT * (DatumGetUInt32(merge->ahead->tts_values[PACK_POINTS]) + 8))
		{
			begin_overflow(merge);
			continue;
		}
		pack = take_pack(merge);
		if (waiting == 0 && is_settled(merge, chunk_time(&pack, pack.count - 1)))
			return pack;
		add_to_waiting(merge, &pack);
	}
}

void
row_merge_send(row_merge *merge, time_range times, point_sink *sink)
{
	do
	{
		uint32 before;
		chunk part;

		if (merge->ready.count == 0)
		{
			MemoryContext caller = MemoryContextSwitchTo(merge->context);

			merge->ready = next_chunk(merge);
			MemoryContextSwitchTo(caller);
			if (merge->ready.count == 0)
				return;
		}
		part = chunk_within(&merge->ready, times, &before);
		if (part.count > 0)
			sink->points(sink, &part);
		merge->ready = chunk_slice(&merge->ready, before + part.count,
		                           merge->ready.count - before - part.count);
	} while (merge->ready.count == 0 && !sink->is_full);
}
