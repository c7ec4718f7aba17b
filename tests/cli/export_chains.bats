#!/usr/bin/env bats
# export of boxes too large to list and of mc's runs, and mc's -start, which takes the files back.
# shellcheck disable=SC2154,SC2016
load helpers
load checks

phason() { timeout -k 5 "${PHASON_TEST_TIMEOUT:-120}" "$PHASON" "$@"; }
check() { OPENBLAS_NUM_THREADS=1 "${PYTHON:-/usr/bin/python3}" "$BATS_TEST_DIRNAME/structures.py" "$@"; }
nodes() { tail -n +3 "$1"; }

@test "a box too large to list is drawn, and is a tiling" {
  run -0 phason export -base 8/5 -sweeps 20 -edge 5.1 -out cube
  [[ $output == *'takes about 1000 sweeps to come to equilibrium, and has had 20'* ]]
  agrees 0 '{"method": "monte-carlo", "seed": 1, "structures": [{"name": "box", "sweeps": 20}]}' cube/results.json
  check cube
}

# bats test_tags=slow
@test "that needs no option, also where only the search finds the box too large" {
  skip_if_sanitized
  phason export -base 8/5 -out cube
  agrees 0 '{"structures": [{"sweeps": 1000}]}' cube/results.json
  phason export -box 5/3x5/3x13/8 -first_surfaces 64 -format xyz -out long
  phason export -box 5/3x5/3x13/8 -first_surfaces 64 -out long
  agrees 0 '{"method": "monte-carlo", "seed": 1, "structures": [{"sweeps": 2600}]}' long/results.json
  check cube long
}

@test "a drawn tiling is the last of mc's first chain, on any ranks" {
  local problem=(-box 5/3x5/3x8/5 -sweeps 30 -seed 4 -cell_energy '0,0,0,0.1')
  on_ranks 2 mc "${problem[@]}" -chains 2 -out run
  run -0 phason info run
  [[ $output == *'checkpoint-mc-'*'sweeps 30'*'State: finished' ]]
  on_ranks 2 export run -out chains
  phason export "${problem[@]}" -out drawn
  cmp <(nodes chains/chain-1.xyz) <(nodes drawn/box.xyz)
  run -1 cmp <(nodes chains/chain-2.xyz) <(nodes drawn/box.xyz)
  agrees 0 '{"box": "5/3x5/3x8/5", "cell_energy": [0, 0, 0, 0.1],
    "structures": [{"sweeps": 30}, {"sweeps": 30}]}' chains/results.json
  check chains

  refuses 'Leave out -seed' phason export run -seed 2
  refuses 'is not a run of mc' phason export drawn
  refuses "is not a run's folder" phason export nowhere
  truncate -s 2000 run/checkpoint-mc-*
  ends_with 1 checkpoint-mc- phason export run
  rm run/checkpoint-mc-*
  refuses 'has no checkpoint' phason export run
}

@test "energies weigh the tilings of a box that is listed" {
  phason cubes -base 5/3 -first_surfaces 64 -out listed
  for sign in 1 -1; do
    phason export -base 5/3 -first_surfaces 64 -cell_energy "0,0,0,$((50 * sign))" -format xyz -out "run$sign"
    jq -e --slurpfile all listed/results.json --argjson sign "$sign" \
      '.structures[0].cells[3] * $sign == ([$all[0].class_list[].cells[3] * $sign] | min)' "run$sign/results.json"
  done
  run -1 cmp <(nodes run1/*.xyz) <(nodes run-1/*.xyz)
}

@test "what cannot be drawn is refused, with the way that serves" {
  refuses 'write -box 8/5x8/5x21/13 in place' phason export -base 8/5 -height 40
  refuses 'write -box 13/8x8/5x8/5 in place' phason export -base 13/8x8/5 -height 10
  refuses 'Without -cube' phason export -base 21/13 -cube 2
  refuses 'and the memory limit is' phason export -base 34/21 -memory_limit 100M
  refuses 'only one of them' phason export -base 5/3 -cube 2 -sweeps 10
  refuses 'Choose one of the two' phason export -base 5/3 -height 20 -sweeps 10
  refuses 'Leave out -mu' phason export -base 8/5 -mu 0,0,0.1
}

@test "-start takes a tiling back, in any unit, encoding and order" {
  # Balls this small hold no choice, so the chain keeps its first tiling.
  local still=(-chains 2 -sweeps 1 -radius '1,1') box=(-box 5/3x3/2x5/3 -first_surfaces 64 -format xyz)
  phason export "${box[@]}" -cube 3 -out plain
  phason export "${box[@]}" -cube 3 -edge 0.51 -out scaled
  phason export "${box[@]}" -cube 4 -out other
  on_ranks 2 mc -start plain/*.xyz "${still[@]}" -out run
  phason export run -format xyz -out back
  cmp <(nodes plain/*.xyz) <(nodes back/chain-2.xyz)
  { head -n 2 scaled/*.xyz && nodes scaled/*.xyz | tac; } | sed 's/$/\r/' | iconv -t UTF-16 >windows.xyz
  phason mc -start windows.xyz -box 5/3x3/2x5/3 "${still[@]}" -out run
  refuses 'holds another problem' phason mc -start other/*.xyz "${still[@]}" -out run
  phason mc -start "$PHASON_ROOT/tests/data/structure-v1.xyz" "${still[@]}" -out released
  agrees 0 '{"box": "1/1x1/1x1/1"}' released/results.json
}

@test "-start refuses anything else, with the line and the cause" {
  phason export -base 3/2 -format xyz -out cube
  phason export -base 2/1 -height 20 -format xyz -out tower
  edited() { sed -E "$2" cube/*.xyz >bad.xyz && refuses "bad.xyz, line $1" phason mc -start bad.xyz -sweeps 1; }
  edited '1: It is not a number' '1s/$/ nodes/'
  edited '2: It has no Lattice' '2s/Lattice/Box/'
  edited '2: Its Lattice is no box' '2s/Lattice="/&10/'
  edited '2: Its format' '2s/structure-1/structure-2/'
  edited '7: It is not a species and six' '7s/\./,/'
  edited '3: Its pos and perp along x' '3s/X [^ ]+/X 0.3/'
  edited '6: It repeats the node of line 5' '5h; 6g'
  edited '10: The file ends after 7' '10,$d'
  edited '35: The file goes on' '$p'
  edited '' '1s/32/31/; 9d'
  [[ $stderr == *'do not close around this node'* ]]
  refuses 'line 2: It is not periodic' phason mc -start tower/tower.xyz
  refuses 'line 2: Its box is 3/2x3/2x3/2, and not 5/3' phason mc -start cube/*.xyz -base 5/3
  ends_with 2 'none.xyz cannot be read' on_ranks 2 mc -start none.xyz
}
