# Compiles and links. Every file under src/ but main.c goes into a static library, from which the
# program, each test and each benchmark take what they use.

include $(BUILD)/libraries.mk

$(BUILD)/libraries.mk: FORCE
	@scripts/configure.sh $@

SOURCES := $(sort $(shell find $(wildcard src tests benchmarks) -name '*.c'))
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))
programs = $(patsubst %.c,$(BUILD)/%,$(filter $(1),$(SOURCES)))

PROGRAM := $(BUILD)/phason
LIBRARY := $(BUILD)/libphason.a
SUPPORT := $(BUILD)/libsupport.a
VERSION_HEADER := $(BUILD)/include/phason_version.h
TILINGS_HEADER := $(BUILD)/include/phason_tilings.h
TILINGS := $(sort $(wildcard config/tilings/*.yaml))
LEAK_FILTER := $(if $(filter 1,$(SANITIZE)),$(call objects,$(filter tests/sanitize/%,$(SOURCES))))
TEST_PROGRAMS := $(call programs,tests/unit/test_% tests/mpi/test_% tests/programs/%)
BENCHMARK_PROGRAMS := $(call programs,benchmarks/%)

WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer \
              -U_FORTIFY_SOURCE
SOURCE_FLAGS := -std=c11 -D_GNU_SOURCE -Iinclude -Itests -I$(BUILD)/include \
                $(LIBRARY_CFLAGS) $(TEST_CFLAGS) $(CPPFLAGS)
CODE_FLAGS := $(CFLAGS) $(if $(filter 1,$(SANITIZE)),$(SANITIZERS))
COMPILE := $(MPI_COMPILER) $(SOURCE_FLAGS) $(WARNINGS) $(if $(filter 1,$(WERROR)),-Werror) $(CODE_FLAGS)
LINK := $(MPI_COMPILER) $(CODE_FLAGS) $(LDFLAGS)
LIBS := $(LIBRARY_LIBS) $(LDLIBS) -ldl -lm

# $(call say,WHAT): a short line in place of the command, unless V=1.
say = $(if $(filter 1,$(V)),,@echo '  $(1)';) mkdir -p $(@D);
# $(call record,WORDS): writes a line for each shell word, and leaves an unchanged file untouched.
record = @mkdir -p $(@D); printf '%s\n' $(1) | cmp -s - $@ || printf '%s\n' $(1) >$@
quote = '$(subst ','\'',$(1))'

.PHONY: test-programs benchmark-programs
all: $(PROGRAM)
test-programs: $(TEST_PROGRAMS)
benchmark-programs: $(BENCHMARK_PROGRAMS)

# A change of flags recompiles everything, and a removed source file leaves its library.
$(BUILD)/flags: FORCE
	$(call record,$(call quote,$(COMPILE)) $(call quote,$(LINK) $(LIBS) $(TEST_LIBS)))
$(BUILD)/sources: FORCE
	$(call record,$(SOURCES))
$(VERSION_HEADER): FORCE
	$(call record,'#define PHASON_VERSION "$(VERSION)"' '#define PHASON_COMMIT "$(shell scripts/commit.sh)"')

# The shipped tilings go into the program, so that their names work wherever it is copied.
$(TILINGS_HEADER): scripts/embed.sh $(TILINGS) $(BUILD)/tilings
	$(call say,EMBED $@) scripts/embed.sh $(TILINGS) >$@
$(BUILD)/tilings: FORCE
	$(call record,$(TILINGS))
$(call objects,src/tiling/tiling.c) $(BUILD)/lint/src/tiling/tiling.tidy: $(TILINGS_HEADER)

$(call objects,$(SOURCES)): $(BUILD)/obj/%.o: %.c $(BUILD)/flags | $(VERSION_HEADER)
	$(call say,CC $<) $(COMPILE) -MMD -MP -c $< -o $@

$(LIBRARY): $(call objects,$(filter-out src/cli/main.c,$(filter src/%,$(SOURCES))))
$(SUPPORT): $(call objects,$(filter tests/support/%,$(SOURCES)))
$(LIBRARY) $(SUPPORT): $(BUILD)/sources
	$(call say,AR $@) rm -f $@; $(AR) qcs $@ $(filter %.o,$^)

$(PROGRAM): $(call objects,src/cli/main.c) $(LEAK_FILTER) $(LIBRARY)
	$(call say,LD $@) $(LINK) -o $@ $^ $(LIBS)

$(TEST_PROGRAMS) $(BENCHMARK_PROGRAMS): $(BUILD)/%: $(BUILD)/obj/%.o $(LEAK_FILTER) $(SUPPORT) $(LIBRARY)
	$(call say,LD $@) $(LINK) -o $@ $^ $(TEST_LIBS) $(LIBS)

-include $(wildcard $(SOURCES:%.c=$(BUILD)/obj/%.d))
