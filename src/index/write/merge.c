/* Segments of like size form a tier, and a full tier becomes one segment. */
#include "postgres.h"

#include "index/pages/pending.h"
#include "index/pages/stream.h"
#include "index/write/keeper.h"
#include "index/write/merge.h"
#include "index/write/segment_maker.h"

#define FIRST_TIER_POINTS (1 << 18)
#define FULL_TIER 8

/* An insert rebuilds no more than this, which takes about a tenth of a second. */
#define MOST_POINTS (1 << 20)

typedef struct writer_target
{
	index_writer writer;
	uint64 origin;
} writer_target;

static void
store_as_writer(void *arg, segment_draft *draft)
{
	writer_target *target = arg;

	writer_add_segment(&target->writer, draft, target->origin);
}

bool
merge_pending(Relation index, writer_mode mode, uint64 least_bytes)
{
	writer_target target = {0};
	index_meta *meta = &target.writer.view.meta;
	segment_maker maker;
	bool due;

	maker_begin(&maker, index, 1, store_as_writer, &target);
	if (!writer_begin(&target.writer, index, mode))
		return false;
	due = meta->pending_tail - meta->pending_head >= least_bytes;
	if (due)
	{
		pending_each_row(&target.writer.view, maker_add, &maker);
		maker_flush(&maker);
		meta->pending_head = meta->pending_tail;
	}
	writer_end(&target.writer, due);
	return due;
}

/* Segments over half the limit are the keeper's to merge, so a tier that overflows has two. */
static List *
full_tier(List *entries, uint64 held_below)
{
	uint64 limit = Min(MOST_POINTS, maker_most_points());

	for (int upper = 0; upper <= 1; upper++)
	{
		List *chosen = NIL;
		uint64 total = 0;
		ListCell *cell;

		foreach (cell, entries)
		{
			segment_entry *entry = lfirst(cell);
			uint64 size = entry_live_size(entry);

			if (entry->owner < held_below || (size >= FIRST_TIER_POINTS) != upper ||
			    size > limit / 2)
				continue;
			total += size;
			if (total > limit)
				return chosen;
			chosen = lappend(chosen, entry);
		}
		if (list_length(chosen) >= FULL_TIER)
			return chosen;
	}
	return NIL;
}

void
merge_rows(index_view *view, List *entries, segment_maker *maker)
{
	ListCell *cell;

	foreach (cell, entries)
	{
		index_stream stream;
		segment part;

		stream_open_segment(&stream, &part, view, lfirst(cell));
		segment_each_row(&part, maker_add, maker);
	}
	maker_flush(maker);
}

uint64
merge_origin(List *entries)
{
	uint64 origin = PG_UINT64_MAX;
	ListCell *cell;

	foreach (cell, entries)
		origin = Min(origin, ((segment_entry *) lfirst(cell))->origin);
	return origin;
}

void
merge_small(Relation index)
{
	writer_target target;
	index_view *view = &target.writer.view;
	segment_maker maker;
	bool alone;

	maker_begin(&maker, index, 1, store_as_writer, &target);
	alone = keeper_shut_out(index);
	if (writer_begin(&target.writer, index, WRITER_TRY))
	{
		List *chosen = full_tier(view->entries, alone ? 0 : view->meta.held_below);

		target.origin = merge_origin(chosen);
		merge_rows(view, chosen, &maker);
		view->entries = list_difference_ptr(view->entries, chosen);
		if (alone)
			writer_drop_merging(&target.writer);
		writer_end(&target.writer, chosen != NIL);
	}
	if (alone)
		keeper_let_in(index);
}
