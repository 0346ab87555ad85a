/* An array that keeps to a given amount of memory, by moving pages to a temporary file. */
#ifndef OPST_PAGED_H
#define OPST_PAGED_H

#include "core/base/host.h"

typedef struct paged_array
{
	size_t item_size;

	/* The rest is private. The items from `first` are at `view`: all of them, or else one page. */
	char *view;
	size_t first, readable, writable;

	char *memory;
	size_t page_items, slot_count; /* a page has only one slot that it can be in */
	struct page_slot *slots;       /* NULL until the array outgrows its room */
	void *file;
	size_t filed_pages;
} paged_array;

/* Memory for `expected` items is taken at once, if that is within `room`, and more on demand. */
extern void paged_begin(paged_array *array, size_t item_size, size_t expected, size_t room);
extern void paged_release(paged_array *array);

extern void paged_turn_to(paged_array *array, size_t i, bool writing);

/* An item's address lasts until the array is next used. One never written has any value. */
HOST_INLINE void *
paged_item(paged_array *array, size_t item_size, size_t i, bool writing)
{
	if (__builtin_expect(i - array->first >= (writing ? array->writable : array->readable), 0))
		paged_turn_to(array, i, writing);
	return array->view + (i - array->first) * item_size;
}

#define PAGED_READ(type, array, i) ((const type *) paged_item(array, sizeof(type), i, false))
#define PAGED_WRITE(type, array, i) ((type *) paged_item(array, sizeof(type), i, true))

HOST_INLINE void
paged_prefetch(const paged_array *array, size_t i)
{
	if (i - array->first < array->readable)
	{
		__builtin_prefetch(array->view + (i - array->first) * array->item_size);
		__builtin_prefetch(array->view + (i - array->first + 1) * array->item_size - 1);
	}
}

#endif
