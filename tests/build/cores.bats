#!/usr/bin/env bats
# Some tests must run their ranks on different cores at once.
# bats file_tags=all_cores
bats_require_minimum_version 1.5.0
load helpers

cores() { env -u OMP_NUM_THREADS nproc; }

@test "a file tagged all_cores has them all, and so have its ranks" {
  run -0 launch 2 env -u OMP_NUM_THREADS nproc
  [ "${lines[*]}" = "${PHASON_TEST_CORES:=$(cores)} $PHASON_TEST_CORES" ]
}

@test "the two ranks of a test have no core in common, also beside other files" {
  (($(cores) > 1)) && command -v taskset || skip "needs two cores and taskset"
  local list="/usr/bin/python3 -c 'import os; print(*os.sched_getaffinity(0))'"
  fake_test mpi/test_a "$list >'$BATS_TEST_TMPDIR'/cores.\$\$; echo 1..1; echo ok 1"
  fake_test unit/test_b 'echo 1..1; echo ok 1'
  BUILD=$BATS_TEST_TMPDIR TEST_RANKS=2 TEST_JOBS=2 run -0 "$PHASON_ROOT/tests/run.sh" \
    tests/mpi/test_a.c tests/unit/test_b.c
  cd "$BATS_TEST_TMPDIR"
  [[ $(cat cores.* | wc -l) -eq 2 && $(cat cores.* | wc -w) -eq $(cores) ]]
  [ -z "$(cat cores.* | xargs -n 1 | sort | uniq -d)" ]
}
