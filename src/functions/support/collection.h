/* An opseries[] argument, with its series laid end to end. */
#ifndef OPST_COLLECTION_H
#define OPST_COLLECTION_H

#include "server/compat.h"
#include "utils/array.h"

#include "core/store/store.h"

typedef struct collection
{
	int count, first_subscript;
	Datum *elements; /* 0 for NULL */
	uint64 *starts;  /* count + 1 of them, so the last is the length of all */

	/* The rest is private. */
	store_reader series;
	int open;
} collection;

/* `spacing` places are left after each element, a NULL too. */
extern void collection_open(collection *all, ArrayType *array, int spacing);

/* Opens an element that is not NULL. The reader lasts until another is opened. */
extern store_reader *collection_series(collection *all, int number);

/* The element that a place lies in. */
extern int collection_find(const collection *all, uint64 place);

#endif
