EXTENSION = opst
EXTVERSION = 0.3.0
PG_CONFIG ?= pg_config

# These goals may run before PostgreSQL is installed, so they do without PGXS.
STANDALONE = demo psql test test-sanitized lint bench bench-large dist deb

ifneq ($(filter $(STANDALONE),$(MAKECMDGOALS)),)

export PG_CONFIG
.PHONY: $(STANDALONE)
demo psql lint dist deb:
	@tools/$@
test:
	@tools/test $(TESTS)
test-sanitized:
	@tools/test --sanitized regress isolation tap:fuzz
bench:
	@tools/bench $(if $(PEER),--peer '$(PEER)') $(CASES)
bench-large:
	@tools/bench large large_trees billion billion_beside_release

else

MODULE_big = opst
OBJS = $(patsubst %.c,%.o,$(sort $(wildcard src/*.c src/*/*.c src/*/*/*.c src/*/*/*/*.c)))
RELEASES = $(basename $(notdir $(wildcard sql/update/*.sql)))
DATA_built = sql/opst--$(EXTVERSION).sql $(RELEASES:%=sql/opst--%--$(EXTVERSION).sql)
INSTALL_PARTS = $(sort $(wildcard sql/install/*.sql))
PG_CPPFLAGS = -Isrc
PG_CFLAGS = -std=gnu11 -fvisibility=hidden -MMD -MP
EXTRA_CLEAN = $(OBJS:.o=.d) build

REGRESS = setup $(filter-out setup opst--%,$(basename $(notdir $(sort $(wildcard sql/*.sql)))))
REGRESS_OPTS = --encoding=UTF8 --no-locale
ISOLATION = $(basename $(notdir $(sort $(wildcard test/specs/*.spec))))
ISOLATION_OPTS = --inputdir=test --load-extension=opst

# Nothing here gains from JIT inlining, and its bitcode would need clang.
override with_llvm = no

PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)

# The core's inner loops are written for the compiler to vectorise.
src/core/%.o: CFLAGS += -O3

sql/opst--$(EXTVERSION).sql: $(INSTALL_PARTS)
	cat $^ > $@

sql/opst--%--$(EXTVERSION).sql: sql/update/%.sql $(INSTALL_PARTS) $(wildcard sql/update/*.sql)
	awk 'function put(file, more) { while ((more = getline < file) > 0) \
		if ($$1 == "\\ir") put("$(<D)/" $$2); else print; if (more < 0) exit 1 } BEGIN { put("$<") }' > $@

.DELETE_ON_ERROR:

-include $(OBJS:.o=.d)

endif
