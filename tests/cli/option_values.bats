#!/usr/bin/env bats
# A value is read as it was meant or refused, and an option that is not used is named.
# shellcheck disable=SC2154 # bats' run sets stderr

load helpers
load checks

@test "an option of scan that asks another question is refused" {
  refuses "Use -mu" solve -base 3/2 -mu_z 0.01
  refuses "Use -mu" "$PHASON" sample -base 3/2 -mu_x 0.01,0.01,1
  refuses "phason scan" solve -base 3/2 -mu_y -0.01,0.01,5
  refuses "phason scan" solve -base 3/2 -protocol layer
}

@test "an option that is merely unused is named, and the command works" {
  printf -- '-base 2/1\n-walkers 100\n-mu_z -0.01,0.01,5\n' >shared.opts
  run -0 solve -options_file shared.opts -out run
  [[ $output == *"ignores -walkers (line 2 of shared.opts)"*"ignores -mu_z (line 3"* ]]
  run -0 solve -base 2/1 -graph run -keep_graph false
  [[ $output == *"warning: -keep_graph"* && -f run/graph.h5 ]]
  run -0 "$PHASON" export -base 2/1 -graph NOWHERE -eps_nev 3
  [[ $output == *"export ignores -graph"*"export ignores -eps_nev"* ]]
  run -0 "$PHASON" scatter -k1 1 -k2 0.1 -points 2 -edge 4.56 -tiling penrose
  [[ $output == *"scatter ignores -edge"*"scatter ignores -tiling"* ]]
  run -0 "$PHASON" info run -out other
  [[ $output == *"info ignores -out"* ]]
}

@test "a decimal comma is named" {
  refuses "decimal comma" solve -base 3/2 -mu 0,01,0
  refuses "decimal comma" "$PHASON" cubes -base 3/2 -edge 5,1
  refuses "decimal comma" "$PHASON" scan -base 3/2 -mu_x 0,01,5
  refuses "decimal comma" "$PHASON" sample -base 3/2 -walkers 10,000
  refuses "decimal comma" solve -base 3/2 -time_limit 1,5h
  refuses "decimal comma" solve -base 3/2 -memory_limit 1,5G
  refuses "decimal comma" solve -base 3/2 -eps_tol 1,5e-10
}

@test "ordinary spellings are read" {
  poses '{"mu": [0.001, 0.001, -1]}' -base 2/1 -tiling Canonical-Cell -mu 1e−3,1d-3,−1 -components ALL \
    -time_limit 0-48:00:00 -checkpoint_every 1h 30m -memory_limit 200 GB -ksp_type GMRES -eps_tol 1d−12
  poses '{"tiling": "penrose"}' -tiling Penrose -width 2 -time_limit UNLIMITED
  "$PHASON" fit "$PHASON_ROOT"/docs/runs/exact_*.json -tiling CANONICAL-CELL
  "$PHASON" export -base 2/1 -format CIF,xyz -out files
  [[ $(echo files/cube*) == "files/cube-1.cif files/cube-1.xyz" ]]
  refuses "not a format" "$PHASON" export -base 2/1 -format cif,pdb
}

@test "a seed is kept whole" {
  for seed in 9007199254740992 9007199254740993 9223372036854775807; do
    "$PHASON" export -base 3/2 -height 100 -format xyz -seed "$seed"
    grep -Eq "\"seed\": $seed,?$" runs/*_seed_"$seed"_*/results.json
  done
  [[ $(for tower in runs/*/tower.xyz; do tail -n +3 "$tower" | cksum; done | sort -u | wc -l) -eq 3 ]]
  refuses "9007199254740993" "$PHASON" export -base 3/2 -height 100 -seed 1 -out runs/*993_*
  refuses "to 9223372036854775807" "$PHASON" sample -base 3/2 -seed 9223372036854775808
}

@test "a whole number in a message has no point" {
  refuses "not 3. Add" "$PHASON" scan -base 2/1 -mu_x -0.01,0.01,3
}
