/* Matching many patterns: op_match_any, op_counts and op_match_tree. */
#include "postgres.h"

#include "catalog/pg_type.h"

#include "core/base/sort.h"
#include "core/heap/forest.h"
#include "functions/support/call.h"
#include "functions/support/prepared.h"
#include "server/settings.h"
#include "types/arrays.h"
#include "types/pattern.h"
#include "types/series.h"

typedef struct pattern_list
{
	set_input *inputs;
	int count;
	pattern_set *set;
} pattern_list;

/* A NULL element keeps its number and matches nothing. */
static pattern_list *
read_patterns(Datum array)
{
	pattern_list *list = palloc(sizeof(pattern_list));
	ArrayType *patterns = DatumGetArrayTypeP(array);
	array_cursor cursor;
	Datum element;

	list->count = arrays_begin(&cursor, patterns);
	host_expect((size_t) list->count * SET_PATTERN_BYTES +
	            (size_t) ARR_SIZE(patterns) * SET_BYTE_BYTES);
	list->inputs = HOST_NEW_ZERO(set_input, list->count);
	for (int i = 0; i < list->count; i++)
		if (arrays_next(&cursor, &element))
			list->inputs[i].ranks = pattern_read(element, &list->inputs[i].length);
	return list;
}

static void *
prepare_set(Datum array, match_relation relation)
{
	pattern_list *list = read_patterns(array);

	list->set = set_prepare(list->inputs, list->count, relation, (set_method) settings_set_method);
	return list;
}

static pattern_list *
set_argument(FunctionCallInfo fcinfo)
{
	return prepared_argument(fcinfo, 1, call_relation(PG_GETARG_DATUM(2)), prepare_set);
}

typedef struct match_rows
{
	call_rows rows;
	store_reader series;
} match_rows;

static void
put_match(void *arg, uint32 input, uint32 start, uint32 length)
{
	match_rows *out = arg;

	call_put(&out->rows, Int32GetDatum(input + 1));
	call_put_window(&out->rows, &out->series, start, length);
	call_end_row(&out->rows);
}

SCOPED_FUNCTION(op_match_any, RETURNS_VALUE)
{
	match_rows out;

	call_rows_begin(&out.rows, fcinfo);
	series_open(&out.series, PG_GETARG_DATUM(0));
	set_match(set_argument(fcinfo)->set, &out.series, put_match, &out);
	return (Datum) 0;
}

SCOPED_FUNCTION(op_counts, RETURNS_VARLENA)
{
	pattern_list *list = set_argument(fcinfo);
	uint64 *counts = HOST_NEW(uint64, list->count);
	Datum *elements = HOST_NEW(Datum, list->count);
	bool *nulls = HOST_NEW(bool, list->count);
	store_reader series;
	int first = 1;

	series_open(&series, PG_GETARG_DATUM(0));
	set_count(list->set, &series, counts);
	for (int i = 0; i < list->count; i++)
	{
		elements[i] = Int64GetDatum((int64) counts[i]);
		nulls[i] = list->inputs[i].length == 0;
	}
	PG_RETURN_ARRAYTYPE_P(construct_md_array(elements, nulls, 1, &list->count, &first, INT8OID,
	                                         sizeof(int64), FLOAT8PASSBYVAL, TYPALIGN_DOUBLE));
}

/* A node's number is its subscript in `parents`, of which `first` is the lowest. */
static void
read_forest(forest *trees, ArrayType *parent_array, ArrayType *value_array, int first)
{
	array_cursor cursor;
	int count = arrays_begin(&cursor, parent_array), value_count;
	double *values = arrays_read_values(value_array, &value_count);
	uint32 *parents, *ranks, looping;
	Datum parent;

	arrays_check_same_length("parents", count, "vals", value_count);
	parents = HOST_NEW(uint32, count);
	ranks = HOST_NEW(uint32, count);
	for (int i = 0; i < count; i++)
	{
		parents[i] = FOREST_NONE;
		if (!arrays_next(&cursor, &parent))
			continue;
		if (DatumGetInt32(parent) < first || DatumGetInt32(parent) >= first + count)
			ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			                errmsg("parent %d of node %d is out of range", DatumGetInt32(parent),
			                       first + i),
			                errhint("Nodes are numbered %d to %d, and a root's parent is NULL.",
			                        first, first + count - 1)));
		parents[i] = DatumGetInt32(parent) - first;
	}
	sort_rank_values(values, count, ranks);
	pfree(values);
	looping = forest_prepare(trees, parents, ranks, count);
	if (looping != FOREST_NONE)
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		                errmsg("node %d is in a cycle of parents", first + (int) looping),
		                errhint("Every node must lead up to a root, whose parent is NULL.")));
}

typedef struct path_rows
{
	call_rows rows;
	int first_node;
} path_rows;

static void
put_path(void *arg, uint32 input, uint32 node)
{
	path_rows *out = arg;

	call_put(&out->rows, Int32GetDatum(input + 1));
	call_put(&out->rows, Int32GetDatum(out->first_node + (int) node));
	call_end_row(&out->rows);
}

SCOPED_FUNCTION(op_match_tree, RETURNS_VALUE)
{
	match_relation relation =
		call_relation_except(PG_GETARG_DATUM(3), MATCH_TREND, "op_match_tree");
	pattern_list *list = read_patterns(PG_GETARG_DATUM(2));
	ArrayType *parents = PG_GETARG_ARRAYTYPE_P(0);
	path_rows out = {.first_node = ARR_NDIM(parents) > 0 ? ARR_LBOUND(parents)[0] : 1};
	forest trees;

	call_rows_begin(&out.rows, fcinfo);
	read_forest(&trees, parents, PG_GETARG_ARRAYTYPE_P(1), out.first_node);
	forest_match(&trees, list->inputs, list->count, relation, put_path, &out);
	return (Datum) 0;
}
