/* What following must know of TimescaleDB, which need not be installed. */
#ifndef OPST_TIMESCALE_H
#define OPST_TIMESCALE_H

/*
 * Finds the table that holds a chunk's compressed rows, or InvalidOid if there is none. A TRUNCATE
 * of the chunk empties only that one. Returns false for a version whose catalog it cannot read.
 */
extern bool timescale_find_compressed(Oid chunk, Oid *compressed);

/* Undoes, until AtEOXact_GUC, the settings by which a session hides compressed rows from itself. */
extern void timescale_show_all_rows(void);

#endif
