#!/usr/bin/env bats
# Tables, plots and files name their field and energies, and a report leaves no old files.
# shellcheck disable=SC2154 # bats' run sets output
load helpers
load checks

WITH='mu 0,0,0 and cell energies 0,0,0,0.5'

# A gnuplot that fails at once keeps the reports quick.
report() {
  mkdir -p bin
  ln -sf /bin/false bin/gnuplot
  PATH=$PWD/bin:$PATH "$PHASON" report "$@"
}

# with_energies FOLDER LIST FILE...: copies stored results, as if they had these energies.
with_energies() {
  mkdir -p "$1"
  for file in "${@:3}"; do jq ".cell_energy = [$2]" "$file" >"$1/${file##*/}"; done
}

@test "fit and scatter name the energies, and fit no two kinds together" {
  with_energies warm 0,0,0,0.5 "$PHASON_ROOT"/docs/runs/exact_*.json
  with_energies other 0,0,0,1 "$PHASON_ROOT/docs/runs/sampled_8-5_a.json"
  run -0 "$PHASON" fit warm other
  [[ $output == *"with $WITH"* && $output != *published* ]]
  [[ $output == *"8-5_a.json is left out, as it has other cell energies"* ]]
  for source in runs/fit warm; do
    run -0 "$PHASON" scatter "$source" -points 2 -out peak
    [[ $output == *"with $WITH"* ]]
    jq -se 'all(.cell_energy == [0, 0, 0, 0.5] and .mu == [0, 0, 0])' {runs/fit,peak}/results.json
    [[ $(tail -qn 1 peak/*.csv | grep -c ',0,0,0,0,0,0,0.5$') -eq 2 ]]
    grep -F "set title '$WITH'" peak/contours.gp
  done
  jq 'del(.mu, .cell_energy)' runs/fit/results.json >first-release.json
  run -0 "$PHASON" scatter first-release.json -points 2
  [[ $output == *"not recorded"* ]]
}

@test "a report names the energies everywhere, draws with them, and quotes nothing beside them" {
  with_energies warm 0,0,0,0.5 "$PHASON_ROOT"/docs/runs/exact_*.json
  with_energies warm 0.5 "$PHASON_ROOT"/docs/runs/lozenge/exact_{4,6}*.json
  run -0 report warm -out page
  [[ $output == *"with $WITH"* ]]
  for file in page/*.csv; do
    [[ $file == */runs.csv || $(head -n 1 "$file") == *,mu_1,*cell_energy_1* ]]
  done
  for file in page/*.gp page/*.svg page/runs.csv; do grep -q 'cell energies 0' "$file"; done
  run -1 grep -E 'published|,paper,|rhombohedra' page/*.csv

  # So high an energy leaves no D cell in the picture.
  with_energies cold 0,0,0,12 "$PHASON_ROOT/docs/runs/exact_6-4.json"
  report cold -out cold/page
  share() { awk -F, '{ d += $5 == "D" } END { print d / NR }' "$1/tower_cells.csv"; }
  jq -en "$(share cold/page) < $(share page)"
}

@test "a report removes the files of the one before, and no others" {
  report "$PHASON_ROOT"/docs/runs/exact_*.json -out page
  [[ -e page/ratio.gp && -e page/tower_cells.svg ]]
  touch page/{mine.csv,mine.svg,table.gp,tower_cells.gp,ratio.svg}
  for folder in page fresh; do
    report "$PHASON_ROOT/docs/runs/lozenge/exact_4,-2,-2.json" -out "$folder"
  done
  [[ $(comm -3 <(ls page) <(ls fresh) | xargs) == "mine.csv mine.svg table.gp tower_cells.gp" ]]
}

@test "export, plan and cubes name their field and energies" {
  run -0 "$PHASON" export -base 2/1 -height 12 -mu 0.01,0,0 -cell_energy 0,0,0,0.5 -out tower
  [[ $output == *"with mu 0.01,0,0 and cell energies 0,0,0,0.5"* ]]
  grep -F 'mu="0.01 0 0" cell_energy="0 0 0 0.5"' tower/tower.xyz
  grep -x '_phason_cell_energy 0,0,0,0.5' tower/tower.cif
  [[ $(grep -A 1 '^cell_energy 1 4 double' tower/tower.vtk) == *$'\n0 0 0 0.5' ]]
  run -0 "$PHASON" plan -base 2/1 -cell_energy 0,0,0,0.5
  [[ $output == *"with $WITH"* ]]
  run -0 "$PHASON" cubes -base 2/1
  [[ $output == *"with mu 0,0,0 and cell energies 0,0,0,0"* ]]
}

@test "a period is called a period, and info notices other energies" {
  solve -tiling lozenge -period 4,-2,-2 -out strip
  refuses "with period 4,-2,-2 and not" solve -tiling lozenge -period 6,-3,-3 -out strip
  run -0 "$PHASON" info strip
  [[ $output == *"period 4,-2,-2"* ]]
  jq '.cell_energy[0] = 1' strip/results.json >edited && mv edited strip/results.json
  run -1 "$PHASON" info strip
  [[ $output == *"another problem, with mu 0 and cell energies 1"* ]]
}
