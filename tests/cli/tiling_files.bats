#!/usr/bin/env bats
# Tilings from files, as a user meets them. tests/unit/test_tiling_faults.c has the table of faults.

load helpers
load checks
load stopping

# These tests need none of the run that stopping.bash prepares.
setup_file() { :; }

SHIPPED=$PHASON_ROOT/config/tilings

@test "the tutorial's tiling is the hard-hexagon gas" {
  # shellcheck disable=SC2016 # the backquotes are Markdown's
  sed -n '/^```yaml/,/^```$/{/^```/!p}' "$PHASON_ROOT/docs/guide/new-tiling.md" >hexagons.yaml
  solve -tiling hexagons.yaml -period 6,0 -out narrow >table
  [[ $(grep -E '^  (entropy per area|occupancy)  ' "$PHASON_ROOT/docs/guide/new-tiling.md" | grep -cFf - table) == 2 ]]
  # Baxter's growth constant and density, at the activity 1.
  solve -tiling hexagons.yaml -period 16,0 -out wide
  agrees 1e-7 "$(jq -n '{entropy_per_volume: ((1.3954859725 | log) * 2 / (3 | sqrt))}')" wide/results.json
  agrees 1e-6 '{"occupancy": 0.1624329214}' wide/results.json
  # Of each row of three sites at most one is taken, and then only one site of the next row is free:
  # the growth per row is the larger root of x² - (1 + z) x - 2z.
  sed -i 's/energy: 0/energy: -ln(2)/' hexagons.yaml
  solve -tiling hexagons.yaml -period 3,0 -out dense
  agrees 1e-9 "$(jq -n '{free_energy_density: (-(4 | log) * 2 / 3 / (3 | sqrt))}')" dense/results.json
}

@test "a file of version 1 with every key is read" {
  solve -tiling "$PHASON_ROOT/tests/data/tiling-v1.yaml" -base 0/1
  agrees 1e-9 '{"tiling": "cubes and prisms", "dimension": 3, "area": 4, "cell_energy": [0.25],
    "energy_density": 0.5, "prisms_per_node": 2, "filled": 1}' runs/solve_cubes-and-prisms_*_0-1_energy_0.25/results.json
}

@test "a figure keeps a name that later became a key of the results" {
  sed 's/filled:/searched:/' "$PHASON_ROOT/tests/data/tiling-v1.yaml" >own.yaml
  solve -tiling own.yaml -base 0/1 -out run
  agrees 1e-9 '{"searched": 1}' run/results.json
}

@test "a shipped name works from a lone copy of the program, and results are per area" {
  cp "$PHASON" lone
  run -0 ./lone solve -tiling square-triangle -width 14
  [[ $output == *"takes -period 4,7,4,0,"*"entropy per area"* && $output != *volume* ]]
  cd runs/solve_square-triangle_????????_4,7,4,0
  agrees 0 '{"base": "4,7,4,0", "period": [4, 7, 4, 0], "dimension": 2, "run": {"tiling_file": null}}' results.json
  h5dump -a /stiffness/units results.h5 | grep -F '"kT/L^2"'
  h5dump -a /area/units results.h5 | grep -F '"L"'
}

@test "a file reads the same however it was saved, on any number of ranks" {
  solve -tiling octagonal -period 1,2,2,1 -out clean
  sed 's/name: square/name: carré/; s/name: octagonal/name: à huit côtés/' "$SHIPPED/octagonal.yaml" >text
  { printf '\xef\xbb\xbf' && cat text; } >marked.yaml
  sed 's/$/\r/' text | iconv -f UTF-8 -t UTF-16 >'wide é.yaml'
  solve -tiling marked.yaml -period 1, 2, 2, 1 -out marked
  on_ranks 3 solve -tiling 'wide é.yaml' -period 1,2,2,1 -out wide
  for run in marked wide; do
    agrees 1e-9 "$(physics clean/results.json | jq '.tiling = "à huit côtés" | .tile_names[0] = "carré"')" $run/results.json
    jq -j .run.tiling_file $run/results.json | cmp - text
  done
}

@test "folders, checkpoints and graphs know a tiling by its content" {
  sed 's/name: octagonal/name: renamed/' "$SHIPPED/octagonal.yaml" >renamed.yaml
  { cat "$SHIPPED/octagonal.yaml" && echo 'forbid: [{tiles: [square, square]}]'; } >changed.yaml
  BASE=5,4,0,-4 stop_after search USR1 -tiling octagonal
  refuses "the tiling's content differs" solve -tiling changed.yaml -period 5,4,0,-4 -out run
  mkdir moved && cp run/checkpoint-* moved
  refuses "the tiling's content differs" solve -tiling changed.yaml -period 5,4,0,-4 -out moved
  "$PHASON" info run
  run -0 solve -tiling renamed.yaml -period 5,4,0,-4 -out run
  [[ $output == *run/checkpoint-* ]]
  solve -tiling octagonal -period 5,4,0,-4 -out whole
  solve -tiling renamed.yaml -period 5,4,0,-4 -graph whole -out borrowed
  for folder in run borrowed; do
    agrees 1e-9 "$(physics whole/results.json | jq 'del(.tiling)')" $folder/results.json
  done
  refuses "the tiling's content differs" solve -tiling changed.yaml -period 5,4,0,-4 -graph whole
}

@test "a figure can take the place of no other result" {
  cp "$SHIPPED/lozenge.yaml" own.yaml
  for command in solve scan; do "$PHASON" $command -tiling own.yaml -period 2,-1,-1; done
  "$PHASON" sample -tiling own.yaml -period 2,-1,-1 -target_error 0.1
  jq -se 'length == 3 and all(.run.tiling_file)' runs/*/results.json
  for key in $(jq -r '., .points[0] // {} | keys[]' runs/*/results.json | sort -u); do
    [[ $key != searched ]] || continue
    sed -n '/TAKEN_KEYS\[\]/,/;/p' "$PHASON_ROOT/src/tiling/file/figures.c" | grep -qw "$key"
  done
}

@test "plan's line carries the file, the period and energies that differ from the file's" {
  sed 's/name: thin/energy: 1, &/' "$SHIPPED/penrose.yaml" >"it's mine.yaml"
  "$PHASON" plan -tiling "it's mine.yaml" -period -2,-1,1,2,0 -cell_energy 0,0 -out run
  eval "words=($(jq -r .job.sbatch run/results.json))"
  # shellcheck disable=SC2154 # eval sets it
  [[ ${words[*]:5} == "-period -2,-1,1,2,0 -tiling $(pwd -P)/it's mine.yaml -cell_energy 0,0" ]]
}

@test "the job scripts take a file with a width or a period" {
  cp "$SHIPPED/lozenge.yaml" own.yaml
  export PHASON
  RANKS=2 bash "$PHASON_ROOT/jobs/exact.sbatch" -tiling own.yaml -width 3 -out run
  agrees 1e-9 '{"base": "2,0,-2", "run": {"ranks": 2}}' run/results.json
  bash "$PHASON_ROOT/jobs/weak.sbatch" timed 1:2,-1,-1,1:-4,2,2 -tiling own.yaml
  agrees 1e-9 '{"results": {"entropy_per_node": 0.3350175129}}' timed/weak_-4,2,2_1.json
}

@test "bad files and periods are refused once, and nothing is written" {
  sed 's/spans/spanns/' "$SHIPPED/lozenge.yaml" >wrong.yaml
  refuses "wrong.yaml, line 14: The key spanns is unknown" on_ranks 3 solve -tiling wrong.yaml -width 3
  refuses "absent.yaml cannot be read" on_ranks 2 solve -tiling absent.yaml -width 3
  refuses "square-triangle, or the path" on_ranks 2 solve -tiling lozenges -width 3
  refuses "Is a directory" solve -tiling . -width 3
  head -c 2000000 /dev/zero >large.yaml
  refuses "at most 64 KiB" solve -tiling large.yaml -width 3
  refuses "has length zero" solve -tiling lozenge -period 1,1,1
  refuses "is not a length above zero" solve -tiling lozenge -width 0
}

@test "long names reach the structure files and the log whole" {
  local folder
  folder=$(printf 'é%.0s' {1..120})
  folder=$folder/$folder/$folder
  sed 's/name: square,/name: gleichseitiges Dreieck groß,/; s/name: triangle/name: gleichseitiges Dreieck klein/' \
    "$SHIPPED/square-triangle.yaml" >long.yaml
  "$PHASON" export -tiling long.yaml -width 3 -height 4 -format vtk -out "$folder" 2>log
  grep -F 'kinds: 0=gleichseitiges Dreieck groß 1=gleichseitiges Dreieck klein' "$folder/tower.vtk"
  grep -F "$folder" log
  for start in a ab; do
    run -2 solve -tiling "$start${folder//\//}$folder$folder.yaml" -width 3
    iconv -f UTF-8 -t UTF-16 <<<"$output" >/dev/null
  done
}

@test "messages call a period a period" {
  solve -tiling lozenge -period 2,-1,-1 -out first
  refuses "graph of period 2,-1,-1, not" solve -tiling lozenge -period 2,0,-2 -graph first
  # Squares on a and d cannot go round a cylinder along b.
  sed '/name: triangle/d; /^symmetries/,/turn/d' "$SHIPPED/square-triangle.yaml" >squares.yaml
  for command in solve plan sample 'export -height 4'; do
    # shellcheck disable=SC2086
    run -1 "$PHASON" $command -tiling squares.yaml -period 0,3,0,0
    [[ $output == *"period 0,3,0,0"* && $output != *base* ]]
  done
}
