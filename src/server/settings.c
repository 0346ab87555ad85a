/* Defines the opst.* settings. */
#include "postgres.h"

#include <limits.h>

#include "server/compat.h"
#include "utils/guc.h"

#include "core/base/simd.h"
#include "core/match/set.h"
#include "server/settings.h"

#define SIMD_AUTO (SIMD_AVX512 + 1)

int settings_memory_limit = 2 * 1024 * 1024;
int settings_max_rows = 50000000;
int settings_set_method = SET_AUTO;
static int settings_simd = SIMD_AUTO;

static const struct config_enum_entry simd_names[] = {{"auto", SIMD_AUTO, false},
                                                      {"avx512", SIMD_AVX512, false},
                                                      {"avx2", SIMD_AVX2, false},
                                                      {"scalar", SIMD_SCALAR, false},
                                                      {NULL, 0, false}};

static const struct config_enum_entry method_names[] = {{"auto", SET_AUTO, false},
                                                        {"kernels", SET_KERNELS, false},
                                                        {"shifts", SET_SHIFTS, false},
                                                        {"fingerprints", SET_FINGERPRINTS, false},
                                                        {NULL, 0, false}};

static void
assign_simd(int widest, void *extra)
{
	simd_select((simd_level) Min(widest, SIMD_AVX512));
}

void
settings_define(void)
{
	DefineCustomIntVariable("opst.memory_limit", "Sets the most memory that one opst call may use.",
	                        NULL, &settings_memory_limit, settings_memory_limit, 64, MAX_KILOBYTES,
	                        PGC_SUSET, GUC_UNIT_KB, NULL, NULL, NULL);
	DefineCustomIntVariable("opst.max_rows",
	                        "Sets the most rows that a search with no natural bound may return.",
	                        "0 is no limit.", &settings_max_rows, settings_max_rows, 0, INT_MAX,
	                        PGC_USERSET, 0, NULL, NULL, NULL);
	DefineCustomEnumVariable("opst.simd", "Sets the widest vector instructions that opst may use.",
	                         NULL, &settings_simd, settings_simd, simd_names, PGC_USERSET, 0, NULL,
	                         assign_simd, NULL);
	DefineCustomEnumVariable("opst.set_method", "Forces how op_match_any and op_counts search.",
	                         "For measuring; every method gives the same result.",
	                         &settings_set_method, settings_set_method, method_names, PGC_USERSET,
	                         GUC_NOT_IN_SAMPLE, NULL, NULL, NULL);
	MarkGUCPrefixReserved("opst");
}
