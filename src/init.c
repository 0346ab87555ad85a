/* Loads the library. */
#include "postgres.h"

#include "index/am.h"
#include "server/settings.h"

PG_MODULE_MAGIC;

extern PGDLLEXPORT void _PG_init(void);

void
_PG_init(void)
{
	settings_define();
	options_define();
}
