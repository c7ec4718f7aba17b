#!/usr/bin/env bats
# Stopping, resuming, and what may go wrong in between.

load helpers
load checks

# It takes about half a second, so a run that saves at every chance leaves many checkpoints.
BASE=5/3x6/4

setup_file() {
  "$PHASON" solve -base "$BASE" -out "$BATS_FILE_TMPDIR/whole" >/dev/null 2>&1
}

expect_whole_results() {
  agrees 1e-9 "$(physics "$BATS_FILE_TMPDIR/whole/results.json")" run/results.json
}

# stop_after NAME SIGNAL ARGS...: signals a run once it has saved a checkpoint with that name.
stop_after() {
  local pid status=0 line sent=
  mkfifo said
  "$PHASON" solve -base "$BASE" -out run -checkpoint_every 1e-6 "${@:3}" >/dev/null 2>said &
  pid=$!
  while read -r line; do
    echo "$line"
    if [[ $line == saved*"$1"* && -z $sent ]]; then kill "-$2" "$pid" && sent=yes; fi
  done <said >log
  wait "$pid" || status=$?
  rm said
  cat log
  [[ $status -eq 75 && $(grep -c "^phason: Stopped by SIG$2" log) -eq 1 ]]
}

newest() {
  find run -name "checkpoint-$1-*.h5" | sort | tail -n 1
}

# flip FILE [OFFSET]: flips one bit, by default in the middle.
flip() {
  local offset=${2:-$(($(stat -c %s "$1") / 2))} byte
  byte=$(od -An -tu1 -j "$offset" -N1 "$1")
  printf '%b' "\\$(printf %03o $((byte ^ 4)))" | dd of="$1" bs=1 seek="$offset" conv=notrunc status=none
}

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

@test "a truncated or bit-flipped checkpoint is named, and the one before is used" {
  stop_after search-000009 USR1
  mv run stopped
  for damage in "truncate -s -100" flip "truncate -s 0"; do
    rm -rf run && cp -r stopped run
    damaged=$(newest search)
    $damage "$damaged"
    run -1 "$PHASON" info run
    [[ $output == *"phason: $damaged is damaged"* ]]
    run -0 on_ranks 2 solve -base "$BASE" -out run
    [[ $output == *"$damaged is damaged"*"resuming from"* && -e $damaged.damaged ]]
    expect_whole_results
  done
}

@test "with every checkpoint of a search damaged, nothing is thrown away" {
  stop_after search-000004 USR1
  for file in run/checkpoint-*; do flip "$file" 60; done
  before=$(list_files)
  ends_with 1 "Every checkpoint in run is damaged" solve -base "$BASE" -out run
  [[ $(list_files) == "$before" ]]
}

@test "a damaged graph is built again from the search's last checkpoint" {
  stop_after components-000001 USR1
  flip run/graph.h5
  run -0 solve -base "$BASE" -out run
  [[ $output == *"run/graph.h5 is damaged"*"resuming from run/checkpoint-search"* ]]
  expect_whole_results
}

@test "a checkpoint of another problem or format is refused and left untouched" {
  stop_after search-000002 USR1
  mkdir other
  cp "$(newest search)" other/
  refuses "a checkpoint of another problem" solve -base 5/3 -out other
  refuses "a checkpoint of another problem" on_ranks 2 solve -base "$BASE" -mu 0,0,0.01 -out other
  cp "$BATS_FILE_TMPDIR/whole/graph.h5" run/checkpoint-search-000900.h5
  refuses "is not a phason checkpoint" solve -base "$BASE" -out run
}

@test "the stored checkpoints of format version 1 are resumed" {
  for stage in search components; do
    rm -rf run && mkdir run
    cp "$PHASON_ROOT/tests/data/checkpoint-$stage-v1.h5" "run/checkpoint-$stage-000001.h5"
    run -0 on_ranks 3 solve -base 5/3 -out run
    [[ $output == *"resuming from run/checkpoint-$stage"* ]]
    agrees 1e-7 "$(jq '.towers[] | select(.options.base == "5/3") | del(.options)' \
      "$PHASON_ROOT/tests/data/reference.json")" run/results.json
  done
}

@test "a full disk costs nothing that was saved" {
  unshare -rm mount -t tmpfs tmpfs . || skip "this user may not make a mount namespace"
  stop_after search-000004 USR1
  mkdir small
  size=$(($(du -sk run | cut -f 1) + 24))
  # shellcheck disable=SC2016 # the inner shell expands these
  ends_with 1 "Cannot write small/run/checkpoint" unshare -rm bash -c '
    mount -t tmpfs -o "size=$1k" tmpfs small && cp -r run small/
    timeout 100 mpirun -n 2 "$2" solve -base "$3" -out small/run -checkpoint_every 1e-6
    status=$?
    cp -r small/run after && exit "$status"' - "$size" "$PHASON" "$BASE"
  diff -r run after
  solve -base "$BASE" -out run
  expect_whole_results
}

@test "a second job in the folder is refused, and a killed one does not block it" {
  skip_if_sanitized
  "$PHASON" solve -base 8/5 -out run -memory_limit 2G -time_limit 60 >/dev/null 2>&1 &
  local first=$!
  until [[ -s run/.lock ]]; do kill -0 "$first" && sleep 0.05; done
  run -0 "$PHASON" info run
  [[ $output == *"State: running, as process $first"* ]]
  ends_with 2 "run is in use by another run (process $first" solve -base 8/5 -out run
  kill -KILL "$first"
  wait "$first" || [[ -e run/.lock ]]
  PHASON_TEST_TIMEOUT=15 ends_with 75 "time limit" solve -base 8/5 -out run -time_limit 1
}

@test "a lock from another machine holds only while it is touched" {
  skip_if_sanitized
  solve -base 2/1 -out run
  printf 'process 1 on elsewhere\nanother boot\n1 1\n' >run/.lock
  (for _ in {1..80}; do touch run/.lock && sleep 0.1; done) &
  ends_with 2 "process 1 on elsewhere" solve -base 2/1 -out run
  wait $!
  touch -d '1 hour ago' run/.lock
  solve -base 2/1 -out run
  [[ ! -e run/.lock ]]
}

@test "a run that has lost its lock writes nothing more" {
  "$PHASON" solve -base 8/5 -out run -time_limit 60 >/dev/null 2>log &
  local pid=$! status=0
  until [[ -s run/.lock ]]; do kill -0 "$pid" && sleep 0.05; done
  rm run/.lock && echo other >run/.lock
  kill -USR1 "$pid"
  wait "$pid" || status=$?
  grep "taken over by another run" log
  [[ $status -eq 1 && $(<run/.lock) == other && -z $(newest search) ]]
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

@test "64 ranks give the same graph and results as one" {
  skip_if_sanitized
  PHASON_TEST_TIMEOUT=600 on_ranks 64 solve -base "$BASE" -out run
  expect_whole_results
}
