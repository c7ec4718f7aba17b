#!/usr/bin/env bats
# Stopping and resuming.

load helpers
load checks
load stopping

@test "a signal in any stage saves it, and other ranks go on from there" {
  stop_after search-000005 USR1
  [[ $(find run -name 'checkpoint-*' | wc -l) -eq 2 && ! -e run/results.json && ! -e run/.lock ]]
  stop_after components-000002 TERM
  grep "resuming from run/checkpoint-search" log
  stop_after solve-000003 USR1
  grep "resuming from run/checkpoint-components" log
  [[ $(find run -name 'checkpoint-*' | wc -l) -eq 4 ]]
  run -0 on_ranks 3 solve -base "$BASE" -out run
  [[ $output == *"resuming from run/checkpoint-solve"* ]]
  expect_whole_results
  [[ $(find run -type f -printf '%f\n' | sort | xargs) == "graph.h5 problem.json results.h5 results.json" ]]
}

@test "a time limit that is always too short still leads to the end" {
  skip_if_sanitized
  local status=75 runs=0
  while [[ $status -eq 75 ]]; do
    ((++runs < 40))
    status=0
    on_ranks $((runs % 2 + 1)) solve -base "$BASE" -out run -time_limit 0.01s || status=$?
  done
  [[ $status -eq 0 && $runs -gt 1 ]]
  expect_whole_results
}

@test "runs that are killed give the unbroken run's results" {
  skip_if_sanitized
  PHASON=$PHASON "$PHASON_ROOT/tests/kill_and_resume.sh" 6 "$BASE"
}

@test "the memory limit saves the run and says what it needs" {
  ends_with 1 "needs at least" solve -base "$BASE" -out run -memory_limit 20M
  [[ -n $(newest search) ]]
  SLURM_MEM_PER_NODE=20 ends_with 1 "the memory limit is 21.0 MB" solve -base "$BASE" -out run
  run -0 solve -base "$BASE" -out run -memory_limit 4G
  [[ $output == *"resuming from"* ]]
  expect_whole_results
}

@test "-keep_graph false leaves only the results" {
  solve -base 3/2 -out run -keep_graph false -checkpoint_every 1e-6
  [[ $(find run -type f -printf '%f\n' | sort | xargs) == "problem.json results.h5 results.json" ]]
  jq -e '.run.checkpoints | .count > 0 and .bytes > 0 and .seconds > 0' run/results.json
}

@test "a wrong limit is refused" {
  refuses "-time_limit 5x is not a time" solve -base 2/1 -time_limit 5x
  refuses "-checkpoint_every 0 is not a time" solve -base 2/1 -checkpoint_every 0
  refuses "-memory_limit 200 is not a size" solve -base 2/1 -memory_limit 200
}

@test "info describes a folder, verifies every file, and writes nothing" {
  stop_after components-000001 USR1
  before=$(list_files)
  run -0 on_ranks 2 info run
  [[ $output == *"base $BASE"*"graph.h5"*"checkpoint-components"*"the same command goes on"* ]]
  [[ $(list_files) == "$before" ]]
  solve -base "$BASE" -out run
  run -0 "$PHASON" info run
  [[ $output == *"$(jq -r .graph.checksum run/results.json)"*"State: finished"* ]]
  for file in graph.h5 results.h5 results.json problem.json; do
    rm -rf copy && cp -r run copy
    if [[ $file == *.h5 ]]; then flip "copy/$file"; else truncate -s 50 "copy/$file"; fi
    run -1 "$PHASON" info copy
    [[ $output == *"phason: copy/$file is damaged"* ]]
  done
  refuses "not a run's folder" "$PHASON" info nowhere
  refuses "needs a run's folder" "$PHASON" info
}

# bats test_tags=slow
@test "64 ranks share a matrix, and give the same graph and results as one" {
  skip_if_sanitized
  PHASON_TEST_TIMEOUT=600 run -0 on_ranks 64 solve -base "$BASE" -out run -eps_view
  # A small component would be solved by one rank alone.
  [[ $output == *"EPS Object: 64 MPI processes"* ]]
  expect_whole_results
}

# bats test_tags=slow
@test "a time limit that the start uses up ends with the time needed, which will do" {
  ends_with 75 "time limit" solve -base "$BASE" -out run -time_limit 0.001
  # Options that come late stand for a slow restore.
  late() { solve -base "$BASE" -out run -options_file <(sleep 65 && echo -time_limit 30); }
  ends_with 1 "The time limit of 30 s is too short" late
  # shellcheck disable=SC2154 # bats' run sets it
  [[ $stderr =~ -time_limit\ ([0-9]+)m.*--time=([0-9]+) ]]
  ((BASH_REMATCH[1] == BASH_REMATCH[2] && BASH_REMATCH[1] >= 4))
  solve -base "$BASE" -out run -time_limit "${BASH_REMATCH[1]}m"
  expect_whole_results
}
