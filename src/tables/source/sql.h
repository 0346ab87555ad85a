/* Writing SQL that means the same on any search_path, and running it as another role. */
#ifndef OPST_SQL_H
#define OPST_SQL_H

#include "server/compat.h"

/* Names, qualified and quoted. */
extern const char *sql_relation(Oid id);
extern const char *sql_type(Oid id);
extern const char *sql_operator(Oid id);
extern const char *sql_equality(Oid type);
extern const char *sql_role_name(Oid id);

extern Oid sql_owner(Oid relation);

/* The schema that opst is in, quoted. */
extern const char *sql_own_schema(void);

/* One of opst's functions or types. The function is InvalidOid if the catalog predates it. */
extern Oid sql_own_function(const char *name);
extern Oid sql_own_type(const char *name);

/* Whether the user may name what is in it. One who calls opst through a view need not. */
extern bool sql_may_name_own(void);

/* Runs statements that return no rows. */
extern void sql_run(const char *format, ...) pg_attribute_printf(1, 2);

/*
 * Runs DDL as a part of the current command, as CREATE TABLE does for its indexes. No event trigger
 * fires, so none runs with rights that were borrowed for this.
 */
extern void sql_define(const char *format, ...) pg_attribute_printf(1, 2);

/*
 * Runs `work` in a subtransaction. An error becomes a warning that begins with `failure`, if any.
 */
extern bool sql_attempt(void (*work)(void *arg), void *arg, const char *failure);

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

/* Acts as a role or a superuser, for statements that run no user's code. An error reverts it. */
extern void sql_become(sql_role *saved, Oid role);
extern void sql_become_superuser(sql_role *saved);

/*
 * Acts as a table's owner, exempt from its row security. The owner's triggers and functions may
 * need a search_path. They get the caller's if the caller has the owner's rights anyway, and
 * otherwise one that the caller cannot choose.
 */
extern void sql_become_owner(sql_role *saved, Oid table);

extern void sql_revert(const sql_role *saved);

#endif
