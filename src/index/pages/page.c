/* Reads and writes the cells of a page. Every write goes through generic WAL. */
#include "postgres.h"

#include "access/generic_xlog.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "storage/smgr.h"

#include "index/pages/page.h"

void
page_fail(Relation index, BlockNumber block, const char *reason)
{
	ereport(ERROR, (errcode(ERRCODE_INDEX_CORRUPTED),
	                errmsg("index \"%s\" is corrupted at block %u: %s",
	                       RelationGetRelationName(index), block, reason),
	                errhint("Please REINDEX it.")));
}

static page_cell *
cell_at(Page page, size_t offset)
{
	return (page_cell *) PageGetContents(page) + offset / CELL_BYTES;
}

/* At a fixed place, so that a damaged header cannot lead elsewhere. */
static void *
tag_of(Page page)
{
	return (char *) page + BLCKSZ - sizeof(page_tag);
}

static void
check_cell(Relation index, Buffer buffer, const page_cell *cell)
{
	if (!EQ_CRC32C(cell->checksum, page_checksum(cell)))
		page_fail(index, BufferGetBlockNumber(buffer), "a checksum does not match");
}

Buffer
page_lock(Relation index, BlockNumber block, bool exclusive, BufferAccessStrategy strategy)
{
	Buffer buffer = ReadBufferExtended(index, MAIN_FORKNUM, block, RBM_NORMAL, strategy);

	LockBuffer(buffer, exclusive ? BUFFER_LOCK_EXCLUSIVE : BUFFER_LOCK_SHARE);
	return buffer;
}

bool
page_copy(Relation index, Buffer buffer, page_tag tag, size_t offset, size_t size, void *out)
{
	Page page = BufferGetPage(buffer);

	if (memcmp(tag_of(page), &tag, sizeof(tag)) != 0)
		return false;
	for (size_t done = 0, taken; done < size; done += taken, offset += taken)
	{
		const page_cell *cell = cell_at(page, offset);

		taken = Min(size - done, CELL_BYTES - offset % CELL_BYTES);
		check_cell(index, buffer, cell);
		memcpy((char *) out + done, cell->bytes + offset % CELL_BYTES, taken);
	}
	return true;
}

/* pd_lower must cover every cell in use, or WAL would drop them as the page's hole. */
static void
put_bytes(Page page, size_t offset, const void *bytes, size_t size)
{
	PageHeader header = (PageHeader) page;

	for (size_t done = 0, taken; done < size; done += taken, offset += taken)
	{
		page_cell *cell = cell_at(page, offset);

		taken = Min(size - done, CELL_BYTES - offset % CELL_BYTES);
		memcpy(cell->bytes + offset % CELL_BYTES, (const char *) bytes + done, taken);
		cell->checksum = page_checksum(cell);
		header->pd_lower = Max(header->pd_lower, (char *) (cell + 1) - (char *) page);
	}
}

void
page_format(Page page, page_tag tag, const void *bytes, size_t size)
{
	PageInit(page, BLCKSZ, sizeof(page_tag));
	memcpy(tag_of(page), &tag, sizeof(tag));
	put_bytes(page, 0, bytes, size);
}

static PGAlignedBlock zeros[2];

/* Direct I/O needs an aligned page. */
#define ZERO_PAGE ((char *) TYPEALIGN(BLCKSZ, zeros))

/*
 * A block that reads as new may be a hole in the file. Its buffer must not get dirty before it has
 * disk behind it, or on a full disk every checkpoint would fail, and so would recovery.
 */
Buffer
page_claim(Relation index, BlockNumber block, BufferAccessStrategy strategy)
{
	Buffer buffer;

	if (block == P_NEW)
	{
		LockRelationForExtension(index, ExclusiveLock);
		buffer = ReadBufferExtended(index, MAIN_FORKNUM, P_NEW, RBM_ZERO_AND_LOCK, strategy);
		UnlockRelationForExtension(index, ExclusiveLock);
		return buffer;
	}
	buffer = ReadBufferExtended(index, MAIN_FORKNUM, block, RBM_ZERO_ON_ERROR, strategy);
	LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
	if (PageIsNew(BufferGetPage(buffer)))
		smgrwrite(RelationGetSmgr(index), MAIN_FORKNUM, block, ZERO_PAGE, false);
	return buffer;
}

BlockNumber
page_reserve(Relation index, uint32 count, bool with_disk)
{
	BlockNumber first;

	LockRelationForExtension(index, ExclusiveLock);
	first = RelationGetNumberOfBlocks(index);
	if (count > MaxBlockNumber - first)
		ereport(ERROR, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
		                errmsg("index \"%s\" would be larger than a relation can be",
		                       RelationGetRelationName(index)),
		                errhint("Partition the table, or give the index a stride.")));
	for (uint32 i = with_disk ? 0 : count - 1; i < count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		smgrextend(RelationGetSmgr(index), MAIN_FORKNUM, first + i, ZERO_PAGE, false);
	}
	UnlockRelationForExtension(index, ExclusiveLock);
	return first;
}

void
page_write_fresh(Relation index, Buffer buffer, page_tag tag, const void *bytes, size_t size)
{
	GenericXLogState *record = GenericXLogStart(index);

	page_format(GenericXLogRegisterBuffer(record, buffer, GENERIC_XLOG_FULL_IMAGE), tag, bytes,
	            size);
	GenericXLogFinish(record);
}

void
page_overwrite(Relation index, Buffer buffer, page_tag tag, size_t offset, const void *bytes,
               size_t size)
{
	Page page = BufferGetPage(buffer);
	PageHeader header = (PageHeader) page;
	GenericXLogState *record;

	if (memcmp(tag_of(page), &tag, sizeof(tag)) != 0 ||
	    header->pd_upper != BLCKSZ - sizeof(page_tag) || header->pd_lower > header->pd_upper)
		page_fail(index, BufferGetBlockNumber(buffer), "the page is not the one expected");

	/* A new checksum must not bless old damage in the part of a cell that stays. */
	for (page_cell *cell = cell_at(page, offset); cell <= cell_at(page, offset + size - 1); cell++)
		if ((char *) cell - (char *) page < header->pd_lower)
			check_cell(index, buffer, cell);
	record = GenericXLogStart(index);
	put_bytes(GenericXLogRegisterBuffer(record, buffer, 0), offset, bytes, size);
	GenericXLogFinish(record);
}
