/* The units are a thousand apart, so only one of them gives a time between 1973 and 5138. */
#include "postgres.h"

#include "catalog/pg_class.h"
#include "utils/lsyscache.h"

#include "tables/source/row_query.h"
#include "tables/source/time_unit.h"

bool
time_unit_is_in_doubt(const source_table *source)
{
	return source->axis.type == INT8OID && source->axis.per_second == 1;
}

const char *
time_unit_of_rows(source_table *source, time_range likely)
{
	int64 time = 0;

	/* A query with no bounds would lock every partition. */
	likely.last = Min(likely.last, TIME_UNIT_LEAST_MILLISECONDS - 1);
	if (likely.first > 0 && get_rel_relkind(source->id) == RELKIND_PARTITIONED_TABLE &&
	    row_query_middle_time(source, likely, &time))
		return "s";
	row_query_middle_time(source, ALL_TIME, &time);
	return time < TIME_UNIT_LEAST_MILLISECONDS             ? "s"
	       : time < TIME_UNIT_LEAST_MILLISECONDS * 1000    ? "ms"
	       : time < TIME_UNIT_LEAST_MILLISECONDS * 1000000 ? "us"
	                                                       : "ns";
}
