#!/usr/bin/env bats
# The sampler: its estimates, their errors, and its restarts.

load helpers
load checks

sample() {
  timeout -k 5 "${PHASON_TEST_TIMEOUT:-120}" "$PHASON" sample "$@"
}

SMALL=(-base 5/3 -mu "0.005,0,-0.005" -walkers 40 -target_error 0.5)

@test "a seed gives the same bits on any ranks and across a stop, and another seed does not" {
  sample "${SMALL[@]}" -out one
  on_ranks 3 sample "${SMALL[@]}" -out three
  run -75 on_ranks 2 sample "${SMALL[@]}" -out stopped -time_limit 0.01
  jq -e '.method == "sampled"' stopped/results.json
  sample "${SMALL[@]}" -out stopped
  sample "${SMALL[@]}" -out other -seed 2
  [[ $(physics one/results.json) == "$(physics three/results.json)" ]]
  [[ $(physics one/results.json) == "$(physics stopped/results.json)" ]]
  [[ $(jq .entropy_per_volume one/results.json) != "$(jq .entropy_per_volume other/results.json)" ]]
  "$PHASON" info stopped | grep "State: finished"
}

# bats test_tags=slow
@test "the stated errors cover the exact values, with no common sign" {
  skip_if_sanitized
  calibrate=$PHASON_ROOT/benchmarks/calibrate.sh
  export PHASON
  "$calibrate" z 8 '-base 5/3' '-walkers 80 -target_error 0.5'
  "$calibrate" z 8 '-base 5/3 -mu 0.005,0.01,-0.005 -cell_energy 0,0,0,0.2' \
    '-walkers 80 -target_error 0.5' >report
  cat report
  awk 'NR > 1 { runs += $2; covered += $2 * $3; squares += $2 * $5 ^ 2; if ($4 ^ 2 * $2 > 9) exit 1 }
    END { exit !(runs > 140 && covered / runs >= 90 && squares / runs > 0.4 && squares / runs < 1.5) }' report
}

@test "a tower that fits in the population comes out right, with tiny errors" {
  sample -base 2/1 -out run
  jq -e --slurpfile reference "$PHASON_ROOT/tests/data/reference.json" '
    . as $run | $reference[0].towers[] | select(.options.base == "2/1") | del(.options)
    | [paths(numbers) as $path | [getpath($path), ($run, $run.error | getpath($path))]]
    | length == 10 and all(.[2] < 1e-6 and (.[0] - .[1] | fabs) <= 3 * .[2])
      and $run.stiffness[1] == null' run/results.json
}

@test "a smaller target goes on from the finished run" {
  skip_if_sanitized
  sample -base 5/3 -walkers 100 -target_error 0.5 -out run
  first=$(jq '.error.entropy_per_volume / .entropy_per_volume * 0.7' run/results.json)
  run -0 sample -base 5/3 -walkers 100 -target_error "$first" -out run
  [[ $output == *"resuming from"* ]]
  jq -e ".error.entropy_per_volume <= $first * .entropy_per_volume" run/results.json
}

@test "a run too short to judge says so, and gives no errors" {
  run -75 sample -base 8/5x5/3 -time_limit 0.01 -out run
  [[ $output == *"too short to judge"* ]]
  jq -e '.sampling.warnings.too_short and ([.error | .. | numbers] == [])' run/results.json
}

@test "the stored checkpoints of format versions 1 and 2 are resumed" {
  sample "${SMALL[@]}" -out whole
  for version in v1 v2; do
    mkdir $version
    cp "$PHASON_ROOT/tests/data/checkpoint-sample-$version.h5" $version/checkpoint-sample-000001.h5
    run -0 on_ranks 2 sample "${SMALL[@]}" -out $version
    [[ $output == *"resuming from"* ]]
    agrees 1e-9 "$(physics whole/results.json)" $version/results.json
  done
}

@test "a checkpoint with a damaged dataset is set aside, and leaves nothing in the fresh run" {
  command -v h5dump || skip "h5dump is not installed"
  sample "${SMALL[@]}" -out whole
  for stored in v1:walkers_1 v2:population_1_surfaces v2:population_0_block_tiles; do
    rm -rf run && mkdir run
    file=run/checkpoint-sample-000001.h5
    cp "$PHASON_ROOT/tests/data/checkpoint-sample-${stored%:*}.h5" $file
    offset=$(h5dump -pH -d "${stored#*:}" $file | awk '$1 == "OFFSET" { print $2 }')
    printf damage | dd of=$file bs=1 seek="$offset" conv=notrunc status=none
    run -0 sample "${SMALL[@]}" -out run
    [[ $output == *"set aside"* && $output != *"resuming from"* ]]
    [[ $(physics whole/results.json) == "$(physics run/results.json)" ]]
  done
}

@test "-log_view lists the sampler's events" {
  sample "${SMALL[@]}" -out run -log_view :log.txt
  for event in SampleExpand SampleSelect SampleEstimate; do
    grep -E "^$event +[1-9]" log.txt
  done
}

@test "no walkers, too many, and a population that dies out each get a message" {
  refuses "-walkers 0 will not do" sample -base 5/3 -walkers 0
  refuses "Use fewer -walkers" sample -base 8/5 -walkers 1e8 -memory_limit 4G
  refuses "-target_error must lie between 0 and 1" sample -base 5/3 -target_error 3
  refuses "-seed 1.5 will not do" sample -base 5/3 -seed 1.5
  ends_with 1 "died out" sample -base 8/5x5/3 -walkers 2
  ends_with 1 "tiling was found" sample -base 1/0
  [[ -z $(ls -A) ]]
}

@test "a folder holds one seed and one number of walkers" {
  sample -base 2/1 -out run
  refuses "seed 1 and not 2" sample -base 2/1 -seed 2 -out run
  refuses "walkers 512 and not 64" sample -base 2/1 -walkers 64 -out run
}
