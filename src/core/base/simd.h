/* Chooses the vector instructions at run time, so that one binary suits every processor. */
#ifndef OPST_SIMD_H
#define OPST_SIMD_H

#include "core/base/host.h"

typedef enum simd_level
{
	SIMD_SCALAR,
	SIMD_NEON,
	SIMD_AVX2,
	SIMD_AVX512
} simd_level;

#if defined(__aarch64__) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
#define SIMD_HAS_NEON
#endif

/* The level in use. Only simd_select changes it. */
extern simd_level simd_active;

/* Whether that level is AVX-512 with its population count, which is a feature of its own. */
extern bool simd_has_popcount;

/* Uses the widest level that the processor has, up to `widest`, and returns it. */
extern simd_level simd_select(simd_level widest);

/*
 * SIMD_VARIANTS(name, (int *out, int count), (out, count)) defines `static void name(...)`. It runs
 * the HOST_INLINE function name##_body as the compiler vectorised it for the active level.
 */
#ifdef __x86_64__
#define SIMD_TARGET_AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt")))
#define SIMD_TARGET_AVX512                                                                         \
	__attribute__((target("avx512f,avx512bw,avx512dq,avx512vl,avx2,bmi,bmi2,popcnt")))
#define SIMD_TARGET_AVX512_POPCOUNT __attribute__((target("avx512f,avx512vpopcntdq")))
#define SIMD_VARIANTS(name, parameters, arguments)                                                 \
	SIMD_TARGET_AVX512 static void name##_avx512 parameters                                        \
	{                                                                                              \
		name##_body arguments;                                                                     \
	}                                                                                              \
	SIMD_TARGET_AVX2 static void name##_avx2 parameters                                            \
	{                                                                                              \
		name##_body arguments;                                                                     \
	}                                                                                              \
	static void name parameters                                                                    \
	{                                                                                              \
		if (simd_active == SIMD_AVX512)                                                            \
			name##_avx512 arguments;                                                               \
		else if (simd_active == SIMD_AVX2)                                                         \
			name##_avx2 arguments;                                                                 \
		else                                                                                       \
			name##_body arguments;                                                                 \
	}
#else
#define SIMD_VARIANTS(name, parameters, arguments)                                                 \
	static void name parameters                                                                    \
	{                                                                                              \
		name##_body arguments;                                                                     \
	}
#endif

/* Of the hand-written name##_scalar, _neon, _avx2 and _avx512, the one for the active level. */
#if defined(__x86_64__)
#define SIMD_KERNEL(name)                                                                          \
	(simd_active == SIMD_AVX512 ? name##_avx512                                                    \
	 : simd_active == SIMD_AVX2 ? name##_avx2                                                      \
	                            : name##_scalar)
#elif defined(SIMD_HAS_NEON)
#define SIMD_KERNEL(name) (simd_active == SIMD_NEON ? name##_neon : name##_scalar)
#else
#define SIMD_KERNEL(name) name##_scalar
#endif

#endif
