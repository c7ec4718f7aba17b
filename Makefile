# Builds phason into $(BUILD). docs/install.md describes the targets and the variables.

VERSION := 0.1.0
BUILD ?= build
CFLAGS ?= -O3 -g

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SECONDARY:
.SUFFIXES:

include $(BUILD)/libraries.mk

PROGRAM := $(BUILD)/phason
LIBRARY := $(BUILD)/libphason.a
SUPPORT := $(BUILD)/libsupport.a
LIBRARY_SOURCES := $(filter-out src/cli/main.c,$(sort $(shell find src -name '*.c')))
SUPPORT_SOURCES := $(wildcard tests/support/*.c)
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))

WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
SOURCE_FLAGS := -std=c11 -D_GNU_SOURCE -Iinclude -Itests -I$(BUILD)/include $(LIBRARY_CFLAGS) $(CPPFLAGS)
CODE_FLAGS := $(CFLAGS) $(if $(filter 1,$(SANITIZE)),$(SANITIZERS))
COMPILE := $(MPICC) $(SOURCE_FLAGS) $(WARNINGS) $(if $(filter 1,$(WERROR)),-Werror) $(CODE_FLAGS)
LINK = $(MPICC) $(CODE_FLAGS) $(LDFLAGS) -o $@ $(filter %.o %.a,$^) $(LIBRARY_LIBS) $(LDLIBS) -lm

.PHONY: all clean FORCE
all: $(PROGRAM)

$(BUILD)/libraries.mk: FORCE
	@mkdir -p $(@D)
	@echo 'MPICC := mpicc' >$@.new
	@echo "LIBRARY_CFLAGS := $$(pkg-config --cflags slepc64 hdf5-openmpi jansson | sed 's/-I/-isystem /g')" >>$@.new
	@echo "LIBRARY_LIBS := $$(pkg-config --libs slepc64 hdf5-openmpi jansson)" >>$@.new
	@cmp -s $@.new $@ || mv $@.new $@

$(BUILD)/flags: FORCE
	@echo '$(COMPILE) $(LIBRARY_LIBS)' | cmp -s - $@ || echo '$(COMPILE) $(LIBRARY_LIBS)' >$@

$(BUILD)/include/phason_version.h:
	@mkdir -p $(@D)
	@printf '#define PHASON_VERSION "%s"\n#define PHASON_COMMIT "%s"\n' $(VERSION) "$$(git rev-parse --short=12 HEAD)" >$@

$(BUILD)/obj/%.o: %.c $(BUILD)/flags | $(BUILD)/include/phason_version.h
	@mkdir -p $(@D)
	$(COMPILE) -MMD -MP -c $< -o $@

$(LIBRARY): $(call objects,$(LIBRARY_SOURCES))
$(SUPPORT): $(call objects,$(SUPPORT_SOURCES))
$(LIBRARY) $(SUPPORT):
	@rm -f $@
	$(AR) qcs $@ $^

$(PROGRAM): $(call objects,src/cli/main.c) $(LIBRARY)
	$(LINK)

$(BUILD)/tests/%: $(BUILD)/obj/tests/%.o $(SUPPORT) $(LIBRARY)
	@mkdir -p $(@D)
	$(LINK) -lcmocka

$(BUILD)/benchmarks/%: $(BUILD)/obj/benchmarks/%.o $(SUPPORT) $(LIBRARY)
	@mkdir -p $(@D)
	$(LINK) -lcmocka

clean:
	rm -rf $(BUILD)

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
