/*
 * amvalidate: a class needs one support function, and the operator of the relation that it names.
 */
#include "postgres.h"

#include "access/amvalidate.h"
#include "access/htup_details.h"
#include "catalog/pg_amop.h"
#include "catalog/pg_amproc.h"
#include "catalog/pg_opclass.h"
#include "catalog/pg_type.h"
#include "utils/catcache.h"
#include "utils/lsyscache.h"
#include "utils/regproc.h"
#include "utils/syscache.h"

#include "index/am.h"

extern PGDLLEXPORT Datum op_contains(PG_FUNCTION_ARGS);
extern PGDLLEXPORT Datum op_contains_cartesian(PG_FUNCTION_ARGS);

static bool
complain(Form_pg_opclass class, const char *fault, const char *object)
{
	ereport(INFO, (errcode(ERRCODE_INVALID_OBJECT_DEFINITION),
	               errmsg("operator class \"%s\" of access method opst %s %s",
	                      NameStr(class->opcname), fault, object)));
	return false;
}

/* Sets *relation if the class has a sound support function. */
static bool
check_functions(Form_pg_opclass class, int *relation)
{
	CatCList *list = SearchSysCacheList1(AMPROCNUM, ObjectIdGetDatum(class->opcfamily));
	bool valid = true;

	for (int i = 0; i < list->n_members; i++)
	{
		Form_pg_amproc function = (Form_pg_amproc) GETSTRUCT(&list->members[i]->tuple);

		if (function->amprocnum != RELATION_SUPPORT_FUNCTION ||
		    !check_amproc_signature(function->amproc, INT4OID, true, 1, 1, INTERNALOID))
			valid = complain(class, "cannot use function", format_procedure(function->amproc));
		else if (function->amproclefttype == class->opcintype)
			*relation = DatumGetInt32(OidFunctionCall1(function->amproc, PointerGetDatum(NULL)));
	}
	ReleaseCatCacheList(list);
	if (*relation != MATCH_ORDER && *relation != MATCH_CARTESIAN)
		valid = complain(class, "is missing", "a support function that names its relation");
	return valid;
}

/* The index never rechecks, so the operator must be exactly the one that it implements. */
static bool
check_operators(Form_pg_opclass class, int relation)
{
	CatCList *list = SearchSysCacheList1(AMOPSTRATEGY, ObjectIdGetDatum(class->opcfamily));
	bool valid = true, found = false;

	for (int i = 0; i < list->n_members; i++)
	{
		Form_pg_amop member = (Form_pg_amop) GETSTRUCT(&list->members[i]->tuple);
		FmgrInfo function;

		fmgr_info(get_opcode(member->amopopr), &function);
		if (member->amopstrategy != STRATEGY_OF(relation) || member->amoppurpose != AMOP_SEARCH ||
		    function.fn_addr != (relation == MATCH_ORDER ? op_contains : op_contains_cartesian))
			valid = complain(class, "cannot use operator", format_operator(member->amopopr));
		else
			found |= member->amoplefttype == class->opcintype;
	}
	ReleaseCatCacheList(list);
	return found ? valid : complain(class, "is missing", "the operator of its relation");
}

bool
validate_class(Oid class_id)
{
	HeapTuple row = SearchSysCache1(CLAOID, ObjectIdGetDatum(class_id));
	int relation = -1;
	bool valid;

	if (!HeapTupleIsValid(row))
		elog(ERROR, "cache lookup failed for operator class %u", class_id);
	valid = check_functions((Form_pg_opclass) GETSTRUCT(row), &relation);
	valid &= check_operators((Form_pg_opclass) GETSTRUCT(row), relation);
	ReleaseSysCache(row);
	return valid;
}
