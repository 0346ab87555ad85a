/* Writing SQL that means the same on any search_path, and running it as another role. */
#ifndef OPST_SQL_H
#define OPST_SQL_H

#include "server/compat.h"

/* Names, qualified and quoted. */
extern const char *sql_relation(Oid id);
extern const char *sql_type(Oid id);
extern const char *sql_operator(Oid id);
extern const char *sql_role_name(Oid id);

extern Oid sql_owner(Oid relation);

/* The schema that opst is in, quoted. */
extern const char *sql_own_schema(void);

/* Whether the user may name what is in it. One who calls opst through a view need not. */
extern bool sql_may_name_own(void);

/* Runs statements that return no rows. */
extern void sql_run(const char *format, ...) pg_attribute_printf(1, 2);

/* The first column of a query's rows, as strings. */
extern List *sql_strings(const char *format, ...) pg_attribute_printf(1, 2);

/*
 * Changes a setting, with a superuser's right, until the nest level that the caller has begun ends.
 */
extern void sql_set(const char *name, const char *value);

typedef struct sql_role
{
	Oid user;
	int security, settings;
} sql_role;

/*
 * Acts as a role, with a safe search_path, and exempt from the row security of its own tables. An
 * error reverts it.
 */
extern void sql_become(sql_role *saved, Oid role);
extern void sql_revert(const sql_role *saved);

#endif
