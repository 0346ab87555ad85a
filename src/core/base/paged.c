/* The array grows as any other until it fills its room, which then becomes a cache of its pages. */
#include "core/base/paged.h"

#define MOST_PAGE_BYTES 4096
#define LEAST_SLOTS 4

typedef struct page_slot
{
	uint32_t page;
	bool changed;
} page_slot;

static void
grow(paged_array *array, size_t items)
{
	items = HOST_MIN(items, array->slot_count * array->page_items);
	array->view = array->memory = host_resize(array->memory, items * array->item_size);
	array->readable = array->writable = items;
}

void
paged_begin(paged_array *array, size_t item_size, size_t expected, size_t room)
{
	size_t page_items = HOST_MAX(HOST_MIN(room / LEAST_SLOTS, MOST_PAGE_BYTES) / item_size, 1);

	*array = (paged_array){
		.item_size = item_size,
		.page_items = page_items,
		.slot_count = HOST_MAX(room / (page_items * item_size + sizeof(page_slot)), LEAST_SLOTS)};
	grow(array, expected);
}

void
paged_release(paged_array *array)
{
	if (array->file != NULL)
		host_file_close(array->file);
	host_free(array->memory);
	host_free(array->slots);
	*array = (paged_array){0};
}

static void
begin_paging(paged_array *array)
{
	array->file = host_file_create();
	array->slots = HOST_NEW(page_slot, array->slot_count);
	for (size_t i = 0; i < array->slot_count; i++)
		array->slots[i] = (page_slot){i, true};
}

static void
view_page(paged_array *array, uint32_t page, bool writing)
{
	size_t bytes = array->page_items * array->item_size, number = page % array->slot_count;
	page_slot *slot = &array->slots[number];

	array->view = array->memory + number * bytes;
	if (slot->page != page)
	{
		if (slot->changed)
		{
			host_file_write(array->file, (uint64_t) slot->page * bytes, array->view, bytes);
			array->filed_pages = HOST_MAX(array->filed_pages, slot->page + (size_t) 1);
		}
		if (page < array->filed_pages)
			host_file_read(array->file, (uint64_t) page * bytes, array->view, bytes);
		*slot = (page_slot){page, false};
	}
	slot->changed |= writing;
	array->first = page * array->page_items;
	array->readable = array->page_items;
	array->writable = slot->changed ? array->page_items : 0;
}

void
paged_turn_to(paged_array *array, size_t i, bool writing)
{
	if (array->slots == NULL)
	{
		grow(array, i + i / 2 + 16);
		if (i < array->readable)
			return;
		begin_paging(array);
	}
	view_page(array, (uint32_t) i / (uint32_t) array->page_items, writing);
}
