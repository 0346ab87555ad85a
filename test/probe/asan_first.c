/*
 * Preloaded with AddressSanitizer into a server that was built without it. Left alone, it would
 * start inside another library's constructor, under glibc's locale lock, and the server would hang.
 */
extern void __asan_init(void);

static void __attribute__((constructor)) start_sanitizer(void)
{
	__asan_init();
}
