#!/usr/bin/env bats
# fit, scatter and report, on made-up towers with K1 = 1.2 and K2 = -0.5.
# shellcheck disable=SC2154 # bats' run sets output and stderr
load helpers
load checks

# tower P Q [CHANGE]: writes made/P-Q/results.json, with 1/C linear in B, through a jq filter. Its
# entropy is 0.004, with the gain by waves and the loss by strain that these constants give.
tower() {
  mkdir -p "made/$1-$2"
  jq -n --argjson p "$1" --argjson q "$2" '
    ((1 + (5 | sqrt)) / 2) as $t | (($p - $q * $t) / ($q + $p * $t)) as $b
    | ([$t * $t - 4 / 3, 1 / ($t * $t) - 4 / 3, -1 / 3] | map(1 / (1 / (1.2 - 0.5 * .) + 2 * $b) | fabs)) as $c
    | (2 * ($q + $p * $t) / (1 + $t * $t | sqrt)) as $side | (1.2 + 0.5 / 3) as $c3
    | (0.004 + 2.15118937 / pow($side; 3) - ($c3 - 0.5 - 0.5 / $c3) * $b * $b | fabs) as $s
    | {tiling: "canonical-cell", base: "\($p)/\($q)", method: "exact", entropy_per_volume: $s,
       node_density: 0.08, stiffness: $c, strain: [0, 0, $b / $c[2]]} | '"${3:-.}" >"made/$1-$2/results.json"
}

towers() { tower 2 1 && tower 3 2 && tower 5 3 && tower 8 5 && tower 13 8; }

@test "fit recovers the constants, from any way of naming the runs and on any ranks" {
  towers
  expected='{"K1": 1.2, "K2": -0.5, "entropy_per_volume": 0.004, "paper_rule": {"K1": 1.2, "K2": -0.5}}'
  run -0 on_ranks 2 fit made
  [[ $output == *"Is K2 negative? "* && $(grep -c "^Limits" <<<"$output") -eq 1 ]]
  agrees 1e-7 "$expected" runs/fit/results.json
  sed -i '1s/^/\xef\xbb\xbf/; s/$/\r/' made/2-1/results.json
  "$PHASON" fit made/2-1/ -out there made/3-2/results.json made/3-2 made/5-3
  agrees 1e-7 "$expected" there/results.json
  jq -e '(.sources | length) == 3 and .error.K1 < 1e-6' there/results.json
  "$PHASON" info there
}

@test "fit averages sampled runs, and names the runs that it leaves out" {
  towers
  rough='.method = "sampled" | .command = "sample" | .base = "21/13"
    | .error = {entropy_per_volume: 1e-4, strain: [0, 0, 1e-3], stiffness: [0.1, 0.1, 0.1]}'
  tower 1 0 "$rough | .seed = 1 | .entropy_per_volume = 0.0039"
  tower 1 1 "$rough | .seed = 2 | .entropy_per_volume = 0.0041"
  tower 1 2 "$rough | .seed = 3 | .sampling.warnings.too_short = true"
  tower 1 3 '.mu = [0, 0, 1]'
  tower 1 4 '.cell_energy = [0, 0, 0, 1]'
  tower 1 5 '.base = "5/3" | .command = "scan"'
  tower 1 6 '.entropy_per_volume = 0 | .stiffness = [null, null, null]'
  run -0 --separate-stderr "$PHASON" fit made
  [[ $output == *"from 6 towers"*21/13*"0.00400(7)"* ]]
  [[ $stderr == *1-2*rough*1-3*field*1-4*energies*1-5*better*1-6*frozen* ]]
}

@test "runs that cannot be fitted or reported are refused" {
  mkdir empty
  refuses "needs the folders" "$PHASON" fit
  refuses "empty holds no results" "$PHASON" report empty
  refuses "Cannot open nowhere" "$PHASON" fit nowhere
  tower 5 3
  refuses "at least two bases" "$PHASON" fit made
  tower 3 2 '.tiling = "rhombohedra"'
  refuses "is of another tiling" on_ranks 2 fit made
  tower 3 2 '.format = "phason-results" | .format_version = 2'
  refuses "newer phason" "$PHASON" fit made
  tower 3 2 '.command = "plan"'
  refuses "nothing to report" "$PHASON" report made/3-2
  echo '{"tiling"' >made/3-2/results.json
  touch made/3-2/problem.json
  ends_with 1 "3-2/results.json is damaged" "$PHASON" fit made
}

@test "scatter gives the intensity from given or fitted constants" {
  # With K2 = 0 the intensity is G_perp^2 / (K1 q^2), and G_perp = pi for one basis vector.
  "$PHASON" scatter -bragg 1,0,0,0,0,0 -k1 2 -k2 0 -points 3 -extent 0.5 -out plain
  agrees 1e-9 '{"intensity": [[9.869604401, 19.7392088022], [19.7392088022, null]]}' plain/results.json
  [[ $(wc -l <plain/intensity.csv) -eq 10 && -s plain/contours.gp ]]
  h5dump -H -d /intensity plain/results.h5 | grep '( 3, 3 )'
  towers
  "$PHASON" fit made
  on_ranks 2 scatter runs/fit -out fitted
  on_ranks 2 scatter made -out afresh
  agrees 1e-7 '{"K1": 1.2, "K2": -0.5, "stable_to_uniform_strain": true}' fitted/results.json
  cmp fitted/intensity.csv afresh/intensity.csv
}

@test "scatter refuses soft waves and bad peaks, and warns of soft strain" {
  refuses "K(q) is not positive" "$PHASON" scatter -k1 1 -k2 -0.75
  refuses "K(q) is not positive" "$PHASON" scatter -k1 -1 -k2 0
  refuses "both -k1 and -k2" "$PHASON" scatter -k1 1
  refuses "six whole numbers" "$PHASON" scatter -k1 1 -k2 0 -bragg 0,0,0,0,0,0
  refuses "six whole numbers" "$PHASON" scatter -k1 1 -k2 0 -bragg 0.5,0,0,0,0,1
  refuses "no direction" "$PHASON" scatter -k1 1 -k2 0 -normal 0,0,0
  run -0 --separate-stderr "$PHASON" scatter -k1 1 -k2 -0.7
  [[ $stderr == *"warning"*"unstable to uniform strain"* ]]
}

# shellcheck disable=SC1112,SC2016,SC2089,SC2090 # the quotes are the data under test
@test "a report keeps users' names as text, and is whole without gnuplot" {
  name="<b>é&'\"\`touch hit\`@x"
  export name
  tower 5 3
  tower 3 2 '.base = "=" + (env.name | gsub("x"; "y")) + "\n!touch hit\n" | .area = 50 | .base_strain = [0.01, 0.01]'
  mv made/5-3 "made/$name"
  mkdir bin
  printf '#!/bin/sh\nexit 127\n' >bin/gnuplot
  chmod +x bin/gnuplot
  PATH=$PWD/bin:$PATH run -0 --separate-stderr "$PHASON" report made -out "out $name"
  [[ $stderr == *"gnuplot is missing"* ]]
  cd "out $name"
  jq -e '.plots > 5 and .plots_drawn == 0' results.json
  grep -q 'made/&#60;b&#62;é&#38;' report.html
  run -1 grep '<b>' report.html
  grep -q "^\"'=<b>" table.csv
  command -v gnuplot || skip "gnuplot is missing"
  gnuplot compliance_x_by_size.gp
  grep -q '=&lt;b>é&amp;’"`touch hit`@y !touch hit' compliance_x_by_size.svg
  [[ -z $(find .. -name hit) ]]
}

@test "a report claims no constants from one strain, and sets no box beside the paper's cubes" {
  tower 3 2 && tower 6 4
  refuses "differ in the strain B" "$PHASON" fit made
  tower 5 3 '.command = "cubes" | .box = "5/3x5/3x3/2" | .symmetries = 8'
  "$PHASON" report made
  grep -q 'do not fix K₁ and K₂' runs/report/report.html
  run -1 grep 'phason wave stable' runs/report/report.html
  grep -q '^5/3x5/3x3/2 boxes,' runs/report/table.csv
  run -1 grep cubes runs/report/table.csv
}
