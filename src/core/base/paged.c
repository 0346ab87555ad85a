/* The array grows as any other until it fills its room, which then becomes a cache of its pages. */
#include "core/base/paged.h"

/* Small pages suit reading at random. Where they are used in order, many move at once. */
#define MOST_PAGE_BYTES 512
#define MOST_RUN_PAGES 128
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

/* Writes the changed pages of some slots, with one call for those that follow each other. */
static void
write_slots(paged_array *array, size_t first, size_t end)
{
	size_t bytes = array->page_items * array->item_size;
	const page_slot *slots = array->slots;

	for (size_t from = first, to = from + 1; from < end; from = to++)
	{
		if (!slots[from].changed)
			continue;
		while (to < end && slots[to].changed && slots[to].page == slots[to - 1].page + 1)
			to++;
		host_file_write(array->file, (uint64_t) slots[from].page * bytes,
		                array->memory + from * bytes, (to - from) * bytes);
		array->filed_pages = HOST_MAX(array->filed_pages, slots[to - 1].page + (size_t) 1);
	}
}

/* How many of a page's neighbours on one side, up to `most`, are all held or all not held. */
static size_t
count_neighbours(const paged_array *array, uint32_t page, size_t slot, int side, bool held,
                 size_t most)
{
	size_t count = 0;

	most = HOST_MIN(most, side > 0 ? array->slot_count - 1 - slot : slot);
	while (count < most && (array->slots[slot += side].page == (page += side)) == held)
		count++;
	return count;
}

/* A page that goes on from a run of held ones brings as many more with it. */
static void
fetch_page(paged_array *array, uint32_t page, size_t slot)
{
	size_t bytes = array->page_items * array->item_size;
	size_t most = HOST_MIN(MOST_RUN_PAGES, array->slot_count / 8);
	size_t below = count_neighbours(array, page, slot, -1, true, most);
	size_t above = count_neighbours(array, page, slot, 1, true, most);
	size_t back = count_neighbours(array, page, slot, -1, false, above > 2 ? above : 0);
	size_t count = back + 1 + count_neighbours(array, page, slot, 1, false, below > 2 ? below : 0);

	page -= back;
	slot -= back;
	write_slots(array, slot, slot + count);
	if (page < array->filed_pages)
		host_file_read(array->file, (uint64_t) page * bytes, array->memory + slot * bytes,
		               HOST_MIN(count, array->filed_pages - page) * bytes);
	for (size_t i = 0; i < count; i++)
		array->slots[slot + i] = (page_slot){page + i, false};
}

static void
view_page(paged_array *array, uint32_t page, bool writing)
{
	size_t number = page < array->slot_count ? page : page % (uint32_t) array->slot_count;
	page_slot *slot = &array->slots[number];

	if (slot->page != page)
		fetch_page(array, page, number);
	array->view = array->memory + number * array->page_items * array->item_size;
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
