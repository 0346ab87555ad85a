/*
 * Each segment of a build takes a run of blocks at the end of the file, and its owner follows from
 * the first of them. So the processes share only the extension lock, and the leader finds all the
 * segments by stepping from one header to the next.
 */
#include "postgres.h"

#include "access/xlog.h"
#include "access/xloginsert.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "storage/smgr.h"

#include "index/pages/direct_write.h"
#include "index/pages/directory_writer.h"
#include "index/pages/segment_pages.h"

#define RECORD_PAGES 16

typedef struct page_run
{
	Relation index;
	extent run;
	BlockNumber blocks[RECORD_PAGES];
	Page pages[RECORD_PAGES];
} page_run;

static uint64
owner_at(BlockNumber first)
{
	return OWNER_FIRST_FREE + (uint64) first;
}

/* Logging sets the pages' LSNs, so it comes before their checksums. */
static void
write_pages(page_run *out, int count)
{
	if (RelationNeedsWAL(out->index))
		log_newpages(COMPAT_FILE_OF(out->index), MAIN_FORKNUM, count, out->blocks, out->pages,
		             true);
	for (int i = 0; i < count; i++)
	{
		PageSetChecksumInplace(out->pages[i], out->blocks[i]);
		smgrwrite(RelationGetSmgr(out->index), MAIN_FORKNUM, out->blocks[i], out->pages[i], false);
	}
}

static void
put_page(void *arg, uint64 number, const void *bytes, size_t size)
{
	page_run *out = arg;
	int slot = (int) (number % RECORD_PAGES);

	out->blocks[slot] = out->run.first + number;
	page_format(out->pages[slot], (page_tag){owner_at(out->run.first), number}, bytes, size);
	if (slot + 1 == RECORD_PAGES || number + 1 == out->run.count)
		write_pages(out, slot + 1);
}

void
direct_write_segment(Relation index, segment_draft *draft)
{
	char *memory = palloc((size_t) (RECORD_PAGES + 1) * BLCKSZ);
	page_run out = {.index = index};

	/* Direct I/O needs aligned pages. */
	for (size_t i = 0; i < RECORD_PAGES; i++)
		out.pages[i] = (Page) TYPEALIGN(BLCKSZ, memory) + i * BLCKSZ;
	out.run.count = segment_pages_count(&draft->header);
	out.run.first = page_reserve(index, out.run.count, true);
	segment_pages_write(draft, put_page, &out);
	pfree(memory);
}

static void
list_segments(Relation index)
{
	index_writer writer;
	index_view *view = &writer.view;

	writer_begin(&writer, index, WRITER_WAIT);
	for (extent run = {META_BLOCK + 1, 0}; run.first < view->blocks; run.first += run.count)
	{
		uint64 owner = owner_at(run.first);
		segment_header header;

		view_read_page(view, run.first, (page_tag){owner, 0}, 0, sizeof(header), &header);
		run.count = segment_pages_count(&header);
		view->entries =
			lappend(view->entries,
		            segment_pages_add_blocks(segment_pages_new_entry(&header, owner, 0), run));
		((segment_entry *) llast(view->entries))->state = ENTRY_BUILT;
		view->meta.next_owner = owner + 1;
	}
	writer_find_free_blocks(&writer);
	writer_end(&writer, view->entries != NIL);
}

void
direct_write_finish(Relation index, XLogRecPtr redo, bool concurrent)
{
	/*
	 * Each write asked the next checkpoint to sync it. But one that began between a page's record
	 * and its write has neither synced that page nor left the record to be replayed.
	 */
	if (RelationNeedsWAL(index) && GetRedoRecPtr() != redo)
	{
		smgrimmedsync(RelationGetSmgr(index), MAIN_FORKNUM);
		elog(DEBUG1, "index \"%s\" was synced, as a checkpoint began during its build",
		     RelationGetRelationName(index));
	}

	/* Others may have read raw blocks meanwhile, as pg_prewarm does, and cached some unwritten. */
	if (concurrent)
		COMPAT_DROP_BUFFERS(RelationGetSmgr(index), &(ForkNumber){MAIN_FORKNUM}, 1,
		                    &(BlockNumber){META_BLOCK + 1});
	list_segments(index);
}
