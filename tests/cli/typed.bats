#!/usr/bin/env bats
# Results that a person has typed or edited, as fit, scatter, report and info read them.
# shellcheck disable=SC2154 # bats' run sets output and stderr
load helpers
load checks

RUNS=$PHASON_ROOT/docs/runs
TYPED='{"tiling":"canonical-cell","base":"5/3",
"entropy_per_volume":0.006006,
"strain":[0,0,-0.008058],
"stiffness":[0.4717,2.3966,0.2879]}'

fit() { "$PHASON" fit "$RUNS"/exact_*.json "$@"; }

# refuses_edits: each line of input is a sed script for the typed tower, a |, and the message.
refuses_edits() {
  local edit message
  while IFS='|' read -r edit message; do
    sed -E "$edit" <<<"$TYPED" >mine.json
    refuses "mine.json, line $message" fit mine.json </dev/null
  done
}

# shellcheck disable=SC1112 # the quotes are the data under test
@test "a fault in a typed result is refused with its line, its key and its cause" {
  refuses_edits <<'END'
4s/\./,/g|4: The key "stiffness" has 6 entries. It needs 3 numbers, one for each axis. A decimal comma
2s/\./,/|2: It is not JSON after the key "entropy_per_volume"
s/stiffness/stifness/|4: The key "stifness" is unknown. Did you mean "stiffness"?
4s/\[.*\]/0.4717/|4: The key "stiffness" has a decimal number. It needs a list of 3 numbers
4s/,0.2879//|4: The key "stiffness" has 2 entries
4s/0.4717/-0.4717/|4: The key "stiffness" has -0.4717, and must be above zero
2s/0.006006/"&"/|2: The key "entropy_per_volume" has text in quotes where a number belongs
2s/0.006006/null/|2: The key "entropy_per_volume" has null where a number belongs
d|1: It is not JSON
3d|1: The key "strain" is missing
s/"base":"5.3",//|1: The key "base" is missing
s/5.3"/5:3"/|1: The key "base" will not do
s/-cell/_cell/|1: The key "tiling" has "canonical_cell"
3s/$/"mu":"0,0,0.01",/|3: The key "mu" has text in quotes
3s/$/"mu_z":0.01,/|3: The key "mu_z" is unknown. Did you mean "mu"?
3s/$/"cell_energy":[0,0,1],/|3: The key "cell_energy" has 3 entries
3s/$/"strain":[0,0,1],/|3: The key "strain" is given twice
3s/$/"method":"Sampled",/|3: The key "method" has "Sampled". Write one of: exact sampled.
3s/$/"method":"sampled",/|1: The key "error" is missing
3s/$/"command":"sample","error":{"entropy_per_volume":1e-5},/|3: The key "strain" in "error" is missing
3s/$/"error":0.01,/|3: The key "error" has a decimal number
3s/$/"error":{"stifness":[1,1,1]},/|3: The key "stifness" in "error" is unknown
3s/$/"error":{"stiffness":0.1},/|3: The key "stiffness" in "error" has a decimal number
3s/$/"error":{"strain":[0,0,-1]},/|3: The key "strain" in "error" has -1
3s/$/"finished":"false",/|3: The key "finished" has text in quotes
s/}/,}/|4: It is not JSON
END
  sed '3s/\./,/' <<<"$TYPED" >mine.json
  refuses "not a decimal comma" "$PHASON" report mine.json
  refuses "line 3" on_ranks 2 scatter mine.json
}

@test "edited results of each command are checked too" {
  jq '.error.stiffness[3] = 1' "$RUNS/sampled_7-4.json" >edited.json
  line=$(grep -n '"stiffness"' edited.json | sed -n '2s/:.*//p')
  refuses "line $line: The key \"stiffness\" in \"error\" has 4" "$PHASON" report edited.json
  fit
  jq '.K2 = "-0.4"' runs/fit/results.json >edited.json
  refuses '"K2" has text' "$PHASON" scatter edited.json
  jq '.command = "scatter" | {format, command, K1, K2}' runs/fit/results.json >edited.json
  refuses '"bragg" is missing' "$PHASON" report edited.json
  jq '.command = "cubes" | .fourier = [{q: [0, 1]}]' <<<"$TYPED" >edited.json
  refuses '"q" in "fourier" has 2' "$PHASON" report edited.json
  jq '.command = "scan" | .points = [{strain: 1}]' <<<"$TYPED" >edited.json
  refuses '"strain" in "points" has a number' "$PHASON" report edited.json
  sed -i 's/"K1"/"k1"/' runs/fit/results.json
  run -1 "$PHASON" info runs/fit
  [[ $output == *'results.json'*BAD*'Did you mean "K1"?'* ]]
}

@test "a typed result reads the same however it was saved or spelt" {
  solve -base 5/3 -out solved
  fit solved -out exact
  echo "$TYPED" >mine.json
  fit mine.json -out plain
  agrees 1e-2 "$(jq '{K1, K2}' exact/results.json)" plain/results.json
  sed 's/-0/−0/; s/$/\r/' mine.json | iconv -f UTF-8 -t UTF-16 >wide.json
  sed '1s/^/\xef\xbb\xbf/; s|5/3"|5/3x5/3","note":"by hand"|' mine.json >marked.json
  for file in wide marked; do
    run -0 fit "$file.json" -out "$file"
    agrees 0 "$(jq '{K1, K2, sources: [.sources[] | {base}]}' plain/results.json)" "$file/results.json"
  done
  [[ $output == *'warning: marked.json, line 1: the key "note" is unknown'* ]]
}

@test "a typed strip joins the stored ones" {
  mkdir strips
  cp "$RUNS"/lozenge/* strips
  "$PHASON" fit strips -out stored
  jq '{tiling, base, entropy_per_volume, entropy_per_node, node_density}' \
    "$RUNS/lozenge/exact_16,-8,-8.json" >strips/exact_16,-8,-8.json
  "$PHASON" fit strips -out typed
  agrees 1e-9 "$(jq '{entropy_per_node}' stored/results.json)" typed/results.json
  refuses "at least two periods" "$PHASON" fit strips/exact_16,-8,-8.json
}

@test "whatever a folder holds is read, or listed as left out" {
  mkdir -p mine/unfinished
  echo "$TYPED" >mine/MINE.JSON
  echo "$TYPED" >mine/notes.json.txt
  jq 'del(.tiling)' <<<"$TYPED" >mine/nameless.json
  run -0 fit mine "$RUNS/lozenge/exact_4,-2,-2.json" -tiling canonical-cell
  [[ $output == *'nameless.json is left out, as it has no key "tiling"'*'json.txt is left'* ]]
  [[ $output == *'unfinished is left out'*'-2.json is left out, as it is of another tiling'* ]]
  jq -e '(.unread | length) == 3 and any(.sources[]; .file == "mine/MINE.JSON" and .left_out == "")' \
    runs/fit/results.json
  refuses 'no key "tiling"' fit mine/nameless.json
  rm mine/MINE.JSON
  refuses 'nameless.json is left out' fit mine
}

@test "all stored results are read with no warning" {
  run -0 "$PHASON" fit "$RUNS" "$RUNS"/*/ "$PHASON_ROOT/tests/data/results-v1.json" -tiling canonical-cell
  [[ $output != *warning* && $output != *"is a folder"* ]]
}
