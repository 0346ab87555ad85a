/* Quotes names, and runs SQL through SPI. */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/pg_class.h"
#include "catalog/pg_extension.h"
#include "catalog/pg_namespace.h"
#include "catalog/pg_operator.h"
#include "executor/spi.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "tables/source/sql.h"

const char *
sql_relation(Oid id)
{
	const char *name = get_rel_name(id);

	if (name == NULL)
		elog(ERROR, "cache lookup failed for relation %u", id);
	return quote_qualified_identifier(get_namespace_name(get_rel_namespace(id)), name);
}

const char *
sql_type(Oid id)
{
	return format_type_extended(id, -1, FORMAT_TYPE_TYPEMOD_GIVEN | FORMAT_TYPE_FORCE_QUALIFY);
}

const char *
sql_operator(Oid id)
{
	HeapTuple row = SearchSysCacheCopy1(OPEROID, ObjectIdGetDatum(id));
	Form_pg_operator operator;

	if (row == NULL)
		elog(ERROR, "cache lookup failed for operator %u", id);
	operator=(Form_pg_operator) GETSTRUCT(row);
	return psprintf("OPERATOR(%s.%s)", quote_identifier(get_namespace_name(operator->oprnamespace)),
	                NameStr(operator->oprname));
}

const char *
sql_role_name(Oid id)
{
	return quote_identifier(GetUserNameFromId(id, false));
}

Oid
sql_owner(Oid relation)
{
	HeapTuple row = SearchSysCacheCopy1(RELOID, ObjectIdGetDatum(relation));

	if (row == NULL)
		elog(ERROR, "cache lookup failed for relation %u", relation);
	return ((Form_pg_class) GETSTRUCT(row))->relowner;
}

static Oid
own_schema(void)
{
	Relation extensions = table_open(ExtensionRelationId, AccessShareLock);
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple row;
	Oid schema;

	ScanKeyInit(&key, Anum_pg_extension_extname, BTEqualStrategyNumber, F_NAMEEQ,
	            CStringGetDatum("opst"));
	scan = systable_beginscan(extensions, ExtensionNameIndexId, true, NULL, 1, &key);
	row = systable_getnext(scan);
	if (row == NULL)
		elog(ERROR, "extension \"opst\" is not installed");
	schema = ((Form_pg_extension) GETSTRUCT(row))->extnamespace;
	systable_endscan(scan);
	table_close(extensions, AccessShareLock);
	return schema;
}

const char *
sql_own_schema(void)
{
	return quote_identifier(get_namespace_name(own_schema()));
}

bool
sql_may_name_own(void)
{
	return COMPAT_SCHEMA_ACLCHECK(own_schema(), GetUserId(), ACL_USAGE) == ACLCHECK_OK;
}

#define FORMAT_INTO(sql, format)                                                                   \
	do                                                                                             \
	{                                                                                              \
		int needed = 0;                                                                            \
		va_list arguments;                                                                         \
                                                                                                   \
		initStringInfo(sql);                                                                       \
		do                                                                                         \
		{                                                                                          \
			enlargeStringInfo(sql, needed);                                                        \
			va_start(arguments, format);                                                           \
			needed = appendStringInfoVA(sql, format, arguments);                                   \
			va_end(arguments);                                                                     \
		} while (needed > 0);                                                                      \
	} while (0)

static List *
execute(const char *sql)
{
	MemoryContext caller = CurrentMemoryContext;
	List *strings = NIL;

	SPI_connect();
	if (SPI_execute(sql, false, 0) < 0)
		elog(ERROR, "could not run: %s", sql);
	MemoryContextSwitchTo(caller);
	for (uint64 i = 0; SPI_tuptable != NULL && i < SPI_processed; i++)
		strings = lappend(strings, SPI_getvalue(SPI_tuptable->vals[i], SPI_tuptable->tupdesc, 1));
	SPI_finish();
	return strings;
}

void
sql_run(const char *format, ...)
{
	StringInfoData sql;

	FORMAT_INTO(&sql, format);
	execute(sql.data);
}

List *
sql_strings(const char *format, ...)
{
	StringInfoData sql;

	FORMAT_INTO(&sql, format);
	return execute(sql.data);
}

void
sql_set(const char *name, const char *value)
{
	set_config_option(name, value, PGC_SUSET, PGC_S_SESSION, GUC_ACTION_SAVE, true, 0, false);
}

void
sql_become(sql_role *saved, Oid role)
{
	GetUserIdAndSecContext(&saved->user, &saved->security);
	SetUserIdAndSecContext(role, saved->security | SECURITY_LOCAL_USERID_CHANGE |
	                                 SECURITY_NOFORCE_RLS |
	                                 (role != saved->user ? SECURITY_RESTRICTED_OPERATION : 0));
	saved->settings = NewGUCNestLevel();
	sql_set("search_path", "pg_catalog, pg_temp");
}

void
sql_revert(const sql_role *saved)
{
	AtEOXact_GUC(false, saved->settings);
	SetUserIdAndSecContext(saved->user, saved->security);
}
