/* Quotes names, and runs SQL through SPI. */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/dependency.h"
#include "catalog/namespace.h"
#include "catalog/pg_authid.h"
#include "catalog/pg_class.h"
#include "catalog/pg_extension.h"
#include "catalog/pg_namespace.h"
#include "catalog/pg_operator.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "commands/extension.h"
#include "executor/spi.h"
#include "miscadmin.h"
#include "parser/analyze.h"
#include "tcop/utility.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/catcache.h"
#include "utils/fmgroids.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"
#include "utils/typcache.h"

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
sql_equality(Oid type)
{
	return sql_operator(lookup_type_cache(type, TYPECACHE_EQ_OPR)->eq_opr);
}

const char *
sql_role_name(Oid id)
{
	return id == ACL_ID_PUBLIC ? "PUBLIC" : quote_identifier(GetUserNameFromId(id, false));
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

Oid
sql_own_function(const char *name)
{
	CatCList *named = SearchSysCacheList1(PROCNAMEARGSNSP, CStringGetDatum(name));
	Oid schema = own_schema(), extension = get_extension_oid("opst", false), found = InvalidOid;

	for (int i = 0; i < named->n_members; i++)
	{
		Form_pg_proc function = (Form_pg_proc) GETSTRUCT(&named->members[i]->tuple);

		if (function->pronamespace == schema &&
		    getExtensionOfObject(ProcedureRelationId, function->oid) == extension)
			found = function->oid;
	}
	ReleaseSysCacheList(named);
	return found;
}

Oid
sql_own_type(const char *name)
{
	return GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid, CStringGetDatum(name),
	                       ObjectIdGetDatum(own_schema()));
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

void
sql_define(const char *format, ...)
{
	StringInfoData sql;
	ListCell *cell;

	FORMAT_INTO(&sql, format);
	foreach (cell, pg_parse_query(sql.data))
	{
		Query *query;

		PushActiveSnapshot(GetTransactionSnapshot());
		query = parse_analyze_fixedparams(lfirst(cell), sql.data, NULL, 0, NULL);
		ProcessUtility(linitial(pg_plan_queries(list_make1(query), sql.data, 0, NULL)), sql.data,
		               false, PROCESS_UTILITY_SUBCOMMAND, NULL, NULL, None_Receiver, NULL);
		PopActiveSnapshot();
		CommandCounterIncrement();
	}
}

bool
sql_attempt(void (*work)(void *arg), void *arg, const char *failure)
{
	MemoryContext context = CurrentMemoryContext;
	ResourceOwner owner = CurrentResourceOwner;
	ErrorData *volatile error = NULL;

	BeginInternalSubTransaction(NULL);
	MemoryContextSwitchTo(context);
	PG_TRY();
	{
		work(arg);
		ReleaseCurrentSubTransaction();
	}
	PG_CATCH();
	{
		MemoryContextSwitchTo(context);
		error = CopyErrorData();
		FlushErrorState();
		RollbackAndReleaseCurrentSubTransaction();
	}
	PG_END_TRY();
	MemoryContextSwitchTo(context);
	CurrentResourceOwner = owner;
	if (error == NULL)
		return true;
	if (error->sqlerrcode == ERRCODE_QUERY_CANCELED)
		ReThrowError(error);
	if (failure != NULL)
		ereport(WARNING, (errcode(error->sqlerrcode), errmsg("%s: %s", failure, error->message),
		                  error->detail != NULL ? errdetail_internal("%s", error->detail) : 0,
		                  errhint("Remove the cause, and call op_refresh.")));
	return false;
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

static void
become(sql_role *saved, Oid role, const char *path)
{
	GetUserIdAndSecContext(&saved->user, &saved->security);
	SetUserIdAndSecContext(role, saved->security | SECURITY_LOCAL_USERID_CHANGE |
	                                 SECURITY_NOFORCE_RLS |
	                                 (role != saved->user ? SECURITY_RESTRICTED_OPERATION : 0));
	saved->settings = NewGUCNestLevel();
	sql_set("search_path", path);
}

void
sql_become(sql_role *saved, Oid role)
{
	become(saved, role, "pg_catalog, pg_temp");
}

void
sql_become_superuser(sql_role *saved)
{
	sql_become(saved, BOOTSTRAP_SUPERUSERID);
}

/* pg_catalog comes first, so that no operator can stand in for one that opst's own SQL uses. */
void
sql_become_owner(sql_role *saved, Oid table)
{
	Oid owner = sql_owner(table);
	const char *path = namespace_search_path;

	if (!has_privs_of_role(GetUserId(), owner))
		path = psprintf("\"$user\", %s, public, pg_temp",
		                quote_identifier(get_namespace_name(get_rel_namespace(table))));
	become(saved, owner,
	       psprintf("pg_catalog%s%s", path[strspn(path, " ")] != '\0' ? ", " : "", path));
}

void
sql_revert(const sql_role *saved)
{
	AtEOXact_GUC(false, saved->settings);
	SetUserIdAndSecContext(saved->user, saved->security);
}
