/* The keeper has one unfinished segment at a time, and so has each inserting transaction. */
#include "postgres.h"

#include "access/xact.h"
#include "commands/vacuum.h"

#include "index/pages/segment_pages.h"
#include "index/pages/unfinished.h"

/* Writing these takes a few milliseconds, for which others can wait. */
#define MOST_PAGES_LOCKED 256

typedef struct page_filler
{
	Relation index;
	BufferAccessStrategy strategy;
	uint64 owner;

	/* Where the next page goes. */
	const extent *blocks;
	uint32 used;
} page_filler;

static void
put_page(void *arg, uint64 number, const void *bytes, size_t size)
{
	page_filler *filler = arg;
	Buffer buffer;

	if (filler->used == filler->blocks->count)
	{
		filler->blocks++;
		filler->used = 0;
	}
	buffer = page_claim(filler->index, filler->blocks->first + filler->used++, filler->strategy);
	page_write_fresh(filler->index, buffer, (page_tag){filler->owner, number}, bytes, size);
	UnlockReleaseBuffer(buffer);
	COMPAT_VACUUM_DELAY();
}

static segment_entry *
reserve_and_fill(Relation index, segment_draft *draft, entry_state state, uint64 origin,
                 BufferAccessStrategy strategy)
{
	index_writer writer;
	segment_entry *entry;

	writer_begin(&writer, index, WRITER_WAIT);
	MemoryContextSwitchTo(writer.caller);
	entry = writer_reserve_segment(&writer, &draft->header, state, origin);
	writer_end(&writer, true);
	segment_pages_write(draft, put_page,
	                    &(page_filler){index, strategy, entry->owner, entry->extents, 0});
	return entry;
}

segment_entry *
unfinished_write(Relation index, segment_draft *draft, uint64 origin, BufferAccessStrategy strategy)
{
	return reserve_and_fill(index, draft, ENTRY_MERGING, origin, strategy);
}

void
unfinished_list(index_writer *writer, segment_entry *entry)
{
	index_view *view = &writer->view;
	segment_entry *listed = view_find_owner(view->unfinished, entry->owner);
	int place = list_length(view->entries);

	if (listed == NULL)
		page_fail(view->index, META_BLOCK, "a segment has gone while it was being written");
	view->unfinished = list_delete_ptr(view->unfinished, listed);
	while (place > 0 &&
	       ((segment_entry *) list_nth(view->entries, place - 1))->owner > entry->owner)
		place--;
	if (entry->state == ENTRY_INSERTING)
		entry->origin = entry->owner;
	entry->state = ENTRY_PLAIN;
	view->entries = list_insert_nth(view->entries, place, entry);
}

/* The last scan of a concurrent build has no transaction id, and may not take one. */
void
unfinished_store_new(void *index, segment_draft *draft)
{
	FullTransactionId inserter = GetCurrentFullTransactionIdIfAny();
	segment_entry *filled = NULL;
	index_writer writer;

	if (segment_pages_count(&draft->header) > MOST_PAGES_LOCKED &&
	    FullTransactionIdIsValid(inserter))
		filled = reserve_and_fill(index, draft, ENTRY_INSERTING, U64FromFullTransactionId(inserter),
		                          NULL);
	writer_begin(&writer, index, WRITER_WAIT);
	if (filled != NULL)
		unfinished_list(&writer, filled);
	else
		writer_add_segment(&writer, draft, 0);
	writer_end(&writer, true);
}
