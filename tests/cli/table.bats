#!/usr/bin/env bats
# jobs/table.sh, which `make run` runs, and the whole report that it makes.
bats_require_minimum_version 1.5.0
load helpers
load checks

@test "a failed run gives no table" {
  PHASON=false RANKS=1 run -1 "$PHASON_ROOT/jobs/table.sh"
  [[ $output != *S_V* ]]
}

# bats test_tags=slow
@test "an installed copy makes the paper again from any folder" {
  mkdir -p prefix/bin prefix/share/phason prefix/share/doc/phason
  cp "$PHASON" prefix/bin
  cp -R "$PHASON_ROOT"/{config,jobs} prefix/share/phason
  cp -R "$PHASON_ROOT"/docs prefix/share/doc/phason
  run -0 --separate-stderr env -u PHASON RANKS=2 prefix/share/phason/jobs/table.sh
  [[ $(tr -s ' ' <<<"$output") == *'
5/3 exact 0.00600578 -0.00805845 0.471738 2.39664 0.287892 0.333253 0.606492
 paper 0.0060 0.0077 0.452 2.302 0.494 0.334 0.6064'*'
8/5 sampled, stored'* ]]
  agrees 0 '{"method": "monte-carlo", "sampling": {"finished": true, "sweeps": 200}}' runs/paper-mc/results.json
  cd runs/report
  grep -q '^8/5,"sampled, stored",-0.0050,0.004206' table.csv
  grep -q '^5/3 cubes,Fourier modes,0.0132,0.00362999,' table.csv
  grep -q '^tilings,316,316' cubes_1.csv
  for name in ratio scan_{1,2}_{contours,zeta,packing} scattering_fivefold compliance_x_by_{size,strain}; do
    [[ -s $name.csv && -s $name.gp ]]
  done
  run -1 grep -E '(src|href)="[^#d]|<script|url\(' report.html
  command -v gnuplot || skip "gnuplot is missing"
  pictures=(*.svg)
  [[ $(grep -c '<img alt=".*" src="data:image/svg+xml;base64,' report.html) -eq ${#pictures[@]} ]]
  grep -o 'base64,[^"]*' report.html | head -1 | cut -c8- | base64 -d | cmp - ratio.svg
  /usr/bin/python3 -c 'import sys, xml.dom.minidom as d; [d.parse(f) for f in sys.argv[1:]]' "${pictures[@]}"
}
