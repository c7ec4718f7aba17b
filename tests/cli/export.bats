#!/usr/bin/env bats
# The command export. structures.py opens its files with ASE and meshio.
load helpers
load checks

write_out() { timeout -k 5 "${PHASON_TEST_TIMEOUT:-120}" "$PHASON" export "$@"; }
check() { OPENBLAS_NUM_THREADS=1 "${PYTHON:-/usr/bin/python3}" "$BATS_TEST_DIRNAME/structures.py" "$@"; }

@test "ASE and meshio find tilings in the files, and the results of cubes" {
  write_out -base 5/3 -edge 5.1
  [[ $(cd runs/export_5-3_cube_1_edge_5.1 && echo cube*) == 'cube-001.cif cube-001.vtk cube-001.xyz' ]]
  write_out -base 3/2x5/3 -height 20 -mu 0.02,0,0 -out tower
  write_out -box 5/3x3/2x5/3 -cube all -format xyz -out all
  "$PHASON" cubes -box 5/3x3/2x5/3 -out all/listed
  write_out -tiling square-triangle -period 3,5,3,0 -height 12 -out strip
  write_out -tiling rhombohedra -base 1/1 -height 12 -out rhombohedra
  check runs/* tower all strip rhombohedra
}

@test "a tower depends on its seed and not on the ranks" {
  local tower=(-base 3/2x5/3 -height 30 -mu '0.02,0,0')
  write_out "${tower[@]}" -seed 5 -out alone
  on_ranks 2 export "${tower[@]}" -seed 5 -out two
  write_out "${tower[@]}" -seed 6 -format CIF -out other
  for format in xyz cif vtk; do cmp "alone/tower.$format" "two/tower.$format"; done
  run -1 cmp alone/tower.cif other/tower.cif
  [ ! -e other/tower.xyz ]
}

@test "the files of the first format version are still written alike" {
  write_out -base 1/1 -seed 3 -out now
  for format in xyz cif vtk; do diff "$PHASON_ROOT/tests/data/structure-v1.$format" "now/cube-1.$format"; done
}

@test "bad input is refused" {
  refuses 'is not a format' write_out -base 2/1 -format pdb
  refuses 'For a tower, add -height' write_out -base 5/3x3/2
  refuses 'from 1 to 5' write_out -base 3/2 -cube 6
  refuses 'only one of them' write_out -base 2/1 -cube 1 -seed 2
  refuses 'Choose one of the two' write_out -base 2/1 -height 10 -cube 1
  refuses 'above zero' write_out -base 2/1 -height -1
  refuses 'too thin' write_out -base 2/1 -height 1e-9
  refuses 'and the memory limit is' write_out -base 2/1 -height 80000 -memory_limit 300M
  refuses 'would have about' write_out -base 2/1 -height 1e300
}
