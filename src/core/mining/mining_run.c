/* Finds the frequent nodes: from the whole tree where that is safe and best, and else in parts. */
#include "core/mining/extensions.h"
#include "core/mining/mining.h"

/* Below this support the nodes take more than the tree, so parts would save nothing. */
#define LEAST_SUPPORT_FOR_PARTS 5

static void
mine_whole(miner *state, tree_goal goal)
{
	rank_text text = {state->text.codes, state->text.length};
	suffix_tree tree;

	if (state->text.width != sizeof(uint32_t))
	{
		host_expect(text.length * (sizeof(uint32_t) + TREE_BYTES));
		rank_text_create(&text, text.length);
		for (uint32_t at = 0; at < text.length; at += BLOCK_POINTS, host_check_interrupts())
			packed_ranks(&state->text, at, HOST_MIN(BLOCK_POINTS, text.length - at),
			             text.ranks + at);
	}
	goal.patient = false;
	tree_build_for(&tree, &text, goal);
	if (text.ranks != state->text.codes)
		host_free(text.ranks);
	nodes_collect(&state->list, &tree, goal.min_support, 1);
	host_free(tree.common);
	if (state->series.count > 0)
		state->repeats = series_repeats(&state->series, &state->list, &tree);
	state->extensions = extensions_of(&state->list, &tree, text.length);
	if (state->request.kind == MINING_FREQUENT)
		state->parents = nodes_parents(&state->list);
}

static bool
mine_alone(mining_crew *crew, const parts_plan *plan, part_nodes *all)
{
	for (uint32_t number = 0; number < plan->count; number++)
	{
		part_nodes part;

		if (!parts_mine(plan, number, &part))
			return false;
		parts_append(all, &part);
		if (crew->progress != NULL)
			crew->progress(crew, plan->bucket_starts[plan->bounds[number + 1]]);
	}
	return true;
}

static size_t
room_for(const mining_crew *crew)
{
	return host_room() - HOST_MIN(host_room(), crew->shared_bytes);
}

/* Returns false, with nothing kept, if it meets long repeats. */
static bool
mine_parts(miner *state, parts_plan *plan, mining_crew *crew)
{
	part_nodes top, all = {0};
	bool mined = true;

	parts_count_top(plan, &top);
	if (plan->goal.max_depth > plan->points)
	{
		parts_divide(plan, room_for(crew), crew->processes);
		mined = (crew->processes > 1 ? crew->mine_parts : mine_alone)(crew, plan, &all);
	}
	host_free((void *) plan->bucket_starts);
	parts_merge_top(&all, &top);
	if (mined)
	{
		state->parents = nodes_parents(&all.list);
		state->extensions = parts_extensions(&plan->text, &all.list, state->parents);
	}
	if (state->extensions != NULL)
	{
		state->list = all.list;
		state->repeats = all.repeats;
		return true;
	}
	host_free(all.list.nodes);
	host_free(all.repeats);
	host_free(state->parents);
	state->parents = NULL;
	return false;
}

void
mining_run(miner *state, const packed_text *text, const mining_request *request)
{
	mining_crew alone = {.processes = 1}, *crew = request->crew != NULL ? request->crew : &alone;
	size_t room, spare;
	parts_plan plan;

	*state = (miner){.request = *request,
	                 .text = *text,
	                 .series = {request->series_starts, request->series, NULL}};
	if (request->series > 0)
		series_prepare(&state->series, text->length);
	room = room_for(crew);
	spare = room / HOST_MAX(text->length, 1);

	/* One more point than max_length decides which patterns are closed or maximal. */
	plan = (parts_plan){.text = *text,
	                    .series = state->series,
	                    .goal = {request->min_support,
	                             HOST_MAX(HOST_MIN(request->max_length, UINT32_MAX - 1), 1) + 1,
	                             spare < MINING_REPEAT_BYTES},
	                    .points = parts_top_points(text->length, room)};
	plan.points = HOST_MIN(plan.points, plan.goal.max_depth);
	if (plan.points == plan.goal.max_depth || spare < MINING_WIDE_BYTES ||
	    (request->min_support >= LEAST_SUPPORT_FOR_PARTS
	         ? plan.goal.patient || crew->processes > 1
	         : !plan.goal.patient && crew->processes > 1))
	{
		if (mine_parts(state, &plan, crew))
			return;
	}
	mine_whole(state, plan.goal);
}
