/* Creates, reads and writes the metapage. */
#include "postgres.h"

#include "access/xloginsert.h"
#include "miscadmin.h"

#include "index/pages/meta.h"

StaticAssertDecl(sizeof(index_meta) <= CELL_BYTES, "the metapage's contents must fit in one cell");

static const page_tag meta_tag = {OWNER_META, 0};

void
meta_create(Relation index, ForkNumber fork, match_relation relation)
{
	index_meta meta = {.magic = META_MAGIC,
	                   .version = META_VERSION,
	                   .relation = relation,
	                   .next_owner = OWNER_FIRST_FREE};
	Buffer buffer = ReadBufferExtended(index, fork, P_NEW, RBM_ZERO_AND_LOCK, NULL);

	if (BufferGetBlockNumber(buffer) != META_BLOCK)
		elog(ERROR, "index \"%s\" already contains data", RelationGetRelationName(index));

	/* An init fork is logged although its index is not, which generic WAL would not do. */
	START_CRIT_SECTION();
	page_format(BufferGetPage(buffer), meta_tag, &meta, sizeof(meta));
	MarkBufferDirty(buffer);
	if (fork == INIT_FORKNUM || RelationNeedsWAL(index))
		log_newpage_buffer(buffer, true);
	END_CRIT_SECTION();
	UnlockReleaseBuffer(buffer);
}

Buffer
meta_lock(Relation index, bool exclusive, index_meta *meta)
{
	Buffer buffer = page_lock(index, META_BLOCK, exclusive, NULL);

	memcpy(meta, PageGetContents(BufferGetPage(buffer)), sizeof(*meta));
	if (meta->magic != META_MAGIC)
		page_fail(index, META_BLOCK, "the magic number is wrong");
	if (meta->version < 1 || meta->version > META_VERSION)
		ereport(ERROR,
		        (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
		         errmsg("index \"%s\" has format version %u, but this opst reads versions up to %d",
		                RelationGetRelationName(index), meta->version, META_VERSION),
		         errhint("Install the release of opst that built it, or REINDEX it.")));
	if (!page_copy(index, buffer, meta_tag, 0, sizeof(*meta), meta) ||
	    meta->relation > MATCH_CARTESIAN || meta->next_owner < OWNER_FIRST_FREE ||
	    meta->pending_tail < meta->pending_head ||
	    meta->pending_tail - meta->pending_head > RING_PAGES * PAGE_BYTES)
		page_fail(index, META_BLOCK, "the metapage is invalid");
	return buffer;
}

void
meta_read(Relation index, index_meta *meta)
{
	UnlockReleaseBuffer(meta_lock(index, false, meta));
}

void
meta_write(Relation index, Buffer buffer, const index_meta *meta)
{
	page_overwrite(index, buffer, meta_tag, 0, meta, sizeof(*meta));
}
