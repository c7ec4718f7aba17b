#!/usr/bin/env bats
# The estimates of plan, and the line that it prints.

load helpers
load checks

plan() {
  timeout -k 5 "${PHASON_TEST_TIMEOUT:-120}" "$PHASON" plan "$@"
}

# brackets BASE EXPANSIONS COUNT: the range holds the count, and spans at most a factor of 5.
brackets() {
  plan -base "$1" -expansions "$2" -out "run-$3"
  jq -e --argjson count "$3" '.method == "sampled" and
    (.visited | .low <= $count and $count <= .high and .high <= 5 * .low)' "run-$3/results.json"
}

@test "a small base has the count that solve finds" {
  plan -base 5/3
  solve -base 5/3 -out solved
  count=$(jq .graph.visited solved/results.json)
  agrees 0 "{\"method\": \"exact\", \"visited\": {\"low\": $count, \"high\": $count},
    \"job\": {\"nodes\": 1, \"ranks_per_node\": 1}, \"run\": {\"ranks\": 1}}" runs/plan_5-3/results.json
  h5dump -d /visited/high runs/plan_5-3/results.h5 | grep "(0): $count\$"
  "$PHASON" info runs/plan_5-3
}

# The counts are those of whole searches.
@test "the range holds on bases that it was not fitted to" {
  brackets 9/6x5/3 10000 2228065
  brackets 11/7x3/2 10000 519922
  skip_if_sanitized
  brackets 7/4x6/4 20000 2507677
  brackets 10/6x3/2 5000 96123
}

@test "one rank and three give the same estimate" {
  plan -base 6/4 -expansions 4000 -out one
  run -0 on_ranks 3 plan -base 6/4 -expansions 4000 -out three
  [[ $(grep -c 'Plan for' <<<"$output") -eq 1 ]]
  agrees 0 "$(jq '{visited, survey: (.survey | del(.seconds_per_surface))}' one/results.json)" \
    three/results.json
}

@test "the submit line has the node's size, the field and the installed scripts" {
  prefix="$(pwd -P)/Ann's prefix"
  mkdir -p "$prefix/bin" "$prefix/share/phason/jobs"
  cp "$PHASON" "$prefix/bin"
  touch "$prefix/share/phason/jobs/exact.sbatch"
  run -0 "$prefix/bin/phason" plan -base '5/3 x 8/5' -mu -0.01,0,0.5 -cell_energy 0,0,0,1 \
    -expansions 10000 -memory_limit 512M -cores_per_node 2 -out run
  [[ $output == *"$(jq -r .job.submit run/results.json)"* ]]
  eval "sbatch=($(jq -r .job.sbatch run/results.json)) submit=($(jq -r .job.submit run/results.json))"
  # shellcheck disable=SC2154 # eval sets both
  [[ ${submit[0]} == "$prefix/share/phason/jobs/submit.sh" && ${sbatch[*]} == "sbatch ${submit[*]:1}" ]]
  [[ ${sbatch[*]:1:3} == --nodes=[2-9]" --ntasks-per-node=2 --time="??:??:00 && -f ${sbatch[4]} ]]
  [[ ${sbatch[*]:5} == "-base 5/3x8/5 -mu -0.01,0,0.5 -cell_energy 0,0,0,1" ]]
}

@test "a base whose end is not in sight is out of reach" {
  skip_if_sanitized
  for base in 13/8x8/5 2/1x34/21; do
    run -0 plan -base $base -expansions 100000 -out "${base//\//-}"
    [[ $output == *"out of reach"* && $output != *sbatch* ]]
    jq -e '.visited.high == null and .within_reach == false' "${base//\//-}/results.json"
  done
}

@test "the best component has the count that solve finds, and its own line" {
  run -0 plan -base 5/3 -components best -out planned
  [[ $output == *"not solved"*"exact.sbatch -base 5/3 -components best"* ]]
  solve -base 5/3 -components best -out solved
  agrees 0 "$(jq '{searched, choice, visited: {high: .graph.visited}}' solved/results.json)" planned/results.json
}

@test "a slow disk lengthens the job" {
  run -0 plan -base 6/4x8/5 -expansions 10000 -disk_speed 1M -out run
  [[ $output == *"-components best"* ]]
  jq -e '.job.seconds > 4 * .job.restart_seconds and
    .job.restart_seconds >= 3 * .needs.high.checkpoint_bytes / 1048576 - 1' run/results.json
}

# bats test_tags=slow
@test "the survey keeps the memory limit" {
  skip_if_sanitized
  run -0 plan -base 8/5 -expansions 1000000000 -memory_limit 220M -out run
  [[ $output == *"to keep the memory limit"* ]]
  jq -e '.run.stages[0].peak_bytes < 220 * 1048576' run/results.json
}

@test "a base with no tiling fails and leaves no folder" {
  ends_with 1 "No tiling was found on the base 1/0" on_ranks 2 plan -base 1/0
  [[ ! -e runs ]]
}

@test "bad input is refused" {
  refuses "plan needs a base" plan
  refuses "is not a base" plan -base 8:5
  refuses "too small to plan for" plan -base 8/5 -memory_limit 1M
  for wrong in 0 1.5 nan 64x 1e10; do
    refuses "-cores_per_node $wrong will not do" plan -base 8/5 -cores_per_node $wrong
  done
  refuses "-expansions 10 will not do" plan -base 8/5 -expansions 10
}
