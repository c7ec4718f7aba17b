#!/usr/bin/env bats
# The values that the general expander gives, through each command.
load helpers
load checks

REFERENCE=$PHASON_ROOT/tests/data/reference.json

@test "strips have the reference values" {
  while read -r strip; do
    rm -rf run
    solve -tiling "$(jq -r .options.tiling <<<"$strip")" -period "$(jq -r .options.period <<<"$strip")" -out run
    agrees 1e-7 "$(jq 'del(.options)' <<<"$strip")" run/results.json
    echo >>seen
  done < <(jq -c '.strips[]' "$REFERENCE")
  [[ $(wc -l <seen) -eq 6 ]]
}

@test "the canonical cells as a file have the values of the built-in ones" {
  for base in 2/1 3/2; do
    solve -tiling cells -base $base -out "${base/\//-}"
    agrees 1e-7 "$(jq --arg base $base '.towers[] | select(.options.base == $base) | del(.options)' "$REFERENCE")" \
      "${base/\//-}/results.json"
  done
  field=(-base 3/2x2/1 -mu '0.01,0.02,-0.03' -cell_energy '0.1,0,0.3,0.2')
  solve "${field[@]}" -out tuned
  solve "${field[@]}" -tiling cells -out general
  agrees 1e-8 "$(jq '{free_energy_density, strain, stiffness, tile_density, zeta, area, base_strain}' tuned/results.json)" \
    general/results.json
}

@test "rhombohedra give the same on any ranks, and are stiffer along x than along y" {
  solve -tiling rhombohedra -base 1/1 -out one
  on_ranks 3 solve -tiling rhombohedra -base 1/1 -out three
  agrees 1e-9 "$(physics one/results.json)" three/results.json
  # Each rhombohedron accounts for one node, and the two have the volumes 2η³τ² and 2η³τ.
  jq -e '((1 + (5 | sqrt)) / 2) as $t | (2 * $t / pow($t + 2; 1.5)) as $oblate
    | .stiffness[0] > .stiffness[1] and (.node_density - (.tile_density | add) | fabs) < 1e-9
    and ($oblate * ($t * .tile_density[0] + .tile_density[1]) - 1 | fabs) < 1e-9' one/results.json
}

@test "sample and scan agree with solve on a strip" {
  strip=(-tiling octagonal -period '3,2,0,-2')
  solve "${strip[@]}" -out exact
  "$PHASON" sample "${strip[@]}" -walkers 100 -target_error 0.01 -out sampled
  on_ranks 2 scan "${strip[@]}" -out scanned
  for run in sampled scanned; do
    jq -es 'def numbers: [.entropy_per_node, .strain[], .stiffness[]];
      [(.[] | numbers), (.[1].error | numbers)] | transpose
      | length == 5 and all((.[0] - .[1] | fabs) <= 3 * .[2] and .[2] < 0.2)' {exact,$run}/results.json
  done
}

@test "a series of widths gives the exact limit, and the report draws a strip" {
  for half in 2 3 4 5 6; do solve -tiling lozenge -period $((2 * half)),-$half,-$half; done
  solve -tiling lozenge -period -2,4,-2
  "$PHASON" fit runs -out fitted 2>&1 | grep "is left out, as another run"
  jq -e '.K1 == null and .error.entropy_per_node < 1e-4
    and (.entropy_per_node - 0.3230659472 | fabs) < 2 * .error.entropy_per_node' fitted/results.json
  "$PHASON" report runs -out page
  grep -q '^limit,weighted fit,,,0.3730.*,0.3230' page/tiling_1_table.csv
  [[ $(grep -o 'fill="#......"' page/tiling_1_strip_layers.svg | sort -u | wc -l) -eq 8 ]]
  grep -q '^<svg .* font-family="sans-serif"' page/tiling_1_strip_layers.svg
  refuses "another tiling than an icosahedral one" "$PHASON" scatter fitted
}

@test "the stored series give the known limits" {
  for known in square-triangle=0.120055 penrose=0.4810 lozenge=0.3230659472; do
    "$PHASON" fit "$PHASON_ROOT/docs/runs/${known%=*}"
    agrees 0.005 "{\"entropy_per_node\": ${known#*=}}" runs/fit/results.json
    jq -e "(.entropy_per_node - ${known#*=} | fabs) < 2 * .error.entropy_per_node" runs/fit/results.json
  done
}

# The quoted 0.434 is no check: docs/results/other-tilings.md shows a strip that is below it.
@test "the octagonal limit is the widest exact strip less the term of two free phason fields" {
  "$PHASON" fit "$PHASON_ROOT/docs/runs/octagonal"
  jq -es '.[0] as $fit | .[1] | (.entropy_per_volume - 2 * (1 | atan) * 4 / 6 / .area / .area) / .node_density
    | $fit.error.entropy_per_node < 5e-4 and (. - $fit.entropy_per_node | fabs) < 2 * $fit.error.entropy_per_node' \
    runs/fit/results.json "$PHASON_ROOT/docs/runs/octagonal/exact_7,5,0,-5.json"
}

@test "the stored rhombohedra give a positive K2, and a table without the cells' figures" {
  "$PHASON" fit "$PHASON_ROOT/docs/runs/rhombohedra"
  jq -e '.findings.K2_negative.answer == "no" and (.K2 - 0.495 | fabs) < 2 * .error.K2
    and (.K1 - 0.81 | fabs) < 2 * .error.K1' runs/fit/results.json
  "$PHASON" report "$PHASON_ROOT"/docs/runs/rhombohedra/exact_1-1{,x2-1}.json -out page
  [[ $(head -n 1 page/tiling_1_table.csv) == *,C₃ ]]
}

@test "tiles that cannot fill the cylinder end in a message" {
  sed '/name: thick/d; s/name: thin.*/name: pentagon, edges: [a, b, c, d, e]}/' "$PHASON_ROOT/config/tilings/penrose.yaml" >open.yaml
  refuses "not closed" solve -tiling open.yaml -width 5
  sed 's/  e: .*//; s/\[b, c, d, e, a\]/[b, c, d, -a - b - c - d]/; s/d, e\]}/d, -a - b - c - d]}/; s/, 1\]}/]}/' open.yaml >pentagons.yaml
  ends_with 1 "No penrose tiling was found" solve -tiling pentagons.yaml -period 2,1,-1,-2
  ends_with 1 "No lozenge tiling was found" "$PHASON" sample -tiling lozenge -period 3,1,1
  [[ ! -e runs ]]
}
