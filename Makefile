# Builds phason into $(BUILD). docs/guide/install.md describes the targets and the variables.

VERSION := 0.1.0
BUILD ?= build
PREFIX ?= /usr/local
DISTDIR ?= .
CFLAGS ?= -O3 -g
TEST_SUITE ?= $(if $(TESTS),all,quick)
JOBS ?= $(shell env -u OMP_NUM_THREADS nproc | awk '{ print ($$1 < 8 ? $$1 : 8) }')

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SUFFIXES:
MAKEFLAGS += --no-print-directory
.PHONY: all run test test-full benchmark scaling lint setup install uninstall dist clean FORCE

# These goals must work before the libraries are there. Those that build do the set-up first, and
# then call make again.
BARE_GOALS := run test test-full benchmark scaling lint setup uninstall dist clean
ifneq ($(filter-out $(BARE_GOALS),$(or $(MAKECMDGOALS),all)),)
include scripts/compile.mk scripts/lint.mk
endif
# Several goals at once would otherwise build into the same folder from two makes.
ifneq ($(filter $(BARE_GOALS),$(MAKECMDGOALS)),)
.NOTPARALLEL:
endif

setup = $(if $(filter 0,$(SETUP)),:,scripts/setup.sh $(1))
# Without these a test is skipped or a plot left out, which is no reason to stop.
extras = $(call setup,$(1)) || echo 'phason: going on without them.' >&2
PARALLEL = $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS))

run:
	@$(call setup,build run)
	@$(call extras,plots)
	@$(MAKE) $(PARALLEL) all
	@PHASON='$(BUILD)/phason' jobs/table.sh

test:
	@$(call setup,build run test)
	@$(call extras,slurm plots)
	@$(MAKE) $(PARALLEL) all test-programs
	@BUILD='$(BUILD)' TEST_SUITE='$(TEST_SUITE)' $(if $(filter 1,$(SANITIZE)),PHASON_SANITIZED=1) \
	  tests/run.sh $(TESTS)

test-full:
	@$(MAKE) test TEST_SUITE=slow
	@$(MAKE) test TEST_SUITE=all TEST_RANKS=3 SANITIZE=1 BUILD='$(BUILD)/sanitize' CFLAGS='-O1 -g1'

benchmark:
	@$(call setup,build run test)
	@$(MAKE) $(PARALLEL) all benchmark-programs
	@BUILD='$(BUILD)' benchmarks/run.sh

scaling:
	@$(call setup,build run scaling)
	@$(call extras,plots)
	@$(MAKE) $(PARALLEL) all
	@PHASON='$(abspath $(BUILD))/phason' benchmarks/scaling.sh $(SCALING)

lint:
	@$(call setup,build test lint)
	@$(MAKE) $(PARALLEL) --keep-going --output-sync lint-files

setup:
	@scripts/setup.sh build run test lint scaling slurm plots

# The docs link to config/, so it must appear beside them as it does in the checkout.
ROOT = $(DESTDIR)$(PREFIX)
install: all
	install -d '$(ROOT)/bin' '$(ROOT)/share/phason' '$(ROOT)/share/doc/phason'
	install -m 755 $(PROGRAM) '$(ROOT)/bin/phason'
	cp -R config jobs '$(ROOT)/share/phason'
	rm -rf '$(ROOT)/share/doc/phason/docs'
	cp -R $(wildcard *.md) docs '$(ROOT)/share/doc/phason'
	ln -sfn ../../phason/config '$(ROOT)/share/doc/phason/config'
	chmod -R a+rX '$(ROOT)/share/phason' '$(ROOT)/share/doc/phason'

uninstall:
	rm -rf '$(ROOT)/bin/phason' '$(ROOT)/share/phason' '$(ROOT)/share/doc/phason'

DIST_FILES = Makefile $(wildcard *.md *.cff LICENSE* .ci .clang-* .gitignore benchmarks) \
             config docs include jobs scripts src tests
dist:
	@mkdir -p $(BUILD)/dist '$(DISTDIR)'
	@scripts/commit.sh >$(BUILD)/dist/.commit
	tar -czf '$(DISTDIR)/phason-$(VERSION).tar.gz' --sort=name --owner=0 --group=0 --numeric-owner \
	  --transform='s,^,phason-$(VERSION)/,S' $(DIST_FILES) -C $(BUILD)/dist .commit

clean:
	rm -rf $(BUILD)
