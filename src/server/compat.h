/* Every difference between the PostgreSQL versions that opst builds on, 15 to 18. */
#ifndef OPST_COMPAT_H
#define OPST_COMPAT_H

#if PG_VERSION_NUM < 150000
#error "opst needs PostgreSQL 15 or later"
#endif

#if PG_VERSION_NUM >= 160000
#include "varatt.h"
#define COMPAT_FILE_OF(relation) (&(relation)->rd_locator)
#define COMPAT_DROP_BUFFERS DropRelationBuffers
#define COMPAT_DECODE_ABBREVIATION(name, kind, offset, zone)                                       \
	(*(kind) = UNKNOWN_FIELD,                                                                      \
	 DecodeTimezoneAbbrev(0, name, kind, offset, zone, &(DateTimeErrorExtra){0}))
#define COMPAT_MAP_COLUMNS(from, to) build_attrmap_by_name(from, to, false)
#define COMPAT_PERMISSIONS RTEPermissionInfo
#define COMPAT_QUERY_PERMISSIONS(query) ((query)->rteperminfos)
#define COMPAT_PLAN_PERMISSIONS(plan) ((plan)->permInfos)
#define COMPAT_SCHEMA_ACLCHECK(schema, user, mode)                                                 \
	object_aclcheck(NamespaceRelationId, schema, user, mode)
#define COMPAT_FUNCTION_ACLCHECK(function, user, mode)                                             \
	object_aclcheck(ProcedureRelationId, function, user, mode)
#else
#define COMPAT_FILE_OF(relation) (&(relation)->rd_node)
#define COMPAT_DROP_BUFFERS DropRelFileNodeBuffers
#define COMPAT_DECODE_ABBREVIATION(name, kind, offset, zone)                                       \
	(*(kind) = DecodeTimezoneAbbrev(0, name, offset, zone))
#define COMPAT_MAP_COLUMNS build_attrmap_by_name
#define COMPAT_PERMISSIONS RangeTblEntry
#define COMPAT_QUERY_PERMISSIONS(query) ((query)->rtable)
#define COMPAT_PLAN_PERMISSIONS(plan) ((plan)->rtable)
#define COMPAT_SCHEMA_ACLCHECK pg_namespace_aclcheck
#define COMPAT_FUNCTION_ACLCHECK pg_proc_aclcheck

/* We hide our symbols, as later versions do, so the entry points need marking. */
#undef PGDLLEXPORT
#define PGDLLEXPORT __attribute__((visibility("default")))
#endif

#if PG_VERSION_NUM >= 170000
#define COMPAT_IS_AUTOVACUUM() AmAutoVacuumWorkerProcess()
#define COMPAT_INTERVAL_IS_INFINITE(interval) INTERVAL_NOT_FINITE(interval)
#define COMPAT_TEST_OLD_SNAPSHOT(snapshot, relation, page) ((void) 0)
#else
#define COMPAT_TEST_OLD_SNAPSHOT TestForOldSnapshot
#define COMPAT_INTERVAL_IS_INFINITE(interval) false
#define COMPAT_IS_AUTOVACUUM() IsAutoVacuumWorkerProcess()
#endif

#if PG_VERSION_NUM >= 180000
#define COMPAT_EXPLAIN_FORMAT "commands/explain_format.h"
#define COMPAT_EXPLAIN_STATE "commands/explain_state.h"
#define COMPAT_VACUUM_DELAY() vacuum_delay_point(false)
#define COMPAT_INDEX_BEGINSCAN(table, index, snapshot, keys)                                       \
	index_beginscan(table, index, snapshot, NULL, keys, 0)
#define COMPAT_COUNT_INDEX_SEARCH(scan)                                                            \
	((scan)->instrument ? (void) (scan)->instrument->nsearches++ : (void) 0)
#else
#define COMPAT_EXPLAIN_FORMAT "commands/explain.h"
#define COMPAT_EXPLAIN_STATE "commands/explain.h"
#define COMPAT_VACUUM_DELAY() vacuum_delay_point()
#define COMPAT_INDEX_BEGINSCAN(table, index, snapshot, keys)                                       \
	index_beginscan(table, index, snapshot, keys, 0)
#define COMPAT_COUNT_INDEX_SEARCH(scan) ((void) 0)
#endif

#include "fmgr.h"
#include "nodes/nodes.h"

/* From 16 on, an input function's caller may ask for an error to be saved and not raised. */
#if PG_VERSION_NUM >= 160000
#include "nodes/miscnodes.h"
#define COMPAT_INPUT(function, text, soft, result)                                                 \
	DirectInputFunctionCallSafe(function, text, InvalidOid, -1, soft, result)
#else
#define ereturn(soft, failure, ...) ereport(ERROR, __VA_ARGS__)
#define SOFT_ERROR_OCCURRED(soft) false
#define COMPAT_INPUT(function, text, soft, result)                                                 \
	(*(result) = DirectFunctionCall3(function, CStringGetDatum(text),                              \
	                                 ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1)),             \
	 true)
#endif

/* Declares a function that SQL calls. In 15, PG_FUNCTION_INFO_V1 alone would leave it hidden. */
#define OPST_FUNCTION(name)                                                                        \
	extern PGDLLEXPORT Datum name(PG_FUNCTION_ARGS);                                               \
	PG_FUNCTION_INFO_V1(name)

#endif
