#!/usr/bin/env bats
# Checkpoints that are damaged, foreign or old, and a full disk.

load helpers
load checks
load stopping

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

@test "the stored checkpoints of each format version are resumed" {
  for name in {search,components}-v{1,2}; do
    stage=${name%-*}
    rm -rf run && mkdir run
    cp "$PHASON_ROOT/tests/data/checkpoint-$name.h5" "run/checkpoint-$stage-000001.h5"
    if [[ $name == search-v2 ]]; then
      cp "$PHASON_ROOT/tests/data/checkpoint-search-segment-v2.h5" run/checkpoint-search-segment-000001.h5
    fi
    run -0 on_ranks 3 solve -base 5/3 -out run
    [[ $output == *"resuming from run/checkpoint-$stage"* && -z $(find run -name 'checkpoint-*') ]]
    agrees 1e-7 "$(jq '.towers[] | select(.options.base == "5/3") | del(.options)' \
      "$PHASON_ROOT/tests/data/reference.json")" run/results.json
  done
}

@test "a full disk costs nothing that was saved" {
  unshare -rm mount -t tmpfs tmpfs . || skip "this user may not make a mount namespace"
  stop_after search-000004 USR1
  mkdir small
  size=$(($(du -sk --apparent-size run | cut -f 1) + 24))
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
