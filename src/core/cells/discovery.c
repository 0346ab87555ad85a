/* The rows may take a quarter of the memory before they go to a file, and the board a half. */
#include "core/cells/discovery.h"

row_sink *
discovery_begin(discovery *search, void (*use)(held_rows *rows))
{
	return held_begin(&search->rows, search->memory / 4, use);
}

uint64_t
discovery_most_cells(const discovery *search, uint32_t length)
{
	return board_most_cells(search->memory / 2, length);
}

void
discovery_refuse(discovery *search, uint64_t cells, int64_t first, int64_t last)
{
	const discovery_request *request = &search->request;
	uint64_t span = (uint64_t) last - (uint64_t) first;
	int64_t step = HOST_MAX(request->step, 1);

	for (;; step = step_for(0, step + 1 + step / 8))
	{
		uint64_t length =
			request->length > 0 ? discovery_cells(request->length, step) : DISCOVERY_LONGEST_TRIED;

		if (step >= CELLS_LONGEST_STEP / 2 ||
		    (length <= SIMILAR_MAX_POINTS &&
		     span / step + 2 <= discovery_most_cells(search, HOST_MAX(length, 2))))
			break;
	}
	search->refuse(search, cells, step);
}

row_sink *
discovery_begin_board(const discovery *search, cell_board *board, int64_t step, uint32_t length,
                      uint64_t most)
{
	int64_t new_since = search->request.new_since;

	return board_begin(board, step, length, most,
	                   new_since == DISCOVERY_ALL_TIMES ? INT64_MAX : new_since);
}

bool
discovery_cut(discovery *search, cell_board *board, int64_t step, uint32_t length, uint64_t most)
{
	most = HOST_MIN(most, discovery_most_cells(search, length));
	held_send(&search->rows, discovery_begin_board(search, board, step, length, most));
	if (board->count > most)
		board_release(board);
	return board->count <= most;
}

void
discovery_cut_for_length(discovery *search, cell_board *board, uint32_t most_length)
{
	const discovery_request *request = &search->request;
	int64_t step = request->step, longest = request->length / 2;

	if (step == 0)
		step = HOST_MIN(
			step_for(search->rows.spacing, discovery_cells(request->length, most_length)), longest);
	while (!discovery_cut(search, board, step, discovery_cells(request->length, step), UINT64_MAX))
	{
		if (request->step > 0 || step == longest)
			discovery_refuse(search, board->count, search->rows.first, search->rows.last);
		step = HOST_MIN(2 * step, longest);
	}
}
