/* The access method's entry points, and what they share. */
#ifndef OPST_AM_H
#define OPST_AM_H

#include "server/compat.h"
#include "access/amapi.h"
#include "nodes/execnodes.h"
#include "nodes/pathnodes.h"

#include "core/match/match.h"

/* An operator class has one operator, and one function that returns its match_relation. */
#define STRATEGY_OF(relation) ((int) (relation) + 1)
#define RELATION_SUPPORT_FUNCTION 1

/* For pg_stat_progress_create_index; 1 is the server's "initializing". */
#define PHASE_SCANNING 2
#define PHASE_SORTING 3
#define PHASE_WRITING 4
#define PHASE_COMPARING 5

extern bool am_is_opst(Relation index);
extern match_relation am_relation(Relation index);

extern void options_define(void);
extern bytea *options_parse(Datum options, bool validate);
extern int options_stride(Relation index);

extern bool validate_class(Oid class_id);

extern IndexBuildResult *build_index(Relation table, Relation index, IndexInfo *info);
extern void build_empty(Relation index);
extern char *build_phase_name(int64 phase);

extern bool insert_row(Relation index, Datum *values, bool *nulls, ItemPointer tid, Relation table,
                       IndexUniqueCheck unique, bool unchanged, IndexInfo *info);

extern IndexScanDesc scan_begin(Relation index, int keys, int orderings);
extern void scan_restart(IndexScanDesc scan, ScanKey keys, int key_count, ScanKey orderings,
                         int ordering_count);
extern int64 scan_get_bitmap(IndexScanDesc scan, TIDBitmap *bitmap);
extern void scan_end(IndexScanDesc scan);

extern IndexBulkDeleteResult *vacuum_delete(IndexVacuumInfo *info, IndexBulkDeleteResult *stats,
                                            IndexBulkDeleteCallback is_dead, void *state);
extern IndexBulkDeleteResult *vacuum_clean_up(IndexVacuumInfo *info, IndexBulkDeleteResult *stats);

extern void cost_estimate(PlannerInfo *root, IndexPath *path, double loops, Cost *startup,
                          Cost *total, Selectivity *selectivity, double *correlation,
                          double *pages);

#endif
