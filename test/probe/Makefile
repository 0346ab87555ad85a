# A module for the tests alone; probe.sql declares its functions.
MODULES = probe
PG_CPPFLAGS = -I../../src
PG_CONFIG ?= pg_config
override with_llvm = no
PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)
