/* Loads the library. */
#include "postgres.h"

#include "functions/planner/parallel_scan.h"
#include "index/am.h"
#include "server/settings.h"
#include "tables/planner/narrowed_scan.h"
#include "tables/writes/watch.h"

PG_MODULE_MAGIC;

extern PGDLLEXPORT void _PG_init(void);

void
_PG_init(void)
{
	settings_define();
	options_define();
	parallel_scan_install();
	narrowed_scan_install();
	narrowed_path_install();
	watch_install();
}
