#!/usr/bin/env bats
# jobs/table.sh, which `make run` runs.
bats_require_minimum_version 1.5.0
load helpers

row_of() { awk -f "$PHASON_ROOT/jobs/table_row.awk" <<<"$1"; }

@test "a row takes the outermost keys of results.json, however it is laid out" {
  local json='{"run": {"zeta": 9, "options": "-out \"}{: 7"}, "zeta": 0.25, "strain": [0, 0, -1.5e-2],
    "components": [{"zeta": 8}], "stiffness": [1, null, 3], "entropy_per_volume": 2E-3,
    "packing_fraction": 0.6}'
  for layout in -c -S; do
    run -0 row_of "$(jq "$layout" . <<<"$json")"
    [ "$output" = '0.002000 -0.015000 1.000000 inf 3.000000 0.250000 0.600000' ]
  done
  run -1 row_of '{"zeta": 1}'
}

@test "a failed run gives no table" {
  PHASON=false RANKS=1 run -1 "$PHASON_ROOT/jobs/table.sh"
  [[ $output != *paper* ]]
}

@test "an installed copy prints the table from any folder, and can be run again" {
  skip_if_sanitized
  cd "$BATS_TEST_TMPDIR"
  mkdir -p prefix/bin prefix/share/phason
  cp "$PHASON" prefix/bin
  cp -R "$PHASON_ROOT"/{config,jobs} prefix/share/phason
  for ranks in 2 1; do
    run -0 --separate-stderr env -u PHASON RANKS=$ranks prefix/share/phason/jobs/table.sh
    [[ $(tr -s ' ' <<<"$output") == *'
5/3 phason 0.006006 -0.008058 0.471738 2.396640 0.287892 0.333253 0.606492
 paper 0.0060 0.0077 0.452 2.302 0.494 0.334 0.6064'* ]]
  done
}
