# Builds and runs the core's property tests, under AddressSanitizer and UndefinedBehaviorSanitizer.
TOP = ../..
OUT ?= $(TOP)/build/core
SANITIZE ?= -fsanitize=address,undefined -fno-sanitize-recover=all
NAMES ?= $(patsubst test_%.c,%,$(wildcard test_*.c))
FLAGS = -std=gnu11 -g1 -O2 -pipe -Wall -Wextra -Werror -I$(TOP)/src -MMD -MP $(SANITIZE)

SHARED = $(notdir $(wildcard $(TOP)/src/core/*/*.c)) $(filter-out test_%,$(wildcard *.c))
vpath %.c $(wildcard $(TOP)/src/core/*/)

all: $(NAMES:%=run-%)

run-%: $(OUT)/test_%
	$(RUNNER) $<

$(OUT)/test_%: $(OUT)/test_%.o $(SHARED:%.c=$(OUT)/%.o)
	$(CC) $(FLAGS) -o $@ $^ -lm

$(OUT)/%.o: %.c | $(OUT)
	$(CC) $(FLAGS) -c -o $@ $<

$(OUT):
	mkdir -p $@

.PHONY: all
.SECONDARY:
-include $(wildcard $(OUT)/*.d)
