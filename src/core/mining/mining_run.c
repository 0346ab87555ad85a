/*
 * Finds the frequent nodes: in parts, from the whole tree, or through files. The first two are
 * attempts, since the memory that they need depends on the data.
 */
#include "core/mining/extensions.h"
#include "core/mining/mining.h"

/* Below this support the nodes take more than the tree, so parts would save nothing. */
#define LEAST_SUPPORT_FOR_PARTS 5

/* For each `min_support` suffixes: the nodes of a part while they are collected, and those kept. */
#define COLLECTING_BYTES 44
#define KEPT_BYTES 24

typedef struct mining_job
{
	parts_plan plan;
	mining_crew *crew;
	uint32_t processes; /* of the crew's, those that this attempt uses */
	size_t room;
	bool wants_parents;
	held_nodes found;
} mining_job;

static bool
mine_whole(void *arg)
{
	mining_job *job = arg;
	const parts_plan *plan = &job->plan;
	held_nodes found = {0};
	suffix_tree tree;

	tree_build_for(&tree, &plan->text,
	               (tree_goal){plan->goal.min_support, plan->goal.max_depth, false});
	nodes_collect(&found.list, &tree, plan->goal.min_support, 1);
	host_free(tree.common);
	if (plan->series.count > 0)
		found.repeats = series_repeats(&plan->series, &found.list, &tree);
	found.extensions = extensions_of(&found.list, &tree, plan->text.length);
	if (job->wants_parents)
		found.parents = nodes_parents(&found.list);
	job->found = found;
	return true;
}

static bool
mine_alone(mining_crew *crew, const parts_plan *plan, part_nodes *all)
{
	tree_space space = tree_space_create(plan->largest);

	for (uint32_t number = 0; number < plan->count; number++)
	{
		part_nodes part;

		if (!parts_mine(plan, number, space, &part))
			return false;
		parts_append(all, &part);
		crew_report(crew, parts_start(plan, number + 1));
	}
	tree_space_release(space);
	return true;
}

/* Each process mines one part at a time, beside the nodes that are kept. */
static void
divide_room(parts_plan *plan, uint32_t processes)
{
	size_t room = host_room(), support = plan->goal.min_support;
	size_t kept = HOST_MIN(room / 2, parts_suffixes(plan) / support * KEPT_BYTES);
	size_t share = (room / 8 * 7 - kept) / processes;

	share -= HOST_MIN(share, (size_t) plan->series.count * SERIES_COUNTING_BYTES);
	parts_divide(plan, share / (TREE_BYTES + COLLECTING_BYTES / support), processes);
	host_expect((size_t) plan->largest * TREE_BYTES);
}

static bool
mine_parts(void *arg)
{
	mining_job *job = arg;
	parts_plan *plan = &job->plan;
	mining_crew *crew = job->crew;
	part_nodes top, all = {0};
	uint32_t *parents, *extensions;

	parts_count_top(plan, &top);
	if (plan->goal.max_depth > plan->points)
	{
		divide_room(plan, job->processes);
		if (!(job->processes > 1 ? crew->mine_parts : mine_alone)(crew, plan, &all))
			return false;
	}
	host_free((void *) plan->bucket_starts);
	parts_merge_top(&all, &top);
	parents = nodes_parents(&all.list);
	extensions = parts_extensions(&plan->text, &all.list, parents);
	if (extensions != NULL)
		job->found = (held_nodes){all.list, extensions, all.repeats, parents};
	return extensions != NULL;
}

static bool
prefers_parts(const mining_job *job)
{
	const parts_plan *plan = &job->plan;
	bool is_shared = job->processes > 1;

	if (plan->points == plan->goal.max_depth || job->room < plan->text.length * MINING_WIDE_BYTES)
		return true;
	if (plan->goal.min_support >= LEAST_SUPPORT_FOR_PARTS)
		return is_shared || plan->goal.patient;
	return is_shared && !plan->goal.patient;
}

/* Where several processes fail, each in a share of the room, one may do it in the whole. */
static bool
mine_in_memory(mining_job *job)
{
	for (; prefers_parts(job); job->processes = 1)
	{
		if (host_attempt(job->room, mine_parts, job))
			return true;
		if (job->processes == 1)
			break;
	}
	return host_attempt(job->room, mine_whole, job);
}

static uint32_t
mine_filed(mining_job *job, paged_array *nodes)
{
	parts_plan *plan = &job->plan;
	size_t sixteenth = job->room / 16;
	paged_array leaves;
	uint32_t count;

	parts_count_top(plan, NULL);
	paged_begin(&leaves, sizeof(filed_leaf), 0, sixteenth);

	/* The buckets take up to two sixteenths. */
	filed_sort(plan, job->crew, &leaves, 12 * sixteenth);
	paged_begin(nodes, sizeof(filed_node), 0, 2 * sixteenth);
	count = filed_collect(plan, &leaves, nodes, 10 * sixteenth);
	paged_release(&leaves);
	host_free((void *) plan->bucket_starts);
	return count;
}

/*
 * The only refusal, and so it comes before any sorting. Files count series with a number for each.
 */
static size_t
take_room(const mining_crew *crew, uint32_t length, uint32_t series)
{
	size_t taken = crew->shared_bytes + series * sizeof(uint32_t);

	host_expect(taken + HOST_MIN(FILED_LEAST_ROOM(length), (size_t) length * TREE_BYTES));
	return host_room() - HOST_MIN(host_room(), taken);
}

void
mining_run(miner *state, const packed_text *text, const mining_request *request)
{
	mining_crew alone = {.processes = 1};
	mining_job job = {.crew = request->crew != NULL ? request->crew : &alone,
	                  .wants_parents = request->kind == MINING_FREQUENT};

	/* One more point than max_length decides which patterns are closed or maximal. */
	uint32_t depth = HOST_MAX(HOST_MIN(request->max_length, UINT32_MAX - 1), 1) + 1;

	*state = (miner){.request = *request,
	                 .text = *text,
	                 .series = {.starts = request->series_starts, .count = request->series}};
	if (request->series > 0)
		series_prepare(&state->series, text->length);
	job.processes = job.crew->processes;
	job.room = take_room(job.crew, text->length, request->series);
	job.plan = (parts_plan){
		.text = *text,
		.series = state->series,
		.goal = {request->min_support, depth, job.room / MINING_REPEAT_BYTES < text->length},
		.points = HOST_MIN(parts_top_points(text->length, job.room), depth)};
	if (mine_in_memory(&job))
	{
		state->held = job.found;
		state->count = job.found.list.count;
	}
	else
		state->count = mine_filed(&job, &state->filed);
}
