/* Runs the properties, and hosts the core on malloc with failures that can be injected. */
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/base/simd.h"
#include "harness.h"

#define FAILING_SEEDS 6
#define FAILING_ALLOCATIONS 200

typedef enum outcome
{
	RUNNING,
	FAILED,
	REFUSED,
	OUT_OF_MEMORY,
	OUT_OF_ROOM
} outcome;

typedef struct allocation
{
	struct allocation *previous, *next;
	size_t bytes, counted;
} allocation;

static allocation held = {&held, &held, 0, 0};
static size_t held_bytes, peak_bytes;
static size_t limit;
static int open_attempts;
bool test_in_file;

static long allocations_left = -1;
static jmp_buf *escape;
static uint64_t random_state;
static int tests_run, tests_failed;

/* The list has the newest first. `freed` bytes are about to be. */
static void *
allocate(size_t bytes, size_t freed)
{
	size_t counted = test_in_file ? 0 : bytes;
	allocation *block;

	if (allocations_left-- == 0 || bytes > (size_t) 1 << 32)
		longjmp(*escape, OUT_OF_MEMORY);
	host_expect(counted - HOST_MIN(counted, freed));
	block = malloc(sizeof(allocation) + bytes);
	if (block == NULL)
		abort();
	*block = (allocation){&held, held.next, bytes, counted};
	held.next = held.next->previous = block;
	held_bytes += counted;
	peak_bytes = HOST_MAX(peak_bytes, held_bytes - freed);
	return block + 1;
}

void *
host_alloc(size_t bytes)
{
	return allocate(bytes, 0);
}

void *
host_alloc_zero(size_t bytes)
{
	return memset(host_alloc(bytes), 0, bytes);
}

void
host_free(void *memory)
{
	allocation *block;

	if (memory == NULL)
		return;
	block = (allocation *) memory - 1;
	/* NOLINTNEXTLINE(*Malloc*): a freed block is off the list. */
	block->previous->next = block->next;
	block->next->previous = block->previous;
	held_bytes -= block->counted;
	free(block);
}

/* It always moves, to expose stale pointers; the server grows a large block in place. */
void *
host_resize(void *memory, size_t bytes)
{
	const allocation *block;
	void *moved;

	if (memory == NULL)
		return host_alloc(bytes);
	block = (allocation *) memory - 1;
	moved = memcpy(allocate(bytes, block->counted), memory, HOST_MIN(bytes, block->bytes));
	host_free(memory);
	return moved;
}

void
host_expect(size_t bytes)
{
	if (open_attempts > 0 && bytes > host_room())
		longjmp(*escape, OUT_OF_ROOM);
}

size_t
host_room(void)
{
	return limit - HOST_MIN(limit, held_bytes);
}

void
test_set_room(size_t bytes)
{
	limit = held_bytes + bytes;
}

void
host_check_interrupts(void)
{
}

void
host_fail_damaged(const char *reason)
{
	(void) reason;
	longjmp(*escape, REFUSED);
}

void
host_fail_version(int found, int known)
{
	(void) found;
	(void) known;
	longjmp(*escape, REFUSED);
}

void
test_fail(const char *file, int line, const char *what)
{
	printf("# %s:%d: %s\n", file, line, what);
	fflush(stdout);
	longjmp(*escape, FAILED);
}

size_t
test_peak_bytes(void)
{
	size_t peak = peak_bytes;

	peak_bytes = held_bytes;
	return peak;
}

/* SplitMix64. */
uint32_t
test_random(uint32_t bound)
{
	uint64_t mixed = random_state += 0x9E3779B97F4A7C15U;

	mixed = (mixed ^ mixed >> 30) * 0xBF58476D1CE4E5B9U;
	mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EBU;
	return bound == 0 ? 0 : (uint32_t) ((mixed ^ mixed >> 31) % bound);
}

static outcome
attempt(void (*action)(void *), void *arg)
{
	jmp_buf here, *outer = escape;
	volatile outcome result = RUNNING;

	escape = &here;
	switch (setjmp(here))
	{
		case RUNNING:
			action(arg);
			break;
		case FAILED:
			result = FAILED;
			break;
		case REFUSED:
			result = REFUSED;
			break;
		case OUT_OF_ROOM:
			result = OUT_OF_ROOM;
			break;
		default:
			result = OUT_OF_MEMORY;
	}
	escape = outer;
	return result;
}

typedef struct attempted
{
	bool (*work)(void *);
	void *arg;
} attempted;

static void
call_work(void *arg)
{
	const attempted *call = arg;

	if (!call->work(call->arg))
		longjmp(*escape, OUT_OF_ROOM);
}

bool
host_attempt(size_t room, bool (*work)(void *), void *arg)
{
	allocation *mark = (allocation *) host_alloc(0) - 1;
	size_t outer_limit = limit;
	outcome result;

	test_set_room(room);
	open_attempts++;
	result = attempt(call_work, &(attempted){work, arg});
	open_attempts--;
	limit = outer_limit;
	if (result != RUNNING && result != OUT_OF_ROOM)
		longjmp(*escape, result);
	while (result == OUT_OF_ROOM && held.next != mark)
		host_free(held.next + 1);
	return result == RUNNING;
}

bool
test_is_refused(void (*action)(void *), void *arg)
{
	outcome result = attempt(action, arg);

	if (result == FAILED || result == OUT_OF_MEMORY)
	{
		if (escape == NULL)
			abort();
		longjmp(*escape, result);
	}
	return result == REFUSED;
}

void
test_begin_round(int seed)
{
	while (held.next != &held)
		host_free(held.next + 1);
	peak_bytes = 0;
	test_in_file = false;
	test_set_room(HOST_ANY_ROOM);
	random_state = seed;
	simd_select((simd_level[]){SIMD_AVX512, SIMD_AVX2, SIMD_SCALAR}[seed % 3]);
}

static void
call_property(void *property)
{
	(*(void (**)(void)) property)();
}

static outcome
run_round(void (*property)(void), int seed, long allocations)
{
	test_begin_round(seed);
	allocations_left = allocations;
	return attempt(call_property, &property);
}

/* The first seed that fails, or -1. */
static int
first_failure(int rounds, void (*property)(void))
{
	for (int seed = 0; seed < rounds; seed++)
		if (run_round(property, seed, -1) != RUNNING)
			return seed;
	for (int seed = 0; seed < HOST_MIN(FAILING_SEEDS, rounds / 50); seed++)
	{
		outcome result = OUT_OF_MEMORY;

		for (long n = 0; n < FAILING_ALLOCATIONS && result == OUT_OF_MEMORY; n++)
			result = run_round(property, seed, n);
		if (result != RUNNING && result != OUT_OF_MEMORY)
			return seed;
	}
	return -1;
}

void
test_run(const char *name, int rounds, void (*property)(void))
{
	const char *percent = getenv("OPST_ROUNDS");
	int seed;

	if (percent != NULL)
		rounds = HOST_MAX(3, (int) (rounds * strtol(percent, NULL, 10) / 100));
	seed = first_failure(rounds, property);
	printf("%s %d - %s\n", seed < 0 ? "ok" : "not ok", ++tests_run, name);
	if (seed >= 0)
	{
		printf("# with seed %d\n", seed);
		tests_failed++;
	}
	fflush(stdout);
}

int
test_finish(void)
{
	test_begin_round(0);
	printf("1..%d\n", tests_run);
	return tests_failed > 0;
}
