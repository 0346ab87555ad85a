/*
 * Lets tests do what SQL cannot: time the waits for a cancel, pause, send any bytes, damage pages.
 */
#include "postgres.h"

#include <sys/stat.h>
#include <unistd.h>

#include "access/genam.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/timeout.h"
#include "utils/timestamp.h"

#include "index/pages/page.h"

PG_MODULE_MAGIC;

#define TICK_MILLISECONDS 5

static TimeoutId timer = MAX_TIMEOUTS;
static volatile TimestampTz raised_at, longest_wait;

/* An interrupt with no cause does nothing, but the next look for interrupts clears the flag. */
static void
tick(void)
{
	TimestampTz now = GetCurrentTimestamp();

	if (!InterruptPending)
		raised_at = now;
	longest_wait = Max(longest_wait, now - raised_at);
	InterruptPending = true;
}

OPST_FUNCTION(probe_watch);
Datum
probe_watch(PG_FUNCTION_ARGS)
{
	if (timer == MAX_TIMEOUTS)
		timer = RegisterTimeout(USER_TIMEOUT, tick);
	raised_at = GetCurrentTimestamp();
	longest_wait = 0;
	enable_timeout_every(timer, raised_at, TICK_MILLISECONDS);
	PG_RETURN_VOID();
}

/* In seconds, since probe_watch. */
OPST_FUNCTION(probe_longest_wait);
Datum
probe_longest_wait(PG_FUNCTION_ARGS)
{
	disable_timeout(timer, false);
	PG_RETURN_FLOAT8((double) longest_wait / USECS_PER_SEC);
}

static char pause_folder[MAXPGPATH];

/* The timer's own handler holds off interrupts once; a buffer lock would do so again. */
static void
pause_if_unlocked(void)
{
	if (pause_folder[0] == '\0' || InterruptHoldoffCount > 1 || mkdir(pause_folder, S_IRWXU) != 0)
		return;
	while (access(pause_folder, F_OK) == 0)
		pg_usleep(1000);
	pause_folder[0] = '\0';
}

/* Soon, at a moment with no buffer lock held, makes a folder and sleeps until it is removed. */
OPST_FUNCTION(probe_pause);
Datum
probe_pause(PG_FUNCTION_ARGS)
{
	text_to_cstring_buffer(PG_GETARG_TEXT_PP(0), pause_folder, sizeof(pause_folder));
	enable_timeout_every(RegisterTimeout(USER_TIMEOUT, pause_if_unlocked),
	                     TimestampTzPlusMilliseconds(GetCurrentTimestamp(), 4 * TICK_MILLISECONDS),
	                     TICK_MILLISECONDS);
	PG_RETURN_VOID();
}

/* Takes an index's writer's lock until the transaction ends. */
OPST_FUNCTION(probe_hold_writer);
Datum
probe_hold_writer(PG_FUNCTION_ARGS)
{
	Relation index = index_open(PG_GETARG_OID(0), AccessShareLock);

	LockPage(index, 0, ExclusiveLock);
	index_close(index, NoLock);
	PG_RETURN_VOID();
}

OPST_FUNCTION(probe_receive);
Datum
probe_receive(PG_FUNCTION_ARGS)
{
	bytea *bytes = PG_GETARG_BYTEA_PP(0);
	StringInfoData message;
	Oid receive, parameter;

	initStringInfo(&message);
	appendBinaryStringInfo(&message, VARDATA_ANY(bytes), (int) VARSIZE_ANY_EXHDR(bytes));
	getTypeBinaryInputInfo(get_fn_expr_argtype(fcinfo->flinfo, 1), &receive, &parameter);
	return OidReceiveFunctionCall(receive, &message, parameter, -1);
}

/*
 * XORs one byte and mends the checksum, so that the damage gets past it. A second call undoes it.
 */
OPST_FUNCTION(probe_flip);
Datum
probe_flip(PG_FUNCTION_ARGS)
{
	Relation index = index_open(PG_GETARG_OID(0), AccessExclusiveLock);
	Buffer buffer = ReadBuffer(index, PG_GETARG_UINT32(1) % RelationGetNumberOfBlocks(index));
	size_t offset = PG_GETARG_UINT32(2) % PAGE_BYTES;
	page_cell *cell = (page_cell *) PageGetContents(BufferGetPage(buffer)) + offset / CELL_BYTES;

	LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
	cell->bytes[offset % CELL_BYTES] ^= PG_GETARG_INT32(3);
	cell->checksum = page_checksum(cell);
	MarkBufferDirty(buffer);
	UnlockReleaseBuffer(buffer);
	index_close(index, AccessExclusiveLock);
	PG_RETURN_VOID();
}
