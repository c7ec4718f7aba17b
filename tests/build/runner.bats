#!/usr/bin/env bats
# The test runner must never count a failure as a success.
bats_require_minimum_version 1.5.0
load helpers

# totals_are STATUS LINE FOLDER BODY: runs a shell script as a test program of tests/FOLDER.
totals_are() {
  local program=$BATS_TEST_TMPDIR/tests/$3/test_fake
  mkdir -p "${program%/*}"
  printf '#!/bin/sh\n%s\n' "$4" >"$program"
  chmod +x "$program"
  BUILD=$BATS_TEST_TMPDIR TEST_RANKS=3 run "-$1" "$PHASON_ROOT/tests/run.sh" "tests/$3/test_fake.c"
  [ "${lines[-1]}" = "$2" ]
}

@test "passes, failures and skips are counted" {
  totals_are 0 '1 passed, 0 failed' unit 'echo 1..1; echo ok 1 - a'
  totals_are 1 '1 passed, 1 failed, 1 skipped' unit \
    'echo 1..3; echo ok 1 - a; echo not ok 2 - b; echo "not ok 3 # SKIP c"'
}

@test "a program that crashes, stops short or says nothing fails" {
  totals_are 1 '1 passed, 1 failed' unit 'echo 1..1; echo ok 1 - a; exit 99'
  totals_are 1 '1 passed, 1 failed' unit 'echo 1..2; echo ok 1 - a'
  totals_are 1 '0 passed, 1 failed' unit ':'
}

@test "a parallel case counts once, and fails if it fails on one rank" {
  totals_are 0 '1 passed, 0 failed' mpi 'echo 1..1; echo ok 1 - a'
  # shellcheck disable=SC2016
  totals_are 1 '0 passed, 1 failed' mpi 'echo 1..1; mkdir "$TMPDIR/first" && printf "not "; echo ok 1'
}
