# The linters. clang-tidy is slow, so a stamp spares each file that has passed and not changed.

HEADERS := $(shell find $(wildcard include src tests benchmarks) -name '*.h')
SCRIPTS := $(wildcard .ci/run) $(shell find $(wildcard scripts jobs tests benchmarks) \
             -name '*.sh' -o -name '*.bash' -o -name '*.bats' -o -name '*.sbatch' -o -name '*.slurm')
PYTHON_FILES := $(shell find $(wildcard scripts jobs tests benchmarks) -name '*.py')
TIDY_STAMPS := $(SOURCES:%.c=$(BUILD)/lint/%.tidy)

.PHONY: lint-files lint-layers lint-format lint-shell lint-python lint-tidy
lint-files: lint-layers lint-format lint-shell lint-python lint-tidy
lint-tidy: $(TIDY_STAMPS)

lint-layers:
	$(call say,layers) scripts/layers.sh

lint-format:
	$(call say,clang-format) clang-format --dry-run --Werror $(SOURCES) $(HEADERS)

lint-shell:
	$(call say,shellcheck) shellcheck --external-sources $(SCRIPTS)

lint-python:
	$(call say,pyflakes) $(or $(PYTHON),/usr/bin/python3) -m pyflakes $(PYTHON_FILES) </dev/null

# Huge pages save clang-tidy a quarter of its time.
$(TIDY_STAMPS): export GLIBC_TUNABLES := glibc.malloc.hugetlb=1:glibc.malloc.top_pad=67108864
$(TIDY_STAMPS): $(BUILD)/lint/%.tidy: %.c .clang-tidy $(BUILD)/libraries.mk | $(VERSION_HEADER)
	$(call say,clang-tidy $<) clang-tidy --quiet $< -- $(SOURCE_FLAGS) -fno-caret-diagnostics
	@$(MPI_COMPILER) $(SOURCE_FLAGS) -MM -MP -MT $@ -MF $@.d $<
	@touch $@

-include $(wildcard $(TIDY_STAMPS:=.d))
