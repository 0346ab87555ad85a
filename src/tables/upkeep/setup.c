/*
 * Sets up a newly followed column. Its state is written at once, so that a missing one means a
 * restore or a loss.
 */
#include "postgres.h"

#include "tables/upkeep/setup.h"
#include "tables/upkeep/storage.h"
#include "tables/upkeep/triggers.h"

const char *
setup_zone_name(const char *given)
{
	const char *name = pg_get_timezone_name(calendar_zone_or_abbreviation(given));

	return strcmp(name, "<+00>-00") == 0 ? "UTC" : name;
}

void
setup_column(followed *follow, const source_table *source, Oid schema, Oid creator)
{
	follow->id = follow->key;
	while (followed_with_id(followed_list(follow->source, NULL), follow->id) != NULL)
		follow->id = psprintf("%sx", follow->id);
	triggers_write_settings(follow);
	storage_create_missing(follow, source, schema, creator);
	triggers_watch_all(follow, ShareRowExclusiveLock);
	follow->state = follow_state_empty();
	follow->state.facts.columns = follow_state_columns_of(source);
	follow->state.facts.pieces_table = parts_fingerprint(followed_part(follow, PART_PIECES));
	follow_state_write(&follow->state, followed_part(follow, PART_STATE));
}
