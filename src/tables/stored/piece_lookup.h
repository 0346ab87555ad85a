/* Finds the pieces near which a pattern may occur, by the opst index on their series. */
#ifndef OPST_PIECE_LOOKUP_H
#define OPST_PIECE_LOOKUP_H

#include "tables/stored/pieces.h"

/*
 * Adds the times of some pieces. Each match among the stored points has a point in the series of
 * one of them. Returns false if there is no index, or it would take more than `most` pieces.
 */
extern bool pieces_holding(piece_store *store, Datum pattern, size_t most, range_set *found);

#endif
