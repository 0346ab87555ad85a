/* Gives _matches, _days and _changes the new type of a sensor column. */
#ifndef OPST_RETYPE_H
#define OPST_RETYPE_H

#include "tables/stored/followed.h"

/*
 * It does nothing if the part has that type. If a user's view keeps it from changing, it warns, and
 * the sensors are converted as they are read or written. Returns a view that was made anew, which
 * the caller ties; or InvalidOid.
 */
extern Oid retype_part(const followed *follow, const source_table *source, follow_part part);

#endif
