#!/usr/bin/env bats
# fit, scatter and report, on runs of mc.
# shellcheck disable=SC2154 # bats' run sets output and stderr
load helpers
load checks

# box NAME VOLUME K1 [CHANGE]: writes made/NAME.json, with K2 = -K1/2. Of the error of K1, 0.03 is
# statistical and 0.04 comes from the extrapolation.
box() {
  mkdir -p made
  jq -n --argjson v "$2" --argjson k "$3" '
    {format: "phason-results", format_version: 1, command: "mc", tiling: "canonical-cell", base: "8/5",
     box: "of \($v)", seed: 1, volume: $v, node_density: 0.08, K1: $k, K2: (-$k / 2), ratio: -0.5,
     error: {K1: 0.05, K2: 0.025, ratio: 0.01},
     sampling: {statistical_error: {K1: 0.03, K2: 0.015, ratio: 0.01}},
     shells: [{q: 0.2, K1: 7, K2: -3, error: {K1: null, K2: null}},
              {q: 0.3, K1: 1.25, K2: -0.75, error: {K1: 0.125, K2: 0.125}}]} | '"${4:-.}" >"made/$1.json"
}

@test "averaging boxes shrinks only their statistical error, and scatter widens it" {
  box a 1000 1.2
  "$PHASON" fit made
  agrees 1e-9 '{"K1": 1.2, "error": {"K1": 0.05}}' runs/fit/results.json
  jq -e '.findings.stable.answer == "probably" and .entropy_per_volume == null and .towers == null' runs/fit/results.json
  box b 125000 1.2 && box c 8000 1.2 && box d 8000 1.2 '.seed = 2'
  run -0 on_ranks 2 fit made
  [[ $output == *"3 sizes, the largest with 10000 nodes"*"uniform strain? Yes"*"20.0 errors above -3/5"* ]]
  # sqrt(0.04^2 + 0.03^2 / 4)
  agrees 1e-9 '{"K1": 1.2, "K2": -0.6, "error": {"K1": 0.0427200187266, "ratio": 0.005},
    "constants_from": "boxes", "boxes": {"sizes": 3, "largest_nodes": 10000}}' runs/fit/results.json
  box a 1000 1 && box b 125000 1.4
  "$PHASON" fit made
  # sqrt(0.04^2 + 2 * 0.2^2 / (4 * 3))
  agrees 1e-9 '{"K1": 1.2, "error": {"K1": 0.0909212113132}}' runs/fit/results.json
  for source in made runs/fit; do
    run -0 --separate-stderr "$PHASON" scatter "$source" -points 2 -out peak
    [[ $output == *"K1 1.2 and K2 -0.6"* && $stderr != *unknown* ]]
  done
}

@test "boxes that cannot count are named, and faulty ones are refused" {
  box a 1000 9 '.error.K2 = null'
  refuses "give K1 and K2 no error" "$PHASON" fit made
  box b 8000 1.2 && box c 8000 9 '.error.K1 = 0.06' && box d 9000 9 '.cell_energy = [0, 0, 0, 1]'
  run -0 --separate-stderr "$PHASON" fit made
  [[ $stderr == *a.json*"no error"*c.json*"box and seed"*d.json*energies* ]]
  jq -e '.K1 == 1.2 and (.sources | map(.left_out == "")) == [false, true, false, false]' runs/fit/results.json
  box a 1000 1 '.K1 = "1"'
  refuses 'The key "K1" has text' "$PHASON" fit made
  box a 1000 1 '.error.K1 = -1'
  refuses 'cannot be negative' "$PHASON" fit made
  box a 1000 1 'del(.error)'
  refuses 'The key "error" is missing' "$PHASON" fit made
}

@test "boxes join the towers if they agree, and replace them if not" {
  towers=("$PHASON_ROOT"/docs/runs/exact_*.json "$PHASON_ROOT"/docs/runs/sampled_*.json)
  "$PHASON" fit "${towers[@]}" -out alone
  jq -e '.constants_from == "towers" and .K1 == .towers.K1 and .boxes == null' alone/results.json
  box a 1000 1.1
  run -0 "$PHASON" fit made "${towers[@]}"
  [[ $output == *"agree with the towers? Yes"* ]]
  jq -es '.[0] as $alone | .[1] | .towers == $alone.towers and .constants_from == "both"
    and (.K1 - 1.1) * (.K1 - .towers.K1) < 0 and .error.K1 < 0.05 and .ratio == .K2 / .K1
    and .entropy_law.constants_error < $alone.entropy_law.constants_error' {alone,runs/fit}/results.json
  box a 1000 2
  run -0 "$PHASON" fit made "${towers[@]}"
  [[ $output == *"agree with the towers? No"* ]]
  agrees 1e-9 '{"K1": 2, "K2": -1, "constants_from": "boxes"}' runs/fit/results.json
}

@test "a report shows boxes alone, with the shells that have errors" {
  box a 1000 1.2
  mkdir bin && ln -s /bin/false bin/gnuplot
  PATH=$PWD/bin:$PATH "$PHASON" report made
  grep -q '^of 1000,80,1.20(5),' runs/report/boxes.csv
  grep -q '0.3,-0.75,0.125' runs/report/shells.csv
  run -1 grep '0.2,7' runs/report/shells.csv
  [[ -s runs/report/scattering_fivefold.csv ]]
}

@test "every key that mc writes is known to fit" {
  "$PHASON" mc -box 5/3 -sweeps 20 -chains 1 -edge 5 -out short
  box a 1000 1.2
  run -0 --separate-stderr "$PHASON" fit made short
  [[ $stderr == *"short/results.json is left out"* && $stderr != *unknown* ]]
}
