/* Describes the access method to the server. */
#include "postgres.h"

#include "commands/vacuum.h"
#include "utils/rel.h"

#include "index/am.h"

OPST_FUNCTION(opst_handler);
Datum
opst_handler(PG_FUNCTION_ARGS)
{
	IndexAmRoutine *routine = makeNode(IndexAmRoutine);

	routine->amstrategies = STRATEGY_OF(MATCH_CARTESIAN);
	routine->amsupport = RELATION_SUPPORT_FUNCTION;
	routine->amusemaintenanceworkmem = true;
	routine->amparallelvacuumoptions =
		VACUUM_OPTION_PARALLEL_BULKDEL | VACUUM_OPTION_PARALLEL_CLEANUP;

	routine->ambuild = build_index;
	routine->ambuildempty = build_empty;
	routine->ambuildphasename = build_phase_name;
	routine->aminsert = insert_row;
	routine->ambulkdelete = vacuum_delete;
	routine->amvacuumcleanup = vacuum_clean_up;
	routine->amcostestimate = cost_estimate;
	routine->amoptions = options_parse;
	routine->amvalidate = validate_class;
	routine->ambeginscan = scan_begin;
	routine->amrescan = scan_restart;
	routine->amgetbitmap = scan_get_bitmap;
	routine->amendscan = scan_end;
	PG_RETURN_POINTER(routine);
}

OPST_FUNCTION(opst_order_relation);
Datum
opst_order_relation(PG_FUNCTION_ARGS)
{
	PG_RETURN_INT32(MATCH_ORDER);
}

OPST_FUNCTION(opst_cartesian_relation);
Datum
opst_cartesian_relation(PG_FUNCTION_ARGS)
{
	PG_RETURN_INT32(MATCH_CARTESIAN);
}

bool
am_is_opst(Relation index)
{
	return index->rd_indam != NULL && index->rd_indam->ambuild == build_index;
}

match_relation
am_relation(Relation index)
{
	FmgrInfo *support = index_getprocinfo(index, 1, RELATION_SUPPORT_FUNCTION);

	return DatumGetInt32(FunctionCall1(support, PointerGetDatum(NULL))) == MATCH_CARTESIAN
	           ? MATCH_CARTESIAN
	           : MATCH_ORDER;
}
