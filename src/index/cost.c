/* What a lookup costs: a few pages a segment, then the candidates or else a scan of the ranks. */
#include "postgres.h"

#include "access/genam.h"
#include "access/relation.h"
#include "access/xlog.h"
#include "catalog/index.h"
#include "catalog/pg_inherits.h"
#include "nodes/nodeFuncs.h"
#include "nodes/supportnodes.h"
#include "optimizer/optimizer.h"
#include "storage/lmgr.h"
#include "utils/selfuncs.h"
#include "utils/spccache.h"

#include "functions/support/call.h"
#include "functions/planner/estimates.h"
#include "index/am.h"
#include "index/pages/meta.h"

#define PAGES_A_DESCENT 3
#define OPERATORS_A_DESCENT 20
#define RANK_BYTES 2
#define UNKNOWN_LENGTH 12

typedef struct index_facts
{
	index_meta meta;
	int stride;
	double random_page, sequential_page;
} index_facts;

static double
pending_points(const index_meta *meta)
{
	return (double) (meta->pending_tail - meta->pending_head) / RANK_BYTES;
}

static Cost
cost_of_scanning(const index_facts *facts, double points)
{
	return points * (ESTIMATE_SCAN_OPERATORS * cpu_operator_cost +
	                 facts->sequential_page * RANK_BYTES / BLCKSZ);
}

/* A sparse tree looks up the pattern without its first points, and short tails match too often. */
static Cost
cost_of_lookup(PlannerInfo *root, const index_facts *facts, Node *argument)
{
	double points = (double) facts->meta.points, descents = (double) facts->meta.segments;
	double chance = ESTIMATE_UNKNOWN_CHANCE, doubtful = 0;
	int length = UNKNOWN_LENGTH;
	match_pattern pattern;
	Cost found;

	if (argument != NULL &&
	    estimate_pattern(root, argument, (match_relation) facts->meta.relation, &pattern))
	{
		length = (int) pattern.length;
		chance = estimate_match_chance(&pattern, length);
		for (int offset = 1; offset < Min(facts->stride, length); offset++)
			doubtful += estimate_match_chance(&pattern, length - offset) / facts->stride;
	}
	if (length < facts->stride)
		return cost_of_scanning(facts, points);
	found = points * (chance * cpu_operator_cost + doubtful * facts->sequential_page / 4);
	return descents * (PAGES_A_DESCENT * facts->random_page +
	                   facts->stride * OPERATORS_A_DESCENT * cpu_operator_cost) +
	       Min(found, cost_of_scanning(facts, points));
}

void
cost_estimate(PlannerInfo *root, IndexPath *path, double loops, Cost *startup, Cost *total,
              Selectivity *selectivity, double *correlation, double *pages)
{
	index_facts facts = {.meta = {.segments = 1}, .stride = 1};
	GenericCosts generic = {0};
	ListCell *cell;
	Cost one_search;

	genericcostestimate(root, path, loops, &generic);
	get_tablespace_page_costs(path->indexinfo->reltablespace, &facts.random_page,
	                          &facts.sequential_page);
	if (!path->indexinfo->hypothetical)
	{
		Relation index = index_open(path->indexinfo->indexoid, NoLock);

		meta_read(index, &facts.meta);
		facts.stride = options_stride(index);
		index_close(index, NoLock);
	}

	one_search = 0;
	foreach (cell, get_quals_from_indexclauses(path->indexclauses))
	{
		Expr *clause = lfirst_node(RestrictInfo, cell)->clause;
		Node *pattern = IsA(clause, OpExpr) ? get_rightop(clause) : NULL;

		one_search += cost_of_lookup(root, &facts, pattern) +
		              cost_of_scanning(&facts, pending_points(&facts.meta));
	}

	/* A bitmap is whole before its first row, and the executor searches once for each of an ANY. */
	*startup = *total =
		(one_search + generic.numIndexTuples * cpu_index_tuple_cost) * generic.num_sa_scans;
	*selectivity = generic.indexSelectivity;
	*correlation = 0;
	*pages = generic.numIndexPages;
}

/*
 * Adds up the points of an index or of its partitions. Anything else, op_search itself will refuse.
 */
static double
points_in_index(Oid index_id, match_relation *relation)
{
	Oid table_id = IndexGetRelation(index_id, true);
	double points = 0;
	ListCell *cell;

	if (!OidIsValid(table_id))
		return 0;
	LockRelationOid(table_id, AccessShareLock);
	list_free(find_all_inheritors(table_id, AccessShareLock, NULL));
	foreach (cell, find_all_inheritors(index_id, NoLock, NULL))
	{
		Relation index = try_relation_open(lfirst_oid(cell), AccessShareLock);
		index_meta meta;

		if (index == NULL)
			continue;
		if (am_is_opst(index) && index->rd_rel->relkind == RELKIND_INDEX &&
		    index->rd_index->indisvalid && !RELATION_IS_OTHER_TEMP(index) &&
		    (RelationIsPermanent(index) || !RecoveryInProgress()))
		{
			meta_read(index, &meta);
			*relation = (match_relation) meta.relation;
			points += (double) meta.points + pending_points(&meta);
		}
		relation_close(index, NoLock);
	}
	return points;
}

OPST_FUNCTION(op_search_support);
Datum
op_search_support(PG_FUNCTION_ARGS)
{
	SupportRequestRows *request = (SupportRequestRows *) PG_GETARG_POINTER(0);
	match_relation relation = MATCH_ORDER;
	match_pattern pattern;
	List *arguments;
	Const *index;
	double points;

	if (!IsA(request, SupportRequestRows) || (arguments = call_arguments(request->node)) == NIL ||
	    (index = estimate_value(request->root, linitial(arguments))) == NULL)
		PG_RETURN_POINTER(NULL);
	points = points_in_index(DatumGetObjectId(index->constvalue), &relation);
	if (points == 0 || !estimate_pattern(request->root, lsecond(arguments), relation, &pattern))
		PG_RETURN_POINTER(NULL);
	request->rows = clamp_row_est(points * estimate_match_chance(&pattern, pattern.length));
	PG_RETURN_POINTER(request);
}
