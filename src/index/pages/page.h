/*
 * Index pages. Each says whose it is, and holds its bytes in cells with a checksum each, so that a
 * reader can trust a few bytes without reading the page.
 */
#ifndef OPST_PAGE_H
#define OPST_PAGE_H

#include "server/compat.h"
#include "port/pg_crc32c.h"
#include "storage/bufmgr.h"
#include "utils/rel.h"

#define CELL_BYTES 504

typedef struct page_cell
{
	uint8 bytes[CELL_BYTES];
	pg_crc32c checksum;
} page_cell;

/* The special space. Owners are never reused, so a tag tells a recycled page from the one meant. */
typedef struct page_tag
{
	uint64 owner;
	uint64 number; /* within the owner's bytes */
} page_tag;

#define OWNER_META 1
#define OWNER_PENDING 2
#define OWNER_FIRST_FREE 3

#define PAGE_CELLS                                                                                 \
	((BLCKSZ - MAXALIGN(SizeOfPageHeaderData) - sizeof(page_tag)) / sizeof(page_cell))
#define PAGE_BYTES (PAGE_CELLS * CELL_BYTES)

static inline pg_crc32c
page_checksum(const page_cell *cell)
{
	pg_crc32c checksum;

	INIT_CRC32C(checksum);
	COMP_CRC32C(checksum, cell->bytes, CELL_BYTES);
	FIN_CRC32C(checksum);
	return checksum;
}

extern void page_fail(Relation index, BlockNumber block, const char *reason)
	__attribute__((noreturn));

/*
 * The caller has the buffer locked. Returns false if the tag differs, and fails on a bad checksum.
 */
extern bool page_copy(Relation index, Buffer buffer, page_tag tag, size_t offset, size_t size,
                      void *out);

/* Locks a block that may hold anything, or a new one if that is P_NEW, to be written afresh. */
extern Buffer page_claim(Relation index, BlockNumber block, BufferAccessStrategy strategy);

/*
 * Adds blocks to the file, unlogged, and returns the first. Without `with_disk` that takes no time,
 * but they are a hole, which only page_claim may fill.
 */
extern BlockNumber page_reserve(Relation index, uint32 count, bool with_disk);

/* Formats a page in memory, with its first `size` bytes. */
extern void page_format(Page page, page_tag tag, const void *bytes, size_t size);

/* These log the change, and leave the buffer locked. */
extern void page_write_fresh(Relation index, Buffer buffer, page_tag tag, const void *bytes,
                             size_t size);
extern void page_overwrite(Relation index, Buffer buffer, page_tag tag, size_t offset,
                           const void *bytes, size_t size);

extern Buffer page_lock(Relation index, BlockNumber block, bool exclusive,
                        BufferAccessStrategy strategy);

#endif
