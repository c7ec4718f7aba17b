#!/usr/bin/env bash
# Usage: BUILD=build tests/run.sh [FILE...]
# Runs the given test files, or all of them, several at a time, and ends with the totals.
# `make test` builds the programs and calls this.
set -u
cd "$(dirname "$0")/.." || exit
BUILD=$(realpath "${BUILD:-build}")
export BUILD PHASON=$BUILD/phason CMOCKA_MESSAGE_OUTPUT=TAP
# The tests of the build run make themselves, and must not inherit this one's variables.
unset MAKEFLAGS MFLAGS MAKELEVEL TESTS
# shellcheck source=tests/mpi_env.sh
source tests/mpi_env.sh
scratch=$(mktemp -d) || exit
trap 'rm -rf "$scratch"' EXIT

# execute FILE RANKS FOLDER: leaves each process's TAP report in FOLDER/tap.*
execute() {
  local program=$BUILD/${1%.c} limit=(timeout --foreground -k 5 "${PHASON_FILE_TIMEOUT:-600}")
  # shellcheck disable=SC2016
  case $1 in
  *.bats) "${limit[@]}" bats --tap --print-output-on-failure "$1" >"$3/tap.0" ;;
  tests/mpi/*) "${limit[@]}" "${MPIEXEC:-mpirun}" -n "$2" sh -c 'exec "$0" >"$1.$$"' "$program" "$3/tap" ;;
  *) "${limit[@]}" "$program" >"$3/tap.0" ;;
  esac
}

# Each file has its own TMPDIR, since launches of Open MPI that share one can collide.
run_file() {
  local file=$1 ranks=$2 folder=$3 start=$SECONDS status passed failed skipped report
  mkdir -p "$folder/tmp"
  TMPDIR=$folder/tmp execute "$file" "$ranks" "$folder" </dev/null &>"$folder/log"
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

started=0
start_file() {
  if ((started++ >= ${TEST_JOBS:-2})); then wait -n; fi
  run_file "$1" "$2" "$scratch/$started" &
}

shopt -s nullglob
(($#)) || set -- tests/*/*.bats tests/mpi/test_*.c tests/unit/test_*.c
for file in "$@"; do
  if [[ $file == tests/mpi/* ]]; then
    for ranks in ${TEST_RANKS:-1 2 3 7}; do start_file "$file" "$ranks"; done
  else
    start_file "$file" ''
  fi
done
wait

awk -v started=$started '
  { passed += $1; failed += $2; skipped += $3 }
  END {
    failed += started - NR
    printf "%d passed, %d failed%s\n", passed, failed, skipped ? ", " skipped " skipped" : ""
    exit failed || !passed
  }' "$scratch"/*/counts /dev/null
