/*
 * Each process takes the next part until there are none, and keeps the nodes. The workers then send
 * theirs, which the leader takes in order of part.
 */
#include "postgres.h"

#include <sys/statvfs.h>

#include "access/parallel.h"
#include "access/xact.h"
#include "miscadmin.h"
#include "optimizer/cost.h"
#include "optimizer/paths.h"
#include "port/atomics.h"
#include "storage/proc.h"
#include "storage/shm_mq.h"

#include "server/scope.h"
#include "tables/query/mine_parallel.h"

enum
{
	KEY_SHARED = 1,
	KEY_BUCKETS,
	KEY_SERIES,
	KEY_NEAR,
	KEY_QUEUES,
	KEYS = KEY_QUEUES
};

#define QUEUE_BYTES ((size_t) 1 << 20)
#define MESSAGE_BYTES (QUEUE_BYTES / 4)
#define MOVED_BYTES ((size_t) 64 << 20)
#define LEADER (-1)

/* A worker's queue, the buffers at its ends, and the least that it needs for itself. */
#define WORKER_BYTES (4 * QUEUE_BYTES)

/*
 * Each part reads the whole text. With less than this for each point, beside the text, the parts
 * are so small that several processes would read more than they save.
 */
#define LEAST_BYTES_A_POINT 4

typedef struct team_shared
{
	parts_plan plan; /* with the leader's pointers */
	dsm_handle text;
	size_t room; /* for each process */
	pg_atomic_uint32 next, done, gave_up;
	pg_atomic_uint32 takers[PARTS_MOST]; /* 0 while nobody has it, or else the process plus 2 */
} team_shared;

/*
 * Whether shared memory has room. A container often has little, and a call must not fail for
 * wanting to be faster.
 */
static bool
has_shared_room(size_t bytes)
{
	struct statvfs disk;

	return dynamic_shared_memory_type != DSM_IMPL_POSIX || statvfs("/dev/shm", &disk) != 0 ||
	       (uint64) disk.f_bavail * disk.f_frsize / 2 > bytes;
}

static uint32
most_workers(void)
{
	if (IsInParallelMode() || !IsUnderPostmaster)
		return 0;
	return Min((size_t) Min(max_parallel_workers_per_gather, max_parallel_workers),
	           host_room() / 2 / WORKER_BYTES);
}

uint64
team_most_alone(void)
{
	if (most_workers() == 0)
		return PG_UINT64_MAX;
	return (uint64) min_parallel_table_scan_size * BLCKSZ / sizeof(uint32);
}

/* As for a table scan: one more for each tripling. */
static uint32
workers_for(const packed_text *text)
{
	uint32 workers = 0;

	/* The shared copy is allocated whole before the private one goes. */
	if (host_room() < Max(packed_bytes(text), (size_t) text->length * LEAST_BYTES_A_POINT))
		return 0;
	for (uint64 alone = Max(team_most_alone(), 1); alone < text->length; alone *= 3)
		workers++;
	return Min(workers, most_workers());
}

/* One process's work. */
typedef struct team_member
{
	team_shared *shared;
	const parts_plan *plan;
	int process;
	mining_crew *crew; /* NULL in a worker */
	part_nodes *kept;  /* by part */
} team_member;

static bool
attempt_parts(void *arg)
{
	team_member *member = arg;
	team_shared *shared = member->shared;
	const parts_plan *plan = member->plan;
	tree_space space = tree_space_create(plan->largest);
	uint32 number;

	member->kept = HOST_NEW_ZERO(part_nodes, plan->count);
	while (pg_atomic_read_u32(&shared->gave_up) == 0 &&
	       (number = pg_atomic_fetch_add_u32(&shared->next, 1)) < plan->count)
	{
		uint32 done;

		pg_atomic_write_u32(&shared->takers[number], member->process + 2);
		if (!parts_mine(plan, number, space, &member->kept[number]))
			return false;
		done = pg_atomic_add_fetch_u32(&shared->done, parts_size(plan, number));
		if (member->crew != NULL)
			crew_report(member->crew, done);
	}
	tree_space_release(space);
	return true;
}

/* Returns false as soon as any process has given up. */
static bool
take_parts(team_member *member)
{
	if (!host_attempt(member->shared->room, attempt_parts, member))
		pg_atomic_write_u32(&member->shared->gave_up, 1);
	return pg_atomic_read_u32(&member->shared->gave_up) == 0;
}

/* These return false if the other process has gone. */
static bool
send_bytes(shm_mq_handle *queue, const void *bytes, size_t size)
{
	for (size_t done = 0; done < size; done += MESSAGE_BYTES)
		if (shm_mq_send(queue, Min(size - done, MESSAGE_BYTES), (const char *) bytes + done, false,
		                true) != SHM_MQ_SUCCESS)
			return false;
	return true;
}

static bool
receive_bytes(shm_mq_handle *queue, void *bytes, size_t size)
{
	for (size_t done = 0, taken; done < size; done += taken)
	{
		void *message;

		if (shm_mq_receive(queue, &taken, &message, false) != SHM_MQ_SUCCESS)
			return false;
		memcpy((char *) bytes + done, message, taken);
	}
	return true;
}

static bool
send_part(shm_mq_handle *queue, const part_nodes *part)
{
	return send_bytes(queue, &part->list.count, sizeof(uint32)) &&
	       send_bytes(queue, part->list.nodes, part->list.count * sizeof(tree_node)) &&
	       send_bytes(queue, part->repeats, part->list.count * sizeof(uint32));
}

static bool
receive_part(shm_mq_handle *queue, part_nodes *part)
{
	if (!receive_bytes(queue, &part->list.count, sizeof(uint32)))
		return false;
	part->list.nodes = HOST_NEW(tree_node, part->list.count);
	part->repeats = HOST_NEW(uint32, part->list.count);
	return receive_bytes(queue, part->list.nodes, part->list.count * sizeof(tree_node)) &&
	       receive_bytes(queue, part->repeats, part->list.count * sizeof(uint32));
}

static shm_mq *
queue_of(shm_toc *contents, int worker)
{
	return (shm_mq *) ((char *) shm_toc_lookup(contents, KEY_QUEUES, false) + worker * QUEUE_BYTES);
}

extern PGDLLEXPORT void opst_mine_worker(dsm_segment *memory, shm_toc *contents);

void
opst_mine_worker(dsm_segment *memory, shm_toc *contents)
{
	team_shared *shared = shm_toc_lookup(contents, KEY_SHARED, false);
	dsm_segment *text = dsm_attach(shared->text);
	MemoryContext caller = scope_begin();
	shm_mq *own = queue_of(contents, ParallelWorkerNumber);
	parts_plan plan = shared->plan;
	team_member member = {.shared = shared, .plan = &plan, .process = ParallelWorkerNumber};
	shm_mq_handle *queue;
	bool wanted;

	if (text == NULL)
		return;
	shm_mq_set_sender(own, MyProc);
	queue = shm_mq_attach(own, memory, NULL);
	plan.text.codes = dsm_segment_address(text);
	plan.bucket_starts = shm_toc_lookup(contents, KEY_BUCKETS, false);
	plan.series.starts = shm_toc_lookup(contents, KEY_SERIES, false);
	plan.series.near = shm_toc_lookup(contents, KEY_NEAR, false);
	wanted = take_parts(&member);
	for (uint32 number = 0; number < plan.count && wanted; number++)
		if (pg_atomic_read_u32(&shared->takers[number]) == (uint32) ParallelWorkerNumber + 2)
			wanted = send_part(queue, &member.kept[number]);
	shm_mq_detach(queue);
	dsm_detach(text);
	scope_end(caller);
}

static team_shared *
share_plan(ParallelContext *parallel, const parts_plan *plan, dsm_segment *text)
{
	const void *sources[] = {[KEY_BUCKETS] = plan->bucket_starts,
	                         [KEY_SERIES] = plan->series.starts,
	                         [KEY_NEAR] = plan->series.near,
	                         [KEY_QUEUES] = NULL};
	const size_t sizes[] = {[KEY_SHARED] = sizeof(team_shared),
	                        [KEY_BUCKETS] = (parts_buckets(plan) + 1) * sizeof(uint32),
	                        [KEY_SERIES] = plan->series.count * sizeof(uint32),
	                        [KEY_NEAR] = series_near_count(&plan->series, plan->text.length) *
	                                     sizeof(uint32),
	                        [KEY_QUEUES] = parallel->nworkers * QUEUE_BYTES};
	team_shared *shared;

	for (int key = KEY_SHARED; key <= KEYS; key++)
		shm_toc_estimate_chunk(&parallel->estimator, sizes[key]);
	shm_toc_estimate_keys(&parallel->estimator, KEYS);
	InitializeParallelDSM(parallel);
	for (int key = KEY_SHARED; key <= KEYS; key++)
	{
		void *copy = shm_toc_allocate(parallel->toc, sizes[key]);

		if (sources[key] != NULL)
			memcpy(copy, sources[key], sizes[key]);
		shm_toc_insert(parallel->toc, key, copy);
	}
	shared = shm_toc_lookup(parallel->toc, KEY_SHARED, false);
	shared->plan = *plan;
	shared->room = (host_room() - Min(host_room(), parallel->nworkers * QUEUE_BYTES)) /
	               (parallel->nworkers + 1);
	shared->text = dsm_segment_handle(text);
	pg_atomic_init_u32(&shared->next, 0);
	pg_atomic_init_u32(&shared->done, 0);
	pg_atomic_init_u32(&shared->gave_up, 0);
	for (int i = 0; i < PARTS_MOST; i++)
		pg_atomic_init_u32(&shared->takers[i], 0);
	for (int i = 0; i < parallel->nworkers; i++)
		shm_mq_set_receiver(shm_mq_create(queue_of(parallel->toc, i), QUEUE_BYTES), MyProc);
	return shared;
}

/*
 * The process that took a part. A worker records that a moment after taking it, so this may wait.
 */
static int
taker_of(team_shared *shared, uint32 number)
{
	while (pg_atomic_read_u32(&shared->takers[number]) == 0)
	{
		CHECK_FOR_INTERRUPTS();
		pg_usleep(100);
	}
	return (int) pg_atomic_read_u32(&shared->takers[number]) - 2;
}

typedef struct team_leader
{
	team_member member;
	shm_mq_handle **queues;
	part_nodes *all;
} team_leader;

/*
 * The leader's share of the work. It runs as an attempt, so that the workers are ended even if
 * memory runs out.
 */
static bool
lead(void *arg)
{
	team_leader *leader = arg;
	team_member *member = &leader->member;

	if (!take_parts(member))
		return false;
	for (uint32 number = 0; number < member->plan->count; number++)
	{
		int taker = taker_of(member->shared, number);

		if (taker != LEADER && !receive_part(leader->queues[taker], &member->kept[number]))
			return false;
		parts_append(leader->all, &member->kept[number]);
	}
	return true;
}

static bool
mine_together(mining_crew *crew, const parts_plan *plan, part_nodes *all)
{
	shm_mq_handle **queues = HOST_NEW(shm_mq_handle *, crew->processes);
	team_leader leader = {{.plan = plan, .process = LEADER, .crew = crew}, queues, all};
	ParallelContext *parallel;
	bool mined;

	EnterParallelMode();
	parallel = CreateParallelContext("$libdir/opst", "opst_mine_worker", (int) crew->processes - 1);
	leader.member.shared = share_plan(parallel, plan, ((mine_team *) crew)->text);
	LaunchParallelWorkers(parallel);
	elog(DEBUG1, "mining %u parts with %d parallel workers", plan->count,
	     parallel->nworkers_launched);
	for (int i = 0; i < parallel->nworkers_launched; i++)
		queues[i] =
			shm_mq_attach(queue_of(parallel->toc, i), parallel->seg, parallel->worker[i].bgwhandle);

	/* With no worker, larger parts are faster. */
	mined = parallel->nworkers_launched > 0 && host_attempt(host_room(), lead, &leader);

	/* This raises a worker's error, which is the other reason for a part to be missing. */
	for (int i = 0; i < parallel->nworkers_launched; i++)
		shm_mq_detach(queues[i]);
	WaitForParallelWorkersToFinish(parallel);
	DestroyParallelContext(parallel);
	ExitParallelMode();
	return mined;
}

void
team_begin(mine_team *team, packed_text *text)
{
	size_t bytes = packed_bytes(text);
	uint32 workers = workers_for(text);

	*team = (mine_team){.crew.processes = 1};
	if (workers == 0 || !has_shared_room(bytes + (workers + 16) * QUEUE_BYTES) ||
	    (team->text = dsm_create(bytes, DSM_CREATE_NULL_IF_MAXSEGMENTS)) == NULL)
		return;
	team->crew =
		(mining_crew){.processes = workers + 1, .shared_bytes = bytes, .mine_parts = mine_together};

	/* Copies from the end, so that the private text can shrink as the shared one fills. */
	for (size_t moved; bytes > 0; text->codes = host_resize(text->codes, bytes))
	{
		bytes -= moved = Min(bytes, MOVED_BYTES);
		memcpy((char *) dsm_segment_address(team->text) + bytes, (char *) text->codes + bytes,
		       moved);
		CHECK_FOR_INTERRUPTS();
	}
	text->codes = dsm_segment_address(team->text);
}

void
team_end(mine_team *team)
{
	if (team->text != NULL)
		dsm_detach(team->text);
}
