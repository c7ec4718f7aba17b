#!/usr/bin/env bats
# The scaling benchmark: a small real one, and its arithmetic on made-up timings.
load helpers
load checks
load jobs

SCALING=$PHASON_ROOT/benchmarks/scaling.sh

setup() {
  leave_outer_job
  cd "$BATS_TEST_TMPDIR" || return
}

# timing SERIES BASE SURFACES RANKS SECONDS: a run that is all search, at 70 bytes a surface.
timing() {
  mkdir -p runs/scaling
  jq -n --arg base "$2" --argjson n "$3" --argjson ranks "$4" --argjson seconds "$5" '
    {graph_bytes: 0, results: {$base, graph: {visited: $n}, run: {$ranks,
      checkpoints: {count: 1, seconds: ($seconds / 25), bytes: 1},
      stages: [{name: "search", $seconds, busy_seconds: $seconds, imbalance: 1.25,
        start_bytes: 4e7, peak_bytes: (4e7 + 70 * $n), bytes_sent: (100 * $n * ($ranks - 1)),
        messages_sent: 10, rounds: 5, collectives: 10}]}}}' >"runs/scaling/$1_${2//\//-}_$4.json"
}

has_line() { tr -s ' ' <<<"$output" | grep -F -- "$1"; }

@test "a small benchmark gives tables, figures and plots, and keeps runs only if asked" {
  skip_if_sanitized
  run -0 "$SCALING" --base 3/2 --ranks 1,2 --weak 1:2/1,2:3/2 --out 'a b'
  has_line PROJECTION
  awk -F, 'NR == 1 { for (i = 1; i <= NF; i++) column[$i] = i; next }
    $column["stage"] == "search" { rows++; wrong += ($column["bytes_sent"] > 0) != ($column["ranks"] > 1) }
    END { exit rows != 4 || wrong }' 'a b/scaling.csv'
  [[ -z $(find 'a b' -mindepth 1 -type d) ]]
  if command -v gnuplot; then grep -q '</svg>' 'a b/strong.svg' && grep -q 2/1 'a b/weak.svg'; fi
  run -0 "$SCALING" --base 3/2 --ranks 1 --weak none --sizes 4/2 --out 'a b' --add --keep
  [[ $(grep -c Timing <<<"$output") == 1 ]]
  right_answer 4/2 'a b/sizes_4-2_1/results.json'
}

@test "efficiencies and verdicts follow from the timings" {
  timing strong 8/5x5/3 1000000 1 17
  timing strong 8/5x5/3 1000000 2 10
  timing weak 8/5x5/3 1000000 1 17
  timing weak 10/6x5/3 20000000 2 340
  run -0 "$SCALING" --report
  has_line '8/5x5/3 1000000 2 search 10.00 85% 1.25 0% 100.0 10 5 110 70'
  has_line '10/6x5/3 20000000 2 all 340.00 50%'
  has_line 'searching 80 B/surface 70.0 met 10/6x5/3 on 2'
  has_line 'sizes 1.5x 1.70x MISSED'
  has_line 'search 90% 85.0% MISSED'
  has_line 'overall 80% 85.0% met'
  has_line 'checkpoints 3% 4.00% MISSED'
}

@test "on a perfect network, the projection is the work times the imbalance" {
  timing strong 8/5x5/3 1000000 2 10
  run -0 "$SCALING" --report --assume surfaces=3.072e9 --assume growth=1 --assume latency=1e-30 \
    --assume message=1e-30 --assume bandwidth=1e30
  # 20 rank-seconds a million surfaces make 8 minutes on 128 ranks.
  has_line '128 10.0 10.0 80% 21 4.8'
  has_line '256 5.0 5.0 80% 21'
  has_line 'So few ranks understate'
}

@test "the projection takes its bytes from the run on the most ranks, and its work from the largest" {
  timing strong 8/5x5/3 1000000 2 10
  timing traffic 6/4 1000 32 500
  run -0 "$SCALING" --report --assume surfaces=3.072e9 --assume growth=1 --assume latency=1e-30 \
    --assume message=1e-30 --assume bandwidth=1e30
  # 3,100 bytes a surface on 32 ranks make 3,175 on 128.
  has_line '128 10.0 10.0 80% 21 76.2'
  [[ $output != *'So few ranks'* ]]
}

@test "without gnuplot there is still a table" {
  timing strong 8/5x5/3 1000000 1 17
  mkdir bin
  for tool in bash env jq dirname realpath nproc tr cut sort tail tee rm; do
    ln -s "$(command -v "$tool")" bin
  done
  run -0 env PATH="$PWD/bin" "$SCALING" --report
  has_line 'gnuplot is missing'
  has_line 'search 17.00'
  has_line 'overall 80% - not measured'
  has_line 'no projection'
}

@test "wrong options are refused before any run" {
  for options in --fast --base '--ranks 0' '--weak 5/3' '--assume speed=2' '--assume disk=x' --report; do
    # shellcheck disable=SC2086
    run -2 "$SCALING" $options
    [[ $output == scaling:* && ! -e runs ]]
  done
}
