/* Conditions are on the result's text and instants, and a scope is of keys and raw times. */
#include "postgres.h"

#include "access/transam.h"
#include "miscadmin.h"
#include "parser/parse_coerce.h"
#include "utils/float.h"
#include "utils/lsyscache.h"

#include "tables/query/narrowing.h"

#define NODE_NAME "opst narrowing"

narrowing
narrowing_none(void)
{
	return (narrowing){{T_ExtensibleNode, NODE_NAME}, NIL, ALL_TIME, ALL_TIME, PG_UINT64_MAX};
}

narrowing
narrowing_of_call(FunctionCallInfo fcinfo)
{
	const Node *context = fcinfo->context;

	if (context != NULL && IsA(context, ExtensibleNode) &&
	    strcmp(((const ExtensibleNode *) context)->extnodename, NODE_NAME) == 0)
		return *(const narrowing *) context;
	return narrowing_none();
}

/* Whether the text of every sensor reads back as that sensor. */
static bool
texts_read_back(const sensor_kind *kind)
{
	Oid cast;

	if (kind->type != kind->column_type)
		return false;
	if (find_coercion_pathway(TEXTOID, kind->type, COERCION_EXPLICIT, &cast) ==
	        COERCION_PATH_FUNC &&
	    cast >= FirstNormalObjectId)
		return false;
	return TypeCategory(kind->type) == TYPCATEGORY_STRING || kind->type == INT4OID ||
	       kind->type == INT8OID || (DateStyle == USE_ISO_DATES && extra_float_digits > 0);
}

static void
keep_sensors(table_query *query, List *texts)
{
	sensor_kind *kind = &query->source.sensors;
	range_set *kept = palloc(sizeof(range_set));
	ListCell *cell;
	Datum key;

	ranges_begin(kept, kind);
	foreach (cell, texts)
	{
		CHECK_FOR_INTERRUPTS();
		if (sensor_try_key_of_text(kind, lfirst(cell), &key) &&
		    (query->sensors == NULL || ranges_name(query->sensors, key)))
			ranges_add(kept, key, ALL_TIME);
	}
	ranges_tidy(kept, 1);
	query->sensors = kept;
}

static time_range
raw_times(table_query *query, TimestampTz since, TimestampTz until)
{
	return axis_between(&query->source.axis, since, until);
}

void
narrowing_apply(const narrowing *narrow, table_query *query, uint32 reach)
{
	time_range starts = narrow->starts, ends = narrow->ends;
	ListCell *cell;

	if (time_is_empty(starts) || time_is_empty(ends) ||
	    (narrow->sensors != NIL && !source_has_sensor(&query->source)))
	{
		query->times = NO_TIME;
		return;
	}
	foreach (cell, narrow->sensors)
		if (texts_read_back(&query->source.sensors))
			keep_sensors(query, lfirst(cell));

	/* A sensor is spelt as in its first row within the scope, so that row must stay in it. */
	if (query->source.sensors.has_spellings)
		starts.first = ends.first = DT_NOBEGIN;
	query->times = time_overlap(query->times, raw_times(query, starts.first, ends.last));

	/* A window that starts by one time and ends from a later one meets the first of them. */
	query->meets =
		time_overlap(query->times, (time_range){raw_times(query, ends.first, DT_NOEND).first,
	                                            raw_times(query, DT_NOBEGIN, starts.last).last});
	query->meets.first = Min(query->meets.first, query->meets.last);
	query->reach = reach;
	if (query->meets.last < query->times.first)
		query->times = NO_TIME;
	query->has_margins = !time_covers(query->meets, query->times) && !query->source.holds_series;
}
