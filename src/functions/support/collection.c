/* Reads the series of an array in any order, one at a time. */
#include "postgres.h"

#include "functions/support/collection.h"
#include "types/arrays.h"
#include "types/series.h"

void
collection_open(collection *all, ArrayType *array, int spacing)
{
	array_cursor cursor;

	all->count = arrays_begin(&cursor, array);
	all->first_subscript = all->count > 0 ? ARR_LBOUND(array)[0] : 1;
	all->elements = HOST_NEW(Datum, all->count);
	all->starts = HOST_NEW(uint64, all->count + 1);
	all->starts[0] = 0;
	all->open = -1;
	for (int i = 0; i < all->count; i++)
	{
		bool present = arrays_next(&cursor, &all->elements[i]);

		all->starts[i + 1] =
			all->starts[i] + spacing + (present ? collection_series(all, i)->length : 0);
	}
}

store_reader *
collection_series(collection *all, int number)
{
	if (number != all->open)
	{
		if (all->open >= 0)
			store_close(&all->series);
		series_open(&all->series, all->elements[number]);
		all->open = number;
	}
	return &all->series;
}

int
collection_find(const collection *all, uint64 place)
{
	int low = 0, high = all->count;

	while (high - low > 1)
	{
		int middle = (low + high) / 2;

		if (all->starts[middle] <= place)
			low = middle;
		else
			high = middle;
	}
	return low;
}
