# Runs libFuzzer on the stored form, index segments and rules: a short seeded run, or OPST_FUZZ_SECONDS.
TOP = ../..
OUT = $(TOP)/build/fuzz
NAMES ?= $(patsubst fuzz_%.c,%,$(wildcard fuzz_*.c))
FLAGS = -std=gnu11 -g1 -O1 -I$(TOP)/src -I../core -MMD -MP -Wno-pass-failed \
	-fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all
LENGTH = $(if $(OPST_FUZZ_SECONDS),-max_total_time=$(OPST_FUZZ_SECONDS),-runs=30000)

SHARED = $(filter-out test_%,$(notdir $(wildcard $(TOP)/src/core/*/*.c ../core/*.c)))
vpath %.c $(wildcard $(TOP)/src/core/*/) ../core

all: $(NAMES:%=run-%)

# An input that fails is left in the build folder; give it to the fuzzer as an argument to repeat it.
run-%: $(OUT)/fuzz_% $(OUT)/seeds
	rm -rf $(OUT)/corpus-$* && mkdir $(OUT)/corpus-$*
	cd $(OUT)/corpus-$* && ../seeds $*
	if $< -seed=1 -timeout=20 -max_len=12000 $(LENGTH) -artifact_prefix=$(OUT)/$*- \
		$(OUT)/corpus-$* 2>$(OUT)/$*.log; then echo "ok - fuzzing: $*"; \
	else echo "not ok - fuzzing: $*"; tail -n 40 $(OUT)/$*.log; fi

$(OUT)/fuzz_%: $(OUT)/fuzz_%.o $(SHARED:%.c=$(OUT)/%.o)
	clang $(FLAGS) -fsanitize=fuzzer -o $@ $^ -lm

$(OUT)/seeds: $(OUT)/seeds.o $(SHARED:%.c=$(OUT)/%.o)
	clang $(FLAGS) -o $@ $^ -lm

$(OUT)/%.o: %.c
	mkdir -p $(OUT)
	clang $(FLAGS) -c -o $@ $<

.PHONY: all
.SECONDARY:
-include $(wildcard $(OUT)/*.d)
