/* Sets a column up to be followed. The caller has checked privileges, and keeps writers out. */
#ifndef OPST_SETUP_H
#define OPST_SETUP_H

#include "tables/stored/followed.h"

/* As AT TIME ZONE reads it, under a name that means the same whatever the abbreviations are. */
extern const char *setup_zone_name(const char *given);

/*
 * Makes the triggers, and the parts that are missing: see storage_create_missing. It sets the id.
 */
extern void setup_column(followed *follow, const source_table *source, Oid schema, Oid creator);

#endif
