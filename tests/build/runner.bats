#!/usr/bin/env bats
# The test runner must never count a failure as a success.
bats_require_minimum_version 1.5.0
load helpers

# totals_are STATUS LINE FOLDER BODY: runs a shell script as a test program of tests/FOLDER.
totals_are() {
  fake_test "$3/test_fake" "$4"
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

@test "every file runs once, on any number of lanes" {
  local name jobs
  for name in a b c d e; do
    fake_test "unit/test_$name" "echo $name >>'$BATS_TEST_TMPDIR/ran'; echo 1..1; echo ok 1"
  done
  for jobs in 1 2 3 9; do
    rm -f "$BATS_TEST_TMPDIR/ran"
    BUILD=$BATS_TEST_TMPDIR TEST_JOBS=$jobs run -0 "$PHASON_ROOT/tests/run.sh" tests/unit/test_{a,b,c,d,e}.c
    [ "${lines[-1]}" = '5 passed, 0 failed' ]
    [ "$(sort "$BATS_TEST_TMPDIR/ran" | tr -d '\n')" = abcde ]
  done
}

@test "files that no lane ran fail" {
  fake_test unit/test_a 'echo 1..1; echo ok 1'
  BUILD=$BATS_TEST_TMPDIR TEST_JOBS=0 run -1 "$PHASON_ROOT/tests/run.sh" tests/unit/test_a.c
  [ "${lines[-1]}" = '0 passed, 1 failed' ]
}

@test "the quick suite and the slow one add up to all, with nothing twice" {
  local suite files=("$BATS_TEST_TMPDIR"/{plain,mixed,slow}.bats tests/mpi/test_a.c tests/unit/test_b.c)
  local ran=$BATS_TEST_TMPDIR/ran
  unset TEST_RANKS
  case_of() { echo "@test $1 { echo $1 >>'$ran'; }"; }
  case_of plain >"${files[0]}"
  { case_of untagged && echo '# bats test_tags=slow' && case_of tagged; } >"${files[1]}"
  { echo '# bats file_tags=slow' && case_of whole; } >"${files[2]}"
  fake_test mpi/test_a "echo \$RANKS >>'$ran'; echo 1..1; echo ok 1"
  fake_test unit/test_b "echo unit >>'$ran'; echo 1..1; echo ok 1"
  # shellcheck disable=SC2016
  mock launcher 'export RANKS=$2; shift 2; exec "$@"'
  for suite in 'quick 2 3 plain unit untagged' 'slow 1 7 tagged whole' 'all 1 2 3 7 plain tagged unit untagged whole'; do
    rm -f "$ran"
    PATH=${PATH#*"$BATS_LIBEXEC":}:$BATS_TEST_TMPDIR/bin BUILD=$BATS_TEST_TMPDIR MPIEXEC=launcher \
      TEST_SUITE=${suite%% *} run -0 "$PHASON_ROOT/tests/run.sh" "${files[@]}"
    [ "$(sort "$ran" | xargs)" = "${suite#* }" ]
  done
  TEST_SUITE=fast run -2 "$PHASON_ROOT/tests/run.sh" "${files[@]}"
}
