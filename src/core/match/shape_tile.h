/* Keys are made a tile at a time, from rows of letters. Private to shape.c and its kernels. */
#ifndef OPST_SHAPE_TILE_H
#define OPST_SHAPE_TILE_H

#include "core/base/simd.h"
#include "core/match/shape.h"

#define TILE 1024

/* Rows are filled in whole vectors, since a loop's odd end would cost as much as all the rest. */
#define LANES 64
#define ROW (TILE + LANES)

#ifdef __x86_64__
/* As letter_rows under 'order', for codes of 2 or 4 bytes. It reads SHAPE_POINTS before them. */
extern void shape_rows_avx2(const uint8_t *codes, int width, size_t count, size_t points,
                            uint8_t (*rows)[ROW]);
extern void shape_rows_avx512(const uint8_t *codes, int width, size_t count, size_t points,
                              uint8_t (*rows)[ROW]);

/* Key i has field[j][i] for point j, plus `ones`. The fields are read in whole vectors. */
extern void shape_join_avx2(const uint8_t *const *field, size_t count, uint64_t ones,
                            uint64_t *keys);
extern void shape_join_avx512(const uint8_t *const *field, size_t count, uint64_t ones,
                              uint64_t *keys);
#endif

#endif
