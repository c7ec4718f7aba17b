#!/usr/bin/env bats
# -components best, against the solution of all components.

load helpers
load checks
load stopping

setup_file() {
  "$PHASON" solve -base "$BASE" -out "$BATS_FILE_TMPDIR/whole" >/dev/null 2>&1
  "$PHASON" solve -base "$BASE" -components best -out "$BATS_FILE_TMPDIR/best" >"$BATS_FILE_TMPDIR/table"
}

thermodynamics() {
  jq '{entropy_per_volume, free_energy_density, strain, stiffness, tile_density, graph: {states: .graph.states}}' "$1"
}

@test "the best alone gives the same results, and estimates the others" {
  cd "$BATS_FILE_TMPDIR"
  agrees 1e-8 "$(thermodynamics whole/results.json)" best/results.json
  jq -e --slurpfile whole whole/results.json '$whole[0] as $whole | .searched == "best" and
    $whole.searched == "all" and (.components | length) == 1 and .graph.visited < $whole.graph.visited and
    [.choice.estimates[].solved] == [true, false, false] and
    ([.choice.estimates, $whole.components] | transpose
      | all((.[0].free_energy_density - .[1].free_energy_density | fabs) < 4 * .[0].error))' best/results.json
  [[ $(grep -c ' not solved$' table) -eq 2 ]]
  run -0 "$PHASON" info best
  [[ $output == *"choice.h5"*"the best component only"* ]]
  h5dump -a format_version whole/graph.h5 | grep '(0): 1$'
}

@test "stops and other ranks change nothing, and the part never passes for the whole" {
  stop_after choice-000002 USR1 -components best
  stop_after search-000002 TERM -components best
  grep "resuming from run/checkpoint-choice" log
  refuses "holds a search of the best component alone" solve -base "$BASE" -out run
  stop_after components-000001 USR1 -components best
  "$PHASON" info run
  on_ranks 3 solve -base "$BASE" -out run -components best
  agrees 1e-9 "$(physics "$BATS_FILE_TMPDIR/best/results.json")" run/results.json
  refuses "holds a search of the best component alone" solve -base "$BASE" -out run -components all
}

# bats test_tags=slow
@test "a damaged choice is made again on other ranks, and its search goes on" {
  stop_after search-000002 USR1 -components best
  truncate -s 100 run/choice.h5
  run -1 "$PHASON" info run
  run -0 on_ranks 2 solve -base "$BASE" -out run -components best
  [[ $output == *"choice.h5 is damaged"*"resuming from run/checkpoint-search"* ]]
  agrees 1e-9 "$(physics "$BATS_FILE_TMPDIR/best/results.json")" run/results.json
}

@test "a run begun with all components goes on as it was" {
  stop_after search-000002 USR1
  refuses "was begun with all components" solve -base "$BASE" -out run -components best -graph "$BATS_FILE_TMPDIR/best"
  run -0 solve -base "$BASE" -out run -components best
  [[ $output == *"begun with all components"*"resuming from"* ]]
  expect_whole_results
  rm -r run
  stop_after choice-000001 USR1 -components best
  solve -base "$BASE" -out run
  expect_whole_results
}

@test "a stored partial graph serves only solve, at its own field" {
  graph=$PHASON_ROOT/tests/data/graph-v2.h5
  solve -base 5/3 -out whole
  solve -base 5/3 -graph "$graph" -components best -out run
  agrees 1e-8 "$(thermodynamics whole/results.json | jq '.searched = "best"')" run/results.json
  refuses "Add -components best" solve -base 5/3 -graph "$graph"
  refuses "another may be best" solve -base 5/3 -graph "$graph" -components best -mu 0,0,0.1
  refuses "another may be best" solve -base 5/3 -graph "$graph" -components best -cell_energy 0,0,0,1
  refuses "another may be best" "$PHASON" scan -base 5/3 -graph "$graph"
  refuses "Write all or best" solve -base 5/3 -components some
}

# bats test_tags=slow
@test "a stored choice, and a stored checkpoint of its sample, lead to the same graph" {
  solve -base 5/3 -graph "$PHASON_ROOT/tests/data/graph-v2.h5" -components best -out stored
  for file in choice-v1.h5:choice.h5 checkpoint-choice-v2.h5:checkpoint-choice-000001.h5; do
    rm -rf run && mkdir run
    cp stored/problem.json run
    cp "$PHASON_ROOT/tests/data/${file%:*}" "run/${file#*:}"
    run -0 solve -base 5/3 -components best -out run
    [[ $output != *damaged* ]]
    agrees 0 "$(jq '{graph}' stored/results.json)" run/results.json
  done
}

# Lozenges of two sizes cannot meet edge to edge, so each size is a component.
@test "an energy that changes the best component changes the choice" {
  cat "$PHASON_ROOT/config/tilings/lozenge.yaml" - <<<'  - {name: large, spans: [2a, 2b]}' >two.yaml
  for energy in 0 1; do
    problem=(-tiling ./two.yaml -period '4,-2,-2' -cell_energy "$energy,0")
    solve "${problem[@]}" -out "whole-$energy"
    solve "${problem[@]}" -components best -out "best-$energy"
    agrees 1e-8 "$(thermodynamics "whole-$energy/results.json" | jq '.searched = "best"')" "best-$energy/results.json"
  done
  jq -e '.tile_density[0] > 0 and .tile_density[1] == 0' best-0/results.json
  jq -e '.tile_density[0] == 0 and .tile_density[1] > 0' best-1/results.json
}

@test "tied components are all searched" {
  for tied in 4/2 2/1x8/5; do
    rm -rf whole run
    solve -base $tied -out whole
    run -0 solve -base $tied -components best -out run
    [[ $output == *"cannot tell the components apart"* ]]
    agrees 0 "$(physics whole/results.json | jq '.choice.verdict = "undecided"')" run/results.json
  done
}

# The stored choice was made with no energies, so with some its estimates are wrong.
@test "estimates that the exact result refutes lead to a search of all components" {
  solve -base 5/3 -cell_energy 0,0,0,1 -out run -keep_graph false
  whole=$(physics run/results.json)
  cp "$PHASON_ROOT/tests/data/choice-v1.h5" run/choice.h5
  for _ in first again; do
    run -0 on_ranks 2 solve -base 5/3 -cell_energy 0,0,0,1 -components best -out run
    [[ $output == *"did not bear out"* ]]
    agrees 1e-9 "$(jq '.choice.verdict = "refuted"' <<<"$whole")" run/results.json
  done
}
