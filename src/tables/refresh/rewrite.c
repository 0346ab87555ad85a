/*
 * A change is widened to a stretch of whole pieces, which are deleted and written afresh. The
 * snapshot still sees the old ones, so their unchanged points are read from them. A new row at the
 * end touches no piece, and starts a short one; short ones are joined as they pile up.
 */
#include "postgres.h"

#include "access/heapam.h"

#include "tables/refresh/piece_writer.h"
#include "tables/refresh/rewrite.h"

/* A piece shorter than this always joins the stretch after it. */
#define SHORT_POINTS 64

/* For more pieces than this, the index takes a segment for less than it takes them one by one. */
#define MANY_CHANGES 5000

/*
 * Extends a stretch over the pieces that a change touches, and over the next ones whose copied
 * first points it may alter. It never ends between equal times. Returns the points added.
 */
static uint64
widen_forward(piece_store *store, Datum key, time_range change, time_range *stretch)
{
	uint64 points = 0, unchanged = 0;
	piece_cursor at;

	pieces_begin(&at, store, key, change.first, ForwardScanDirection);
	while (pieces_next(&at) && (at.times.first <= stretch->last || unchanged < PIECE_OVERLAP))
	{
		*stretch = time_hull(*stretch, at.times);
		points += at.count;
		unchanged += at.times.first > change.last ? at.count : 0;
	}
	pieces_end(&at);
	return points;
}

/*
 * As in a binary counter, pieces join only those of like size, so each point is rewritten a few
 * times.
 */
static bool
should_join(uint32 count, uint64 points)
{
	return count < SHORT_POINTS || (count <= 2 * points && count + points <= PIECE_POINTS);
}

/* Returns the end of the last piece that is left before the stretch, or the least time. */
static int64
widen_backward(piece_store *store, Datum key, time_range change, uint64 points, time_range *stretch)
{
	time_range wide = *stretch;
	int64 before = PG_INT64_MIN;
	bool on_trial = false;
	piece_cursor at;

	/* The nearest piece is taken on trial: it joins if the one before would join it. */
	pieces_begin(&at, store, key, change.first, BackwardScanDirection);
	for (int passed = 0; pieces_next(&at); passed++)
	{
		bool joins = at.times.last >= wide.first || should_join(at.count, points);

		if (!on_trial)
			before = at.times.last;
		if (!joins && passed > 0)
			break;
		on_trial = !joins;
		wide = time_hull(wide, at.times);
		points += at.count;
		if (joins)
		{
			*stretch = wide;
			before = PG_INT64_MIN;
		}
	}
	pieces_end(&at);
	return before;
}

/* Between two stretches there is always a piece that stays, to take the overlap from. */
static void
find_stretches(piece_store *store, const table_reader *reader, time_list *stretches)
{
	stretches->count = 0;
	for (size_t i = 0; i < reader->changed.count; i++)
	{
		time_range change = reader->changed.ranges[i], stretch = change;
		int64 before =
			widen_backward(store, reader->key, change,
		                   widen_forward(store, reader->key, change, &stretch), &stretch);

		while (stretches->count > 0 && before <= stretches->ranges[stretches->count - 1].last)
			stretch = time_hull(stretch, stretches->ranges[--stretches->count]);
		times_add(stretches, stretch);
	}
}

static void
delete_stretch(piece_store *store, Datum key, time_range stretch, follow_facts *facts)
{
	piece_cursor at;

	for (pieces_begin(&at, store, key, stretch.first, ForwardScanDirection);
	     pieces_next(&at) && at.times.first <= stretch.last;)
	{
		simple_heap_delete(store->table, &at.row->t_self);
		facts->points -= at.count;
		facts->pieces--;
	}
	pieces_end(&at);
}

static void
rewrite_sensor(const rewrite *job, table_reader *reader, piece_writer *writer, time_list *stretches)
{
	bool whole = ranges_are_everything(reader->changes);

	if (!whole)
		find_stretches(job->store, reader, stretches);
	for (size_t i = 0; i < stretches->count; i++)
	{
		if (!whole)
			delete_stretch(job->store, reader->key, stretches->ranges[i], job->facts);
		piece_writer_start(writer, reader->key, stretches->ranges[i].first, !whole);
		reader_send(reader, stretches->ranges[i], &writer->sink);
		writer->sink.end(&writer->sink);
	}
	for (size_t i = 0; i < reader->changed.count && !whole && job->done != NULL; i++)
		ranges_add(job->done, reader->key, reader->changed.ranges[i]);
}

void
rewrite_pieces(const rewrite *job, table_reader *reader)
{
	bool whole = ranges_are_everything(reader->changes);
	follow_facts *facts = job->facts;
	time_list stretches = {0};
	piece_writer writer;

	progress_phase(job->progress, PHASE_WRITING, (double) job->progress->done);
	if (whole)
	{
		private_table_clear(job->store->table, job->store->snapshot);
		facts->points = facts->pieces = 0;
		facts->stored = NO_TIME;
		facts->has_spellings = false;
		times_add(&stretches, ALL_TIME);
	}
	piece_writer_begin(&writer, job->store,
	                   whole || job->is_large || reader->changes->count > MANY_CHANGES,
	                   job->progress);
	while (reader_next_sensor(reader, NULL, false))
	{
		if (pieces_index_bytes(reader->key, job->store->kind->length) <= PIECES_INDEX_ROOM)
			rewrite_sensor(job, reader, &writer, &stretches);
		else if (reader_has_rows(reader))
		{
			ranges_add(job->unstored, reader->key, ALL_TIME);
			facts->has_long_sensor = true;
		}
	}
	piece_writer_end(&writer);
	facts->has_spellings |= reader_saw_spellings(reader);
	reader_end(reader);
	facts->points += writer.points;
	facts->pieces += writer.pieces;
	facts->stored = time_hull(facts->stored, writer.written);
}
