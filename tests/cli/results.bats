#!/usr/bin/env bats
# The numbers that solve gives, and the files that hold them.

load helpers
load checks

REFERENCE=$PHASON_ROOT/tests/data/reference.json

# matches_reference RANKS COUNT FILTER: the filter picks that many entries, and each holds.
matches_reference() {
  local entry entries arguments
  mapfile -t entries < <(jq -c "$3" "$REFERENCE")
  [[ ${#entries[@]} -eq $2 ]]
  for entry in "${entries[@]}"; do
    mapfile -t arguments < <(jq -r '.options | to_entries[] | "-" + .key, .value' <<<"$entry")
    rm -rf run
    on_ranks "$1" solve "${arguments[@]}" -out run
    agrees 1e-7 "$(jq 'del(.options)' <<<"$entry")" run/results.json
  done
}

@test "the check of results notices a difference" {
  echo '{"a": [1, null, 0]}' >found.json
  agrees 1e-7 '{"a": [1.00000001, null, 0]}' found.json
  for wrong in '{"a": [1.000001]}' '{"a": [null]}' '{"a": [1, 2]}' '{"a": [0]}' '{"b": 1}' '{}'; do
    run ! agrees 1e-7 "$wrong" found.json
  done
}

@test "the towers match the reference" {
  matches_reference 1 7 '.towers[] | select(.options.base != "8/5x5/3")'
}

@test "the fields match the reference" {
  matches_reference 1 4 '.fields[]'
}

# bats test_tags=slow
@test "8/5x5/3 matches the reference on two ranks" {
  skip_if_sanitized
  PHASON_TEST_TIMEOUT=900 matches_reference 2 1 '.towers[] | select(.options.base == "8/5x5/3")'
}

@test "1, 2, 3 and 7 ranks agree, also where some own nothing" {
  for problem in "2/1" "4/2" "5/3 -mu 0.005,0.01,-0.005"; do
    for ranks in 1 2 3 7; do
      rm -rf "run$ranks"
      # shellcheck disable=SC2086 # one problem is several words
      on_ranks "$ranks" solve -base $problem -out "run$ranks" >"table$ranks"
      agrees 1e-9 "$(physics run1/results.json | jq ".run.ranks = $ranks")" "run$ranks/results.json"
      [[ $(grep -c "entropy per volume" "table$ranks") -eq 1 ]]
    done
  done
}

@test "-portable gives the same graph" {
  solve -base 5/3 -out tuned
  solve -base 5/3 -portable -out portable
  agrees 1e-12 "$(physics tuned/results.json)" portable/results.json
}

@test "a tie is flagged, and the components are listed best first" {
  run -0 solve -base 4/2 -out tied
  [[ $output == *"Tie: "* ]]
  jq -e '.tie and .tied_components >= 2 and .graph.states == .components[0].states' tied/results.json
  jq -e '[.components[].free_energy_density] as $f
    | all(range(1; $f | length); $f[.] >= $f[. - 1] - 1e-10)' tied/results.json
  run -0 solve -base 3/2 -out clear
  [[ $output != *"Tie: "* ]]
  jq -e '.tie == false' clear/results.json
}

# solved_or_refused ARGS...: finite results, or one message and no results.
solved_or_refused() {
  rm -rf run
  if solve "$@" -out run >table; then
    jq -e '[.entropy_per_volume, .free_energy_density, .strain[]] | all(type == "number")' run/results.json
    jq -e '.entropy_per_volume > -1e-7' run/results.json
    run ! grep -iwE 'nan|inf' table run/results.json
  else
    local failed=$?
    [[ $failed -eq 1 || ($failed -eq 2 && ! -e run) ]]
    ends_with "$failed" "" solve "$@" -out run
    [[ ! -e run/results.json ]]
  fi
}

@test "1/1 is solved or clearly refused" {
  solved_or_refused -base 1/1
}

@test "a huge field never gives NaN" {
  for field in "-mu 0,0,50" "-mu 1e3,-1e3,0" "-mu 1e308,0,-1e308" "-cell_energy -800,0,0,800" \
    "-cell_energy 1e308,1e308,1e308,1e308"; do
    # shellcheck disable=SC2086 # an option and its value
    solved_or_refused -base 3/2 $field
  done
}

@test "an unconverged number is not a result" {
  ends_with 1 "converge" solve -base 5/3 -eps_max_it 1 -eps_ncv 3 -out run
  [[ -e run/graph.h5 && ! -e run/results.json ]]
}

@test "results.json has every key of version 1, and its provenance" {
  solve -base 2/1 -out run
  shape='[paths(type | . != "array" and . != "object") | map(strings) | join(".")] | unique'
  jq -e --argjson old "$(jq "$shape" "$PHASON_ROOT/tests/data/results-v1.json")" \
    "\$old - ($shape) == []" run/results.json
  jq -e '.stiffness[1] == null and .method == "exact" and (.graph.checksum | test("^[0-9a-f]{32}$"))
    and (.run.options | contains("-base 2/1")) and all(.run.stages[]; .peak_bytes > 0)' run/results.json
  grep -qE '"entropy_per_volume": 0\.0[0-9]{15,17},' run/results.json
  run ! grep -E -- '-0\.0,?$' run/results.json
}

# dataset FILE PATH: its values as a JSON list.
dataset() {
  h5dump -y -w 0 -m %.17g -A 0 -d "$2" "$1" | sed -n '/DATA {/,/^ *}/p' |
    sed -E '1s/.*/[/; $s/.*/]/; s/\binf\b/null/g'
}

@test "results.h5 holds what results.json does, with units" {
  command -v h5dump || skip "h5dump is not installed"
  solve -base 4/2 -eps_nev 2 -out run
  columns=$(jq -c '[paths(type | . != "array" and . != "object") as $path
    | {key: ("/" + ($path | map(strings) | join("/"))), value: getpath($path)}]
    | reduce .[] as $leaf ({}; .[$leaf.key] += [$leaf.value | if type == "boolean" then (if . then 1 else 0 end) else . end])' run/results.json)
  for path in $(h5dump -n run/results.h5 | awk '$1 == "dataset" { print $2 }'); do
    echo "{\"$path\": $(dataset run/results.h5 "$path")}"
  done | jq -s add >datasets.json
  jq -e --argjson columns "$columns" '. == $columns' datasets.json
  names() { h5dump -n "$1" | awk '$1 == "dataset" { print $2 }' | sort; }
  names "$PHASON_ROOT/tests/data/results-v1.h5" >old
  [[ -s old && -z $(names run/results.h5 | comm -23 old -) ]]
  h5dump -a /entropy_per_volume/units run/results.h5 | grep -F '"k_B/L^3"'
  h5dump -a /residuals/stiffness/units run/results.h5 | grep -F '"1"'
}

@test "a base that repeats 1/1 is found to have its one tiling" {
  for base in 4/4 1/1x8/8; do
    rm -rf run
    solve -base "$base" -out run
    agrees 1e-9 '{"entropy_per_volume": 0, "zeta": 0, "packing_fraction": 0.6801747615878317}' \
      run/results.json
  done
}
