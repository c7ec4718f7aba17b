#!/usr/bin/env bats
# Monte Carlo on a periodic box: its results, restarts and refusals.

load helpers
load checks

SMALL=(-base 5/3 -chains 3)

mc() {
  timeout -k 5 "${PHASON_TEST_TIMEOUT:-120}" "$PHASON" mc "$@"
}

setup_file() {
  mc "${SMALL[@]}" -sweeps 300 -out "$BATS_FILE_TMPDIR/whole" >/dev/null 2>&1
}

# All but what depends on the machine's speed.
course() {
  jq -c 'del(.run, .mixing.seconds)' "$1/results.json"
}

expect_whole_results() {
  [[ $(course "$1") == "$(course "$BATS_FILE_TMPDIR/whole")" ]]
}

@test "a seed gives the same bits on any ranks, also in parts, and another seed does not" {
  on_ranks 3 mc "${SMALL[@]}" -sweeps 300 -out three
  expect_whole_results three
  # This ends within a block.
  mc "${SMALL[@]}" -sweeps 271 -out parts
  run -0 on_ranks 2 mc "${SMALL[@]}" -sweeps 300 -out parts
  [[ $output == *"resuming from"* && $output == *"3 chains of 300 sweeps"* ]]
  expect_whole_results parts
  mc "${SMALL[@]}" -sweeps 300 -seed 2 -out other
  [[ $(jq .K1 other/results.json) != "$(jq .K1 three/results.json)" ]]
}

@test "a signal saves the chains, and a damaged checkpoint gives way to the one before" {
  local status=0 sent=
  mkfifo said
  "$PHASON" mc "${SMALL[@]}" -sweeps 300 -out run -checkpoint_every 1e-6 >/dev/null 2>said &
  pid=$!
  while read -r line; do
    if [[ $line == saved*mc-000005* && -z $sent ]]; then kill -USR1 "$pid" && sent=yes; fi
  done <said
  wait "$pid" || status=$?
  [[ $status -eq 75 ]]
  jq -e '.sampling.finished == false' run/results.json
  newest=$(find run -name 'checkpoint-mc-*.h5' | sort | tail -n 1)
  truncate -s -100 "$newest"
  run -0 mc "${SMALL[@]}" -sweeps 300 -out run
  [[ $output == *"$newest is damaged"*"resuming from"* ]]
  expect_whole_results run
}

# bats test_tags=slow
@test "a time limit that ends the growth of the first tilings changes nothing" {
  skip_if_sanitized
  local large=(-base 8/5 -chains 8 -sweeps 2)
  mc "${large[@]}" -out whole
  run -75 mc "${large[@]}" -out run -time_limit 0.01
  [[ $output == *"growing "*" first tilings"* ]]
  run -0 on_ranks 2 mc "${large[@]}" -out run
  [[ $output == *"resuming from"* && $(course run) == "$(course whole)" ]]
}

# bats test_tags=slow
@test "the means on 5/3 are those of cubes" {
  skip_if_sanitized
  "$PHASON" cubes -base 5/3 -out cubes
  mc -base 5/3 -sweeps 1500 -out run
  # Eight of the 316 tilings have half the placements, which moves the means by less than this.
  jq -e --slurpfile cubes cubes/results.json '$cubes[0] as $exact
    | .error.perp_variance.mean < 0.004
      and (.perp_variance.mean - $exact.perp_variance.mean | fabs) < 3 * .error.perp_variance.mean + 0.001
      and (.node_density - $exact.node_density | fabs) < 3 * .error.node_density + 1e-6' run/results.json
}

# bats test_tags=slow
@test "a target ends the run" {
  skip_if_sanitized
  mc -base 5/3 -target_error 0.9 -out run
  jq -e '.sampling | .finished and (.warnings.too_short | not)' run/results.json
  jq -e '.sampling.statistical_error.K1 <= 0.9 * (.K1 | fabs)' run/results.json
}

@test "an energy for D cells makes them rarer" {
  mc "${SMALL[@]}" -sweeps 300 -cell_energy 0,0,0,1 -out run
  jq -e --slurpfile whole "$BATS_FILE_TMPDIR/whole/results.json" \
    '.tile_density[3] < 0.9 * $whole[0].tile_density[3]' run/results.json
}

@test "chains that are too short or stuck are named, and give no errors" {
  run -0 mc -base 5/3 -sweeps 10 -out short
  [[ $output == *"too short to judge"* ]]
  run -0 mc -base 5/3 -chains 2 -radius 1,1 -out stuck
  [[ $output == *"these chains are stuck: 1, 2."* ]]
  jq -e '.sampling.warnings.stuck_chains == [1, 2]' stuck/results.json
  for folder in short stuck; do
    jq -e '[.error, .shells[].error | .. | numbers] == []' $folder/results.json
  done
}

# bats test_tags=slow
@test "chains that end before their first measurement say so" {
  skip_if_sanitized
  run -0 mc -base 16/10 -chains 1 -sweeps 1 -out run
  [[ $output == *"before their first measurement"* && ! -e run/results.json ]]
  mc -base 16/10 -chains 1 -sweeps 4 -out run
  jq -e '.sampling.finished' run/results.json
}

@test "the stored checkpoint of format version 2 is resumed" {
  mkdir run
  cp "$PHASON_ROOT/tests/data/checkpoint-mc-v2.h5" run/checkpoint-mc-000001.h5
  run -0 mc "${SMALL[@]}" -sweeps 300 -out run
  [[ $output == *"resuming from"* ]]
  agrees 1e-9 "$(course "$BATS_FILE_TMPDIR/whole")" run/results.json
}

@test "bad input is refused, and a box with no tiling says so" {
  refuses "needs a base or a box" mc
  refuses "-chains 0 will not do" mc -base 5/3 -chains 0
  refuses "-sweeps 1.5 will not do" mc -base 5/3 -sweeps 1.5
  refuses "-radius 3,2 will not do" mc -base 5/3 -radius 3,2
  refuses "-target_error must lie between 0 and 1" mc -base 5/3 -target_error 3
  refuses "Leave out -mu" mc -base 5/3 -mu 0,0,0.1
  refuses "Use fewer -chains" mc -base 21/13 -chains 4096 -memory_limit 1G
  ends_with 1 "probably has none" mc -base 1/0
  [[ -z $(ls -A) ]]
}

@test "a folder holds one seed, number of chains and range of radii" {
  cp -r "$BATS_FILE_TMPDIR/whole" run
  refuses "seed 1 and not 2" mc "${SMALL[@]}" -sweeps 1 -seed 2 -out run
  refuses "chains 3 and not 4" mc -base 5/3 -sweeps 1 -out run
  refuses "radius" mc "${SMALL[@]}" -sweeps 1 -radius 2,2.5 -out run
}
