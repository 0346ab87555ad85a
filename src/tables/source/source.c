/* Finds and checks a source's columns. */
#include "postgres.h"

#include "access/relation.h"
#include "access/transam.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_namespace.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/rls.h"

#include "tables/source/citus.h"
#include "tables/source/source.h"

extern PGDLLEXPORT Datum opseries_in(PG_FUNCTION_ARGS);

const char *const source_default_names[] = {"sensor", "ts", "value"};

static const char *const arguments[] = {"sensor_column", "time_column", "value_column"};
static const char *const needs[] = {
	"A sensor is a column of a type with equality, or several, as in 'site, \"Metric name\"'.",
	"A time must be a timestamptz, timestamp, date or integer.",
	"A value must be a number or an opseries."};

Relation
source_lock(Oid id, LOCKMODE mode)
{
	Relation table = try_relation_open(id, mode);

	if (table == NULL)
		ereport(ERROR, (errcode(ERRCODE_UNDEFINED_TABLE),
		                errmsg("relation with OID %u does not exist", id),
		                errhint("Name a table or a view.")));
	if (strchr("rpvmf", table->rd_rel->relkind) == NULL)
		ereport(ERROR, (errcode(ERRCODE_WRONG_OBJECT_TYPE),
		                errmsg("\"%s\" is not a table or a view", RelationGetRelationName(table)),
		                errhint("Name one with a time column and a value column.")));
	return table;
}

/* By its input function, since the extension may be in any schema. */
bool
source_type_is_series(Oid type)
{
	Oid input, parameter;
	FmgrInfo function;

	if (type < FirstNormalObjectId)
		return false;
	getTypeInputInfo(type, &input, &parameter);
	fmgr_info(input, &function);
	return function.fn_addr == opseries_in;
}

static bool
will_do(column_role role, Oid type)
{
	if (role == COLUMN_SENSOR)
		return sensor_type_will_do(type);
	if (role == COLUMN_TIME)
		return axis_type_will_do(type);
	return type == FLOAT8OID || type == FLOAT4OID || type == NUMERICOID || type == INT2OID ||
	       type == INT4OID || type == INT8OID || source_type_is_series(type);
}

static Form_pg_attribute
attribute_named(Relation table, const char *name)
{
	for (int i = 0; i < RelationGetNumberOfAttributes(table); i++)
	{
		Form_pg_attribute attribute = TupleDescAttr(RelationGetDescr(table), i);

		if (!attribute->attisdropped && strcmp(NameStr(attribute->attname), name) == 0)
			return attribute;
	}
	return NULL;
}

static void __attribute__((noreturn))
refuse_column(Relation table, column_role role, const char *name)
{
	Form_pg_attribute named = attribute_named(table, name);
	StringInfoData others;

	initStringInfo(&others);
	for (int i = 0; i < RelationGetNumberOfAttributes(table); i++)
	{
		Form_pg_attribute attribute = TupleDescAttr(RelationGetDescr(table), i);

		if (!attribute->attisdropped && will_do(role, getBaseType(attribute->atttypid)))
			appendStringInfo(&others, "%s%s", others.len > 0 ? ", " : "",
			                 quote_literal_cstr(NameStr(attribute->attname)));
	}
	ereport(ERROR,
	        (errcode(named != NULL ? ERRCODE_DATATYPE_MISMATCH : ERRCODE_UNDEFINED_COLUMN),
	         named != NULL
	             ? errmsg("column \"%s\" of \"%s\" is of type %s", name,
	                      RelationGetRelationName(table), format_type_be(named->atttypid))
	             : errmsg("\"%s\" has no column \"%s\"", RelationGetRelationName(table), name),
	         errdetail("%s", needs[role]),
	         others.len > 0 ? errhint("Give %s one of: %s.", arguments[role], others.data)
	                        : errhint("No column would do as %s. Make a view that has one.",
	                                  arguments[role])));
}

static void
set_axis(source_table *source, const source_choice *choice)
{
	source->axis = (time_axis){.type = source->holds_series ? TIMESTAMPTZOID
	                                                        : source->columns[COLUMN_TIME].type,
	                           .per_second = choice->per_second,
	                           .zone = choice->zone};
}

/* Returns NULL unless the column is there and will do. */
static Form_pg_attribute
find_column(source_column *column, Relation table, column_role role, const char *name)
{
	Form_pg_attribute attribute = attribute_named(table, name);
	Oid type = attribute != NULL ? getBaseType(attribute->atttypid) : InvalidOid;

	if (attribute == NULL || !will_do(role, type))
		return NULL;
	*column = (source_column){attribute->attnum, pstrdup(name), type, type != attribute->atttypid};
	return attribute;
}

/* Returns the name of a column that will not do, or NULL. */
static const char *
describe_sensor(source_table *source, Relation table, const char *name)
{
	List *names = compound_names(source->id, name);
	source_column column;
	compound_key *key = NULL;
	ListCell *cell;

	if (list_length(names) > COMPOUND_MOST_COLUMNS)
		ereport(ERROR, (errcode(ERRCODE_TOO_MANY_COLUMNS),
		                errmsg("sensor_column may name at most %d columns", COMPOUND_MOST_COLUMNS),
		                errhint("Join some of them in a view or a generated column.")));
	if (list_length(names) > 1)
		key = compound_begin(list_length(names));
	foreach (cell, names)
	{
		Form_pg_attribute attribute = find_column(&column, table, COLUMN_SENSOR, lfirst(cell));
		int32 modifier;

		if (attribute == NULL)
			return lfirst(cell);
		if (key == NULL)
		{
			source->columns[COLUMN_SENSOR] = column;
			sensor_kind_begin(&source->sensors, column.type, attribute->attcollation);
			return NULL;
		}
		modifier = attribute->atttypmod;
		getBaseTypeAndTypmod(attribute->atttypid, &modifier);
		compound_add(key, column, modifier, attribute->attcollation);
	}
	compound_sign(key, source->id);
	source->columns[COLUMN_SENSOR] =
		(source_column){COMPOUND_COLUMN, pstrdup(name), TEXTOID, false};
	sensor_kind_begin(&source->sensors, TEXTOID, C_COLLATION_OID);
	source->sensors.compound = key;
	return NULL;
}

/* Returns the name of the first column that will not do, and sets its role. */
static const char *
describe(source_table *source, Relation table, const source_choice *choice, column_role *role)
{
	*source = (source_table){
		.id = RelationGetRelid(table),
		.owner = table->rd_rel->relowner,
		.on_citus = citus_has_table(RelationGetRelid(table)),
		.name = quote_qualified_identifier(get_namespace_name(RelationGetNamespace(table)),
	                                       RelationGetRelationName(table))};
	for (*role = COLUMN_VALUE; *role > COLUMN_SENSOR && !source->holds_series; (*role)--)
	{
		const char *name = choice->names[*role];

		if (name != NULL && find_column(&source->columns[*role], table, *role, name) == NULL)
			return name;
		source->holds_series = source_type_is_series(source->columns[COLUMN_VALUE].type);
	}
	set_axis(source, choice);
	*role = COLUMN_SENSOR;
	if (choice->names[COLUMN_SENSOR] != NULL)
		return describe_sensor(source, table, choice->names[COLUMN_SENSOR]);
	sensor_kind_begin(&source->sensors, InvalidOid, InvalidOid);
	return NULL;
}

void
source_describe(source_table *source, Relation table, const source_choice *choice)
{
	column_role role;
	const char *wrong = describe(source, table, choice, &role);

	if (wrong != NULL)
		refuse_column(table, role, wrong);
}

bool
source_try_describe(source_table *source, Relation table, const source_choice *choice)
{
	column_role role;

	return describe(source, table, choice, &role) == NULL;
}

bool
source_of_types(source_table *source, const source_choice *choice, const Oid *types)
{
	*source = (source_table){0};
	for (int role = 0; role < COLUMN_ROLES; role++)
	{
		Oid type = getBaseType(types[role]);

		if (choice->names[role] == NULL)
			continue;
		if (!will_do(role, type))
			return false;
		source->columns[role] =
			(source_column){(AttrNumber) (role + 1), choice->names[role], type, false};
	}
	source->holds_series = source_type_is_series(source->columns[COLUMN_VALUE].type);
	sensor_kind_begin(&source->sensors, source->columns[COLUMN_SENSOR].type, C_COLLATION_OID);
	set_axis(source, choice);
	return choice->names[COLUMN_VALUE] != NULL &&
	       source->holds_series == (choice->names[COLUMN_TIME] == NULL);
}

static bool
may_read(const source_table *source, const source_column *column, Oid role)
{
	return column->number == InvalidAttrNumber ||
	       pg_attribute_aclcheck(source->id, column->number, role, ACL_SELECT) == ACLCHECK_OK;
}

bool
source_is_readable(const source_table *source, Oid role)
{
	if (COMPAT_SCHEMA_ACLCHECK(get_rel_namespace(source->id), role, ACL_USAGE) != ACLCHECK_OK)
		return false;
	if (pg_class_aclcheck(source->id, role, ACL_SELECT) == ACLCHECK_OK)
		return true;
	for (int i = 0; i < source_sensor_columns(source); i++)
		if (!may_read(source, source_sensor_column(source, i), role))
			return false;
	return may_read(source, &source->columns[COLUMN_TIME], role) &&
	       may_read(source, &source->columns[COLUMN_VALUE], role);
}

bool
source_is_wholly_readable(const source_table *source, Oid role)
{
	return source_is_readable(source, role) &&
	       check_enable_rls(source->id, role, true) != RLS_ENABLED;
}
