/* What the two searches with no example share. Each works on one sensor's rows at a time. */
#ifndef OPST_DISCOVERY_H
#define OPST_DISCOVERY_H

#include "core/cells/board.h"

#define DISCOVERY_ALL_TIMES INT64_MIN

/* With a step and no length, windows of up to this many cells are tried. */
#define DISCOVERY_LONGEST_TRIED 256

typedef struct discovery_request
{
	bool is_recurring;
	int64_t length, step; /* 0 to have it chosen; if both are given, they make a valid window */
	double tolerance;     /* NaN to have it chosen */
	uint64_t wanted;      /* windows, or shapes */

	int64_t new_since; /* or DISCOVERY_ALL_TIMES */

	uint64_t min_support;
	double max_distance; /* NaN to have it chosen */
} discovery_request;

/* An unusual window, or an occurrence of a shape. */
typedef struct finding
{
	double score; /* the higher the better; for an occurrence it is the shape's */
	int64_t start, last_start, step;
	double distance, tolerance;
	int64_t nearest; /* where an unusual window's nearest neighbour starts */
	int64_t support; /* on a shape's first row, and else 0 */
} finding;

typedef struct discovery discovery;
struct discovery
{
	held_rows rows;

	/* Set these before discovery_begin. */
	discovery_request request;
	size_t memory;

	/* A sensor's findings come best first. */
	void (*found)(discovery *search, const finding *row);
	void (*progress)(void *search, uint64_t compared); /* or NULL */

	/* The sensor has too many cells, and would not at this step. It does not return. */
	void (*refuse)(discovery *search, uint64_t cells, int64_t step);
};

/* `use` is unusual_search or recurring_search. */
extern row_sink *discovery_begin(discovery *search, void (*use)(held_rows *rows));

HOST_INLINE uint64_t
discovery_cells(int64_t length, int64_t step)
{
	return (uint64_t) (length - 1) / step + 1;
}

/* The most cells that a sensor may have, for windows of that many. */
extern uint64_t discovery_most_cells(const discovery *search, uint32_t length);

/* Calls `refuse` for a sensor with rows from `first` to `last`. */
extern void discovery_refuse(discovery *search, uint64_t cells, int64_t first, int64_t last);

/* As board_begin, keeping whole the silences that reach the new times. */
extern row_sink *discovery_begin_board(const discovery *search, cell_board *board, int64_t step,
                                       uint32_t length, uint64_t most);

/* Returns false, with the board released, if it has more than `most` cells or than fit. */
extern bool discovery_cut(discovery *search, cell_board *board, int64_t step, uint32_t length,
                          uint64_t most);

/* For the request's length, at its step or else at one that makes up to `most_length` cells. */
extern void discovery_cut_for_length(discovery *search, cell_board *board, uint32_t most_length);

extern void unusual_search(held_rows *rows);
extern void recurring_search(held_rows *rows);

#endif
