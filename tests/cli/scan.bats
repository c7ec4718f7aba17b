#!/usr/bin/env bats
# The scan command: its input, its files, and stopping and resuming on other groups.
# bats file_tags=all_cores

load helpers
load checks

GRID=(-base 5/3 -mu_x "0,0.006,4" -mu_z "-0.004,0.004,6")

scan() {
  timeout -k 5 "${PHASON_TEST_TIMEOUT:-120}" "$PHASON" scan "$@"
}

points_of() {
  jq -c '{points: [.points[] | {mu, entropy_per_volume, strain, stiffness, components}]}' "$1"
}

@test "a grid that cannot be fitted is refused" {
  refuses "is empty" scan -base 3/2 -mu_x 0,1,0
  refuses "is empty" scan -base 3/2 -mu_y 1,1,5
  refuses "is reversed" scan -base 3/2 -mu_z 0.1,-0.1,5
  refuses "at least 3, not 2. To" scan -base 3/2 -mu_x -0.1,0.1,2 -mu_z -0.1,0.1,9
  refuses "at least 4, not 3" scan -base 3/2 -mu_x -0.1,0.1,3
  refuses "at least 10, not 9" scan -base 3/2 -mu_x -0.1,0.1,3 -mu_z -0.1,0.1,3
  refuses "too few points" scan -base 3/2 -mu 0.1,0.1,0.1
  refuses "no count" scan -base 3/2 -mu_x 0,1,4.5
  refuses "at most 10000" scan -base 3/2 -mu_x 0,1,1e12 -mu_y 0,1,1e12
  refuses "Write 0 for it" scan -base 3/2 -mu 0.1,0,0 -mu_x 0,1,5
  refuses "whole number" scan -base 3/2 -groups 0
  refuses "not a protocol" scan -base 3/2 -protocol slab
}

@test "the default grid gives a fit, a map and a curve, in a folder of its own" {
  run -0 on_ranks 2 scan -base 5/3 -groups 5 -keep_graph false -out run
  [[ $output == *"lowered to 2"* && $(find run -type f | wc -l) -eq 3 ]]
  jq -e '.finished and .protocol == "volume" and (.points | length) == 125 and .entropy_map.axes == [0, 2]
    and (.zeta_curve | length) == 9 and (.error.stiffness | length) == 3
    and ((.entropy_map.entropy_per_volume | flatten | max) / .entropy_per_volume - 1 | fabs) < 1e-4' run/results.json
  refuses "another problem" scan -base 5/3 -protocol layer -out run
}

@test "three values an axis give errors that cover the exact values" {
  scan -base 5/3 -mu_x -0.004,0.004,3 -mu_y -0.004,0.004,3 -mu_z -0.002,0.002,3 -out run
  jq -e 'def numbers: [.entropy_per_volume, .zeta, .strain[2], .stiffness[]];
    [numbers, (.exact | numbers), (.error | numbers)] | transpose
    | all((.[0] - .[1] | fabs) <= .[2] and .[2] < 0.3 * (.[1] | fabs))' run/results.json
}

@test "a grid of one value is a field, and one that is too wide gets a warning" {
  run -0 scan -base 3/2 -mu_x 0.02,0.02,1 -mu_z -0.01,0.01,5 -out held
  [[ $output != *Warning* ]]
  jq -e '.mu == [0.02, 0, 0] and .exact.mu == .mu' held/results.json
  run -0 scan -base 3/2 -mu_z -1,1,5 -out wide
  [[ $output == *"Warning: the fitted stiffness along z"* ]]
}

@test "a scan that is stopped again and again repeats no point, on any groups" {
  scan "${GRID[@]}" -out whole
  local status=75 runs=0
  while [[ $status -eq 75 && ! -e run/checkpoint-scan-000002.h5 ]]; do
    ((++runs < 12))
    status=0
    on_ranks $((runs % 2 + 2)) scan "${GRID[@]}" -groups 2 -out run -time_limit 0.01s -graph whole 2>log || status=$?
  done
  [[ $status -eq 75 && $(grep -c '^phason: Stopped ahead' log) -eq 1 ]]
  run -0 "$PHASON" info run
  [[ $output == *"of 24 points"*"not finished"* ]]
  scan "${GRID[@]}" -out run -graph whole
  jq -e '.run.resumed_solutions >= 2' run/results.json
  agrees 1e-7 "$(points_of whole/results.json)" run/results.json
}

@test "a signal stops a scan, and a kill loses no saved point" {
  local signal line pid status
  mkfifo said
  for signal in USR1 KILL; do
    "$PHASON" scan -base 5/3 -mu_x 0,0.01,30 -mu_z 0,0.01,30 -out run >/dev/null 2>said 3>&- &
    pid=$! status=0
    while read -r line; do
      echo "$line" >>"$signal.log"
      if [[ $line == saved*-scan-* ]]; then kill "-$signal" "$pid" || true; fi
    done <said
    wait "$pid" || status=$?
    [[ $signal$status == USR175 || $signal$status == KILL137 ]]
  done
  grep "resuming from run/checkpoint-scan" KILL.log
  run -0 "$PHASON" info run
  [[ $output == *"$(grep '^saved' KILL.log | tail -n 1 | grep -o '[0-9]* of 900 points')"* ]]
}

@test "a point that fails ends all groups with one message, and keeps the others" {
  ends_with 1 "The scan failed at mu" on_ranks 3 scan -base 3/2 -mu_z 0,3e6,4 -groups 2 -out run
  ends_with 1 "The scan failed at mu" scan -base 3/2 -mu_z 0,3e6,4 -out alone
  run -0 "$PHASON" info alone
  [[ $output == *"1 of 4 points"* ]]
}

@test "a checkpoint of each version is resumed" {
  scan -base 3/2 -mu_z -0.01,0.01,5 -out run
  cp run/results.json whole.json
  solutions=([1]=3 [2]=3)
  for version in 1 2; do
    cp "$PHASON_ROOT/tests/data/checkpoint-scan-v$version.h5" run/checkpoint-scan-000001.h5
    scan -base 3/2 -mu_z -0.01,0.01,5 -out run
    jq -e ".run.resumed_solutions == ${solutions[version]}" run/results.json
    agrees 1e-7 "$(points_of whole.json)" run/results.json
  done
}
