/*
 * An index segment: rows as ranks, with entries for their positions, in one string of bytes that is
 * searched where it lies. The entries are in order of key (key.h), then of their load of the text,
 * and then as in that load's suffix tree. src/FORMATS.md has the layout, and the earlier kinds.
 */
#ifndef OPST_SEGMENT_H
#define OPST_SEGMENT_H

#include "core/heap/heap.h"

#define SEGMENT_MAX_STRIDE 64

/* A row's id is never this; it marks the row dead. */
#define SEGMENT_DEAD_ROW 0

/* The key of every so many suffixes is kept, and of every so many of those, up to one node. */
#define SEGMENT_FANOUT 64
#define SEGMENT_MAX_LEVELS 6

/* A row is a run of codes of 1, 2 or 4 bytes, where 0 is a gap. False if it has only gaps. */
extern bool segment_row_of_series(code_run *row, store_reader *series);

/*
 * A header's kind. Up to 32 it is format 1: a single tree, or under 'cartesian' a position heap
 * with letters of so many bits. The last is format 2, in order of key alone. Those between are
 * lengths of a load, eight to an octave.
 */
#define SEGMENT_FIRST_LOAD 64
#define SEGMENT_LAST_LOAD 223
#define SEGMENT_KEYED UINT8_MAX

HOST_INLINE uint32_t
segment_load_of(uint8_t kind)
{
	return kind < SEGMENT_FIRST_LOAD || kind > SEGMENT_LAST_LOAD
	           ? UINT32_MAX
	           : (64U + kind % 8 * 8) << (kind - SEGMENT_FIRST_LOAD) / 8;
}

/* The points for which a load's suffixes are sure to be in order, in however long a row. */
HOST_INLINE uint32_t
segment_reach(uint32_t load)
{
	return HOST_MAX(load / 16, 64);
}

typedef struct segment_header
{
	uint8_t relation;
	uint8_t stride;
	uint8_t width;
	uint8_t kind;
	uint32_t rows;
	uint32_t length;  /* of the text */
	uint32_t entries; /* suffixes or heap nodes */
} segment_header;

HOST_INLINE bool
segment_is_heap(const segment_header *header)
{
	return header->relation == MATCH_CARTESIAN && header->kind < SEGMENT_FIRST_LOAD;
}

typedef void (*segment_sink)(void *sink, const void *bytes, size_t size);

/* `read` is only asked for bytes within `size`. `fail` does not return; `read` need not. */
typedef struct segment_source
{
	void (*read)(void *source, uint64_t offset, size_t size, void *out);
	void (*fail)(void *source, const char *reason) __attribute__((noreturn));
	void *source;
	uint64_t size;
} segment_source;

typedef struct segment
{
	segment_source from;
	segment_header header;
	int position_bits, entry_bits, levels;

	/* Where the sections begin. An id is 8 bytes, and is overwritten to mark its row dead. */
	uint64_t ids, starts, text, entries, keys[SEGMENT_MAX_LEVELS];
	uint32_t key_counts[SEGMENT_MAX_LEVELS];
} segment;

extern void segment_open(segment *part, const segment_source *from);

/* Reads the ids of `count` rows, and count + 1 starts, which it has checked. */
extern void segment_read_rows(const segment *part, uint32_t first, uint32_t count, uint64_t *ids,
                              uint32_t *starts);

/* Gives each live row in turn. The run is valid during the call. */
extern void segment_each_row(const segment *part,
                             void (*visit)(void *arg, uint64_t id, const code_run *row), void *arg);

/* Reads everything, and fails unless it is consistent. */
extern void segment_check(const segment *part);

typedef struct segment_query
{
	const uint32_t *ranks;
	match_pattern pattern;
	bool once_a_row;
	void (*found)(void *arg, uint64_t id, uint32_t start); /* a row's matches come in order */
	void *arg;

	/* Unless this is 0, a segment with more candidates reports none of them and sets `gave_up`. */
	uint64_t most_candidates;
	bool gave_up;

	uint32_t row_length; /* of the row being reported */

	/* Prepared on first use. */
	match_pattern *tails[SEGMENT_MAX_STRIDE];
	struct window_list *windows;
	uint32_t *letters;
} segment_query;

/* `ranks` must outlive the query. Set `found`, `arg` and `once_a_row` afterwards. */
extern void segment_query_prepare(segment_query *query, const uint32_t *ranks, uint32_t length,
                                  match_relation relation);

extern void segment_search(const segment *part, segment_query *query);

/* Searches one row with the scan kernels. It has the form of a visit, with the query as `arg`. */
extern void segment_search_row(void *query, uint64_t id, const code_run *row);

/* For the segment's own modules. */
extern uint64_t segment_lay_out(segment *part);
extern void segment_read_text(const segment *part, uint32_t start, uint32_t count, void *codes);
extern void segment_read_starts(const segment *part, uint32_t first, uint32_t count,
                                uint32_t *starts);
extern heap_node segment_read_node(void *part, uint32_t number);
extern uint64_t segment_key_at(const segment *part, uint32_t position);

#endif
