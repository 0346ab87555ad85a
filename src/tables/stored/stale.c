/* Puts the state, the leaves and the log together. */
#include "postgres.h"

#include "access/xact.h"
#include "utils/snapmgr.h"

#include "tables/stored/change_log.h"
#include "tables/stored/stale.h"

const char *
stale_doubt(const followed *follow, const source_table *source, const leaf_list *leaves)
{
	const follow_state *state = &follow->state;

	if (!OidIsValid(follow->log))
		return "it was followed under an earlier release";
	if (follow->owner != source->owner)
		return "the table has a new owner";
	if (!state->found || TIMESTAMP_NOT_FINITE(state->refreshed_at))
		return "it has not been refreshed";
	if (!state->is_local)
		return "it has been restored or copied";
	if (strcmp(state->signature, follow_state_signature(source)) != 0)
		return "a column has been changed";
	return leaves->problem;
}

const char *
stale_ranges(const followed *follow, source_table *source, range_set *changes)
{
	const char *reason;
	leaf_list leaves = {0};

	ranges_begin(changes, &source->sensors);
	if (OidIsValid(follow->log))
		leaves_list(&leaves, follow);
	reason = stale_doubt(follow, source, &leaves);
	if (reason == NULL && leaves.has_pending)
		reason = "a statement is changing it";

	/* A refresh reads the latest rows, which a transaction with one snapshot must not see. */
	if (reason == NULL && IsolationUsesXactSnapshot() &&
	    TransactionIdIsCurrentTransactionId(follow->state.writer))
		reason = "it was refreshed after this transaction's snapshot";
	if (reason == NULL && !change_log_read(follow, GetActiveSnapshot(), false, changes))
		reason = "its log has been altered";
	if (reason != NULL)
		ranges_add_everywhere(changes, ALL_TIME);
	else if (ranges_are_everything(changes))
		reason = "changes have been made that could not be logged";
	else
		reason = leaves_compare(&leaves, &follow->state, source, changes);
	ranges_tidy(changes, CHANGE_RANGES);
	return reason;
}
