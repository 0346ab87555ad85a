/*
 * What the core needs from the program around it: memory, files, interrupts and errors.
 *
 * The server's side is src/server/host.c and the tests' is test/core/harness.c. Any of these calls
 * may leave by longjmp, and the host then releases all memory. So the core owns no other resource
 * and keeps no pointer in a global.
 */
#ifndef OPST_HOST_H
#define OPST_HOST_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define HOST_MIN(a, b) ((a) < (b) ? (a) : (b))
#define HOST_MAX(a, b) ((a) > (b) ? (a) : (b))
#define HOST_INLINE static inline __attribute__((always_inline))

/* These never return NULL, take any size (0 and over 1 GB too), and align to 8 bytes. */
extern void *host_alloc(size_t bytes) __attribute__((returns_nonnull));
extern void *host_alloc_zero(size_t bytes) __attribute__((returns_nonnull));
extern void *host_resize(void *memory, size_t bytes) __attribute__((returns_nonnull));

/* NULL is allowed here and in host_resize. */
extern void host_free(void *memory);

#define HOST_NEW(type, count) ((type *) host_alloc(sizeof(type) * (size_t) (count)))
#define HOST_NEW_ZERO(type, count) ((type *) host_alloc_zero(sizeof(type) * (size_t) (count)))

/* Makes room for element `used` of a growing array, which may start as NULL with capacity 0. */
#define HOST_GROW(array, used, capacity)                                                           \
	do                                                                                             \
	{                                                                                              \
		if ((used) >= (capacity))                                                                  \
		{                                                                                          \
			(capacity) = (used) + (used) / 2 + 16;                                                 \
			(array) = host_resize((array), sizeof(*(array)) * (size_t) (capacity));                \
		}                                                                                          \
	} while (0)

/*
 * Announces the peak of the allocations to come, so that a call over the memory limit is refused
 * at once and with its whole need. Each allocation is checked as well.
 */
extern void host_expect(size_t bytes);

/* How many more bytes the memory limit allows. */
extern size_t host_room(void);

/* As a `room` argument: take what is needed, and let the host refuse it. */
#define HOST_ANY_ROOM (SIZE_MAX / 2)

/*
 * Runs `work`, which opens no file, with a memory limit of `room`. If it passes that or returns
 * false, all that it allocated is freed and the result is false. Attempts may be nested.
 */
extern bool host_attempt(size_t room, bool (*work)(void *arg), void *arg);

/*
 * Temporary files, which go with the memory after a longjmp. Nothing is read beyond the furthest
 * byte written.
 */
extern void *host_file_create(void) __attribute__((returns_nonnull));
extern void host_file_write(void *file, uint64_t offset, const void *bytes, size_t size);
extern void host_file_read(void *file, uint64_t offset, void *bytes, size_t size);
extern void host_file_close(void *file);

extern void host_check_interrupts(void);

/* For the body of a loop with cheap steps. */
HOST_INLINE void
host_tick(uint64_t step)
{
	if (__builtin_expect((step & 0xFFFF) == 0xFFFF, 0))
		host_check_interrupts();
}

/* A stored series or pattern is damaged; `reason` is a phrase such as "a block is too short". */
extern void host_fail_damaged(const char *reason) __attribute__((noreturn));

/* A stored series or pattern has a format version that this build does not know. */
extern void host_fail_version(int found, int known) __attribute__((noreturn));

#endif
