/*
 * Works out which rows a query must read because the pieces may not have them, from the state, the
 * leaves and the log.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/xact.h"
#include "access/xlog.h"
#include "common/hashfn.h"
#include "storage/bufmgr.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "tables/source/sql.h"
#include "tables/stored/debts.h"
#include "tables/stored/pieces.h"
#include "tables/stored/stale.h"

static const char *
doubt_of_pieces(const followed *follow, const source_table *source)
{
	Oid pieces = followed_part(follow, PART_PIECES);

	if (!OidIsValid(follow->state.facts.columns.types[COLUMN_VALUE]))
		return "it has been restored, or its state has been lost";
	if (!follow_state_same_columns(&follow->state.facts.columns, source))
		return "a column has been changed";
	if (parts_fingerprint(pieces) != follow->state.facts.pieces_table ||
	    !pieces_are_sound(pieces, &source->sensors))
		return "its stored points have been emptied, rewritten or altered";
	if (sql_owner(pieces) != source->owner)
		return "the table has a new owner";
	return NULL;
}

bool
stale_pieces_are_whole(const followed *follow, const source_table *source)
{
	return !follow->is_earlier && doubt_of_pieces(follow, source) == NULL &&
	       time_is_empty(follow->state.facts.building);
}

uint64
stale_matches_fingerprint(const followed *follow)
{
	Oid matches = followed_part(follow, PART_MATCHES);

	if (OidIsValid(matches) && get_rel_persistence(matches) == RELPERSISTENCE_UNLOGGED)
		return hash_combine64(parts_fingerprint(matches), leaves_server_run());
	return parts_fingerprint(matches);
}

/*
 * Whether _matches was truncated or lost. VACUUM FULL of an emptied table also leaves a new empty
 * file, but it sets reltuples.
 */
bool
stale_matches_were_emptied(const followed *follow)
{
	Oid id = followed_part(follow, PART_MATCHES);
	uint64 recorded = follow->state.facts.matches_table;
	Relation matches;
	bool emptied;

	if (recorded == 0 || recorded == stale_matches_fingerprint(follow) || !OidIsValid(id) ||
	    RecoveryInProgress())
		return false;
	matches = table_open(id, AccessShareLock);
	emptied = RelationGetNumberOfBlocks(matches) == 0 &&
	          (matches->rd_rel->reltuples < 0 || !RelationIsPermanent(matches));
	table_close(matches, NoLock);
	return emptied;
}

static const char *
doubt_with(const followed *follow, const source_table *source, const leaf_list *leaves,
           log_address log)
{
	const follow_facts *facts = &follow->state.facts;
	const char *reason;

	if (follow->is_earlier || facts->was_moved)
		return "it was followed under an earlier release";
	reason = doubt_of_pieces(follow, source);
	if (reason != NULL)
		return reason;
	if (TIMESTAMP_NOT_FINITE(facts->refreshed_at) && time_is_empty(facts->building))
		return "it has not been refreshed";
	if (change_log_fingerprint(log) != facts->log)
		return "its log has been emptied, rewritten or altered";
	return leaves->problem;
}

const char *
stale_doubt(const followed *follow, const source_table *source, const leaf_list *leaves)
{
	return doubt_with(follow, source, leaves, change_log_address(follow));
}

typedef struct change_reader
{
	range_set *changes;
	int64 columns, latest;
	bool has_other_columns;
} change_reader;

static void
add_entry(void *arg, const log_entry *entry)
{
	change_reader *reader = arg;
	time_range times = entry->times;
	Datum key;

	reader->has_other_columns |= entry->sensor.columns != reader->columns;
	if (reader->has_other_columns || entry->level < 0)
		return;

	/* Nothing is stored past the latest point, so a sensor's changes there are one range. */
	if (times.first > reader->latest)
		times.first = reader->latest + 1;
	key = sensor_of_bytes(reader->changes->kind, PointerGetDatum(entry->sensor.bytes));
	ranges_add(reader->changes, key, times);
	sensor_free(reader->changes->kind, key);
	ranges_keep_small(reader->changes, CHANGE_RANGES);
}

static void
add_entries(change_reader *reader, change_log *log, const log_sensor *sensor)
{
	log_cursor at;

	change_log_begin(&at, log, GetActiveSnapshot(), sensor, true);
	while (!reader->has_other_columns && change_log_next(&at))
		add_entry(reader, &at.entry);
	change_log_end(&at);
}

/* Returns false if the log puts every row in doubt. */
static bool
read_log(change_reader *reader, change_log *log, const source_table *source,
         const range_set *sensors)
{
	debts_each(RelationGetRelid(log->table), add_entry, reader);
	if (sensors == NULL || !sensor_hash_is_exact(&source->sensors))
		add_entries(reader, log, NULL);
	else if (change_log_has_other_columns(log, GetActiveSnapshot(), reader->columns))
		return false;
	else
		for (size_t i = 0; i < sensors->count; i++)
		{
			log_sensor sensor = change_log_sensor(source, sensors->ranges[i].key);

			add_entries(reader, log, &sensor);
			pfree(sensor.bytes);
		}
	return !reader->has_other_columns;
}

static const char *
doubt_of_transaction(const followed *follow, const leaf_list *leaves)
{
	if (leaves->has_pending)
		return "a statement is changing it";

	/* A refresh reads the latest rows, which a transaction with one snapshot must not see. */
	if (IsolationUsesXactSnapshot() && TransactionIdIsCurrentTransactionId(follow->state.writer))
		return "it was refreshed after this transaction's snapshot";

	/* Locks on the log are by sensor, and would fail writers that locks on the rows would not. */
	if (change_log_tracks_reads() &&
	    (!time_is_all(leaves->times) ||
	     (leaves->sensors != NULL && !sensor_hash_is_exact(leaves->sensors->kind))))
		return "a serializable transaction asks for a part of it";
	return NULL;
}

const char *
stale_ranges(const followed *follow, source_table *source, time_range times,
             const range_set *sensors, range_set *changes)
{
	const follow_facts *facts = &follow->state.facts;
	change_reader reader = {changes, change_log_columns_of(source), facts->stored.last, false};
	log_address address = change_log_address(follow);
	leaf_list leaves = {0};
	const char *reason;
	change_log log;

	/* Both are locked first, so that what is found of them stays true. */
	bool has_log = change_log_open(&log, address, AccessShareLock);

	pieces_lock(followed_part(follow, PART_PIECES));
	ranges_begin(changes, &source->sensors);
	if (has_log)
		leaves_list(&leaves, follow, source, times, sensors);
	reason = doubt_with(follow, source, &leaves, has_log ? address : (log_address){0});
	if (reason == NULL)
		reason = doubt_of_transaction(follow, &leaves);
	if (reason == NULL && !read_log(&reader, &log, source, sensors))
		reason = "changes have been made that could not be logged";
	if (has_log)
		change_log_close(&log);
	ranges_add_everywhere(changes, reason != NULL ? ALL_TIME : facts->building);
	if (reason == NULL && !time_is_all(facts->building))
		reason = leaves_compare(&leaves, follow, source, changes);
	if (reason == NULL && !time_is_empty(facts->building))
		reason = "its refresh has not been finished";
	ranges_tidy(changes, CHANGE_RANGES);
	return reason;
}
