#!/usr/bin/env bash
# Usage: BUILD=build [TEST_SUITE=quick|slow|all] tests/run.sh [FILE...]
# Runs the given test files, or all of them, several at a time, and ends with the totals.
# The suites quick and slow add up to all. CONTRIBUTING.md describes them and the tags.
# `make test` builds the programs and calls this.
set -u
cd "$(dirname "$0")/.." || exit
BUILD=$(realpath "${BUILD:-build}")
export BUILD PHASON=$BUILD/phason CMOCKA_MESSAGE_OUTPUT=TAP
RANKS_QUICK='2 3' RANKS_SLOW='1 7'
suite=${TEST_SUITE:-all}
if [[ ! $suite =~ ^(quick|slow|all)$ ]]; then
  echo "phason: TEST_SUITE is $suite, and must be quick, slow or all." >&2
  exit 2
fi
# The tests of the build run make themselves, and must not inherit this one's variables.
unset MAKEFLAGS MFLAGS MAKELEVEL TESTS TEST_SUITE
PHASON_TEST_CORES=$(env -u OMP_NUM_THREADS nproc)
export PHASON_TEST_CORES
# shellcheck source=tests/mpi_env.sh
source tests/mpi_env.sh
scratch=$(mktemp -d) || exit
trap 'rm -rf "$scratch"' EXIT

# execute FILE RANKS FOLDER TAGS: leaves each process's TAP report in FOLDER/tap.*
execute() {
  local program=$BUILD/${1%.c} limit=(timeout --foreground -k 5 "${PHASON_FILE_TIMEOUT:-600}")
  local halves=()
  if [[ $2 == 2 ]]; then halves=("$(cores_of 0 2)" "$(cores_of 1 2)"); fi
  case $1 in
  *.bats) "${limit[@]}" bats --tap --print-output-on-failure ${4:+--filter-tags "$4"} "$1" >"$3/tap.0" ;;
  tests/mpi/*) "${limit[@]}" "${MPIEXEC:-mpirun}" -n "$2" tests/rank.sh "$program" "$3/tap" "${halves[@]}" ;;
  *) "${limit[@]}" "$program" >"$3/tap.0" ;;
  esac
}

# Each file has its own TMPDIR, since launches of Open MPI that share one can collide.
run_file() {
  local file=$1 ranks=$2 folder=$3 start=$SECONDS status passed failed skipped report
  mkdir -p "$folder/tmp"
  TMPDIR=$folder/tmp execute "$file" "$ranks" "$folder" "$4" </dev/null &>"$folder/log"
  status=$?
  shopt -s nullglob
  awk -v status=$status -f tests/count.awk "$folder"/tap.* /dev/null >"$folder/counts"
  read -r passed failed skipped <"$folder/counts"
  report="$file${ranks:+ on $ranks}: $passed ok, $failed not ok, $skipped left out, $((SECONDS - start)) s"
  if ((failed)); then
    printf 'FAIL %s, status %s\n%s\n' "$report" $status "$(cat "$folder"/tap.* "$folder/log" | sed 's/^/    /')"
  else
    echo "ok   $report"
  fi
}

# cores_of PART PARTS: a share of the cores that this script may use; nothing if there are too few,
# or if a process cannot be bound to them.
cores_of() {
  command -v taskset >/dev/null || return 0
  awk -v part="$1" -v parts="$2" '
    $1 == "Cpus_allowed_list:" {
      ranges = split($2, range, ",")
      for (r = 1; r <= ranges; r++) {
        ends = split(range[r], end, "-")
        for (core = end[1] + 0; core <= end[ends] + 0; core++)
          if (count++ % parts == part) share = share "," core
      }
    }
    END { if (count >= parts) print substr(share, 2) }' /proc/self/status 2>/dev/null
}

# tagged FILE TAG
tagged() { grep -qsE "^(# bats|/\*) file_tags=([a-z_]+,)*$2\b" "$1"; }

# add_runs FILE: adds its runs that belong to the suite.
add_runs() {
  local file=$1 counts=$RANKS_QUICK filter='' ranks
  if [[ $suite == all ]] || tagged "$file" slow; then
    [[ $suite != quick ]] || return 0
    counts="$RANKS_QUICK $RANKS_SLOW"
  elif grep -qsE '^# bats test_tags=([a-z_]+,)*slow\b' "$file"; then
    if [[ $suite == quick ]]; then filter='!slow'; else filter=slow; fi
  elif [[ $suite == slow ]]; then
    [[ $file == tests/mpi/* ]] || return 0
    counts=$RANKS_SLOW
  fi
  if [[ $file == tests/mpi/* ]]; then counts=${TEST_RANKS:-$counts}; else counts=none; fi
  for ranks in $counts; do
    if [[ $ranks == 2 ]] || tagged "$file" all_cores; then alone+=("${#files[@]}"); else shared+=("${#files[@]}"); fi
    files+=("$file") rank_counts+=("${ranks%none}") filters+=("$filter")
  done
}

# take RUN...: does each run whose folder it is the first to make.
take() {
  local run
  for run in "$@"; do
    mkdir "$scratch/$run" 2>/dev/null || continue
    run_file "${files[run]}" "${rank_counts[run]}" "$scratch/$run" "${filters[run]}"
  done
}

# A lane keeps to its own cores, since waiting ranks spin, and would starve those of another lane.
run_lane() {
  local cores lane_process=$BASHPID
  cores=$(cores_of "$1" "$lanes")
  if [[ -n $cores ]]; then taskset -pc "$cores" "$lane_process" >/dev/null; fi
  take "${shared[@]}"
}

shopt -s nullglob
(($#)) || set -- tests/*/*.bats tests/mpi/test_*.c tests/unit/test_*.c
files=() rank_counts=() filters=() shared=() alone=()
for file in "$@"; do add_runs "$file"; done
if [[ $suite == slow && ${#files[@]} == 0 ]]; then echo 'These files have no slow tests.' && exit; fi

lanes=${TEST_JOBS:-2}
if ((lanes > ${#shared[@]})); then lanes=${#shared[@]}; fi
for ((lane = 0; lane < lanes; lane++)); do run_lane "$lane" & done
wait
# Ranks that share a core only take turns, which hides races. So these runs have all the cores.
take "${alone[@]}"

awk -v runs=${#files[@]} '
  { passed += $1; failed += $2; skipped += $3 }
  END {
    failed += runs - NR
    printf "%d passed, %d failed%s\n", passed, failed, skipped ? ", " skipped " skipped" : ""
    exit failed || !passed
  }' "$scratch"/*/counts /dev/null
