/* Asks the processor which vector instructions it has. */
#include "core/base/simd.h"

simd_level simd_active = SIMD_SCALAR;
bool simd_has_popcount;

simd_level
simd_select(simd_level widest)
{
	simd_active = SIMD_SCALAR;
#if defined(__x86_64__)
	/* The builtin also checks that the operating system saves the wide registers. */
	__builtin_cpu_init();
	if (widest >= SIMD_AVX2 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
	    __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt"))
		simd_active = SIMD_AVX2;
	if (widest >= SIMD_AVX512 && simd_active == SIMD_AVX2 && __builtin_cpu_supports("avx512f") &&
	    __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
	    __builtin_cpu_supports("avx512vl"))
		simd_active = SIMD_AVX512;
	simd_has_popcount = simd_active == SIMD_AVX512 && __builtin_cpu_supports("avx512vpopcntdq");
#elif defined(SIMD_HAS_NEON)
	if (widest >= SIMD_NEON)
		simd_active = SIMD_NEON;
#else
	(void) widest;
#endif
	return simd_active;
}
