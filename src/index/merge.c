/*
 * Segments of like size form a tier, and a full tier becomes one segment. The order of suffixes
 * says nothing about the order in another segment, so merging builds afresh from the stored ranks.
 */
#include "postgres.h"

#include "index/merge.h"
#include "index/pending.h"
#include "index/segment_maker.h"
#include "index/stream.h"

#define TIERS 3
#define FIRST_TIER_POINTS (1 << 18)
#define TIER_RATIO 8

/* An insert rebuilds no more than this. */
#define INSERT_MERGE_POINTS (1 << 22)

bool
merge_pending(Relation index, writer_mode mode, uint64 least_bytes)
{
	index_writer writer;
	index_meta *meta = &writer.view.meta;
	bool due;

	if (!writer_begin(&writer, index, mode))
		return false;
	due = meta->pending_tail - meta->pending_head >= least_bytes;
	if (due)
	{
		segment_maker maker;

		maker_begin(&maker, &writer, 0);
		pending_each_row(&writer.view, maker_add, &maker);
		maker_flush(&maker);
		meta->pending_head = meta->pending_tail;
	}
	writer_end(&writer, due);
	return due;
}

/* What its live rows would take in a batch. */
static uint64
live_size(const segment_entry *entry)
{
	return (uint64) entry->points - entry->dead_points + entry->rows - entry->dead_rows;
}

static int
tier_of(const segment_entry *entry)
{
	int tier = 0;

	for (uint64 bound = FIRST_TIER_POINTS; tier < TIERS - 1 && live_size(entry) >= bound; tier++)
		bound *= TIER_RATIO;
	return tier;
}

/* Segments over half the limit are final, so a tier that overflows always has two to merge. */
static List *
full_tier(List *entries, uint64 limit, int full)
{
	for (int tier = 0; tier < TIERS; tier++)
	{
		List *chosen = NIL;
		uint64 total = 0;
		ListCell *cell;

		foreach (cell, entries)
		{
			segment_entry *entry = lfirst(cell);

			if (tier_of(entry) != tier || live_size(entry) > limit / 2)
				continue;
			total += live_size(entry);
			if (total > limit)
				return chosen;
			chosen = lappend(chosen, entry);
		}
		if (list_length(chosen) >= full)
			return chosen;
	}
	return NIL;
}

static List *
first_wasteful(List *entries)
{
	ListCell *cell;

	foreach (cell, entries)
	{
		segment_entry *entry = lfirst(cell);

		if (live_size(entry) < ((uint64) entry->points + entry->rows) * 2 / 3)
			return list_make1(entry);
	}
	return NIL;
}

static void
rebuild(index_writer *writer, List *chosen)
{
	segment_maker maker;
	uint64 total = 0;
	ListCell *cell;

	maker_begin(&maker, writer, PG_UINT64_MAX);
	foreach (cell, chosen)
		total += live_size(lfirst(cell));
	segment_batch_reserve(&maker.rows, Min(total, maker.limit));
	foreach (cell, chosen)
	{
		segment_entry *entry = lfirst(cell);
		index_stream stream;
		segment part;

		maker.origin = Min(maker.origin, entry->origin);
		stream_open_segment(&stream, &part, &writer->view, entry);
		segment_each_row(&part, maker_add, &maker);
		writer->view.entries = list_delete_ptr(writer->view.entries, entry);
	}
	maker_flush(&maker);
}

bool
merge_segments(Relation index, bool for_vacuum)
{
	index_writer writer;
	List *chosen;
	uint32 limit;

	if (!writer_begin(&writer, index, for_vacuum ? WRITER_WAIT : WRITER_TRY))
		return false;
	limit = maker_limit((match_relation) writer.view.meta.relation, 1);
	chosen = for_vacuum
	             ? full_tier(writer.view.entries, limit, 2)
	             : full_tier(writer.view.entries, Min(limit, INSERT_MERGE_POINTS), TIER_RATIO);
	if (chosen == NIL && for_vacuum)
		chosen = first_wasteful(writer.view.entries);
	rebuild(&writer, chosen);
	writer_end(&writer, chosen != NIL);
	return chosen != NIL;
}
