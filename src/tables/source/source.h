/* A user's table or view, and the columns that hold its sensors, times and values. */
#ifndef OPST_SOURCE_H
#define OPST_SOURCE_H

#include "server/compat.h"
#include "utils/relcache.h"

#include "tables/source/compound_key.h"
#include "tables/source/time_axis.h"

typedef enum column_role
{
	COLUMN_SENSOR,
	COLUMN_TIME,
	COLUMN_VALUE,
	COLUMN_ROLES
} column_role;

typedef struct source_table
{
	Oid id, owner;
	const char *name; /* qualified and quoted */
	source_column columns[COLUMN_ROLES];
	bool holds_series; /* the value is an opseries, which brings its own times */
	bool on_citus;     /* Citus is known to fetch some of its rows */
	sensor_kind sensors;
	time_axis axis;
} source_table;

static inline bool
source_has_sensor(const source_table *source)
{
	return source->columns[COLUMN_SENSOR].name != NULL;
}

/* The columns of the key: none, the sensor's, or those of a compound key. */
static inline int
source_sensor_columns(const source_table *source)
{
	return source->sensors.compound != NULL ? source->sensors.compound->count
	                                        : source_has_sensor(source);
}

static inline const source_column *
source_sensor_column(const source_table *source, int number)
{
	return source->sensors.compound != NULL ? &source->sensors.compound->columns[number]
	                                        : &source->columns[COLUMN_SENSOR];
}

/* Which columns to use. A NULL sensor is none, and it may be a list: see compound_key.h. */
typedef struct source_choice
{
	const char *names[COLUMN_ROLES];
	int64 per_second;
	pg_tz *zone;
} source_choice;

extern const char *const source_default_names[COLUMN_ROLES];

/* Locks a table or view that a user has named, and refuses anything else. */
extern Relation source_lock(Oid id, LOCKMODE mode);

/* Refuses a column that is missing or of the wrong type, and lists those that would do. */
extern void source_describe(source_table *source, Relation table, const source_choice *choice);

/* The same, but it returns false in place of that error. */
extern bool source_try_describe(source_table *source, Relation table, const source_choice *choice);

/* The same for rows that come with no table. `types` are by role. */
extern bool source_of_types(source_table *source, const source_choice *choice, const Oid *types);

/* Whether a query by a role could name the table and read the columns. */
extern bool source_is_readable(const source_table *source, Oid role);

/* Whether it would also see every row. */
extern bool source_is_wholly_readable(const source_table *source, Oid role);

extern bool source_type_is_series(Oid type);

#endif
