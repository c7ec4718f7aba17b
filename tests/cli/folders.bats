#!/usr/bin/env bats
# A run's folder, and the reuse of its graph.

load helpers
load checks

stages() {
  jq -r '[.run.stages[].name] | join(" ")' "$1/results.json"
}

@test "each problem has its own default folder" {
  solve -base 2/1
  solve -base 2/1 -mu -0.01,0,0
  solve -base 2/1 -mu -0.01,0,0 -cell_energy 0,0,0,0.5
  [[ $(echo runs/*) == "runs/solve_2-1 runs/solve_2-1_mu_-0.01,0,0 runs/solve_2-1_mu_-0.01,0,0_energy_0,0,0,0.5" ]]
  [[ $(find runs/solve_2-1 -type f -printf '%f\n' | sort | xargs) == "graph.h5 problem.json results.h5 results.json" ]]
}

@test "the same command again reuses the folder's graph" {
  solve -base 3/2 -out "a b/c/"
  [[ $(stages "a b/c") == "search save components solve output" ]]
  first=$(physics "a b/c/results.json")
  on_ranks 2 solve -base 3/2 -out "a b/c"
  [[ $(stages "a b/c") == "load components solve output" ]]
  agrees 1e-9 "$first" "a b/c/results.json"
}

@test "a folder that holds another problem is refused and left as it is" {
  solve -base 2/1 -mu 0,0,0.01 -out run
  refuses "base 2/1 and not 3/2" solve -base 3/2 -mu 0,0,0.01 -out run
  refuses "mu 0,0,0.01 and not 0,0,0" on_ranks 2 solve -base 2/1 -out run
  refuses "cell_energy" solve -base 2/1 -mu 0,0,0.01 -cell_energy 1,0,0,0 -out run
}

@test "the user's files may share a folder, unless they would be overwritten" {
  mkdir job other
  touch job/slurm-1.out job/job.sh
  run -0 solve -base 2/1 -out job
  [[ $output != *"other files"* ]]
  touch notes.txt
  run -0 solve -base 2/1 -out .
  [[ $output == *"holds other files"* ]]
  echo mine >other/results.json
  refuses "results.json would be overwritten" solve -base 2/1 -out other
}

@test "problem.json of version 1 is read, and a newer, foreign or damaged one is not" {
  record=$PHASON_ROOT/tests/data/problem-v1.json
  mkdir run
  cp "$record" run/problem.json
  solve -base 2/1 -mu 0,0,0.01 -out run
  jq '.format_version = 2' "$record" >run/problem.json
  refuses "newer phason" solve -base 2/1 -mu 0,0,0.01 -out run
  echo '{"mine": 1}' >run/problem.json
  refuses "not written by phason" solve -base 2/1 -mu 0,0,0.01 -out run
  head -c 50 "$record" >run/problem.json
  ends_with 1 "damaged" solve -base 2/1 -mu 0,0,0.01 -out run
}

@test "-graph serves another field on another number of ranks" {
  on_ranks 2 solve -base 5/3x3/2 -out source
  solve -base 5/3x3/2 -mu 0.01,0,0 -out direct
  for ranks in 1 3; do
    on_ranks "$ranks" solve -base 5/3x3/2 -mu 0.01,0,0 -graph source -out "reuse$ranks"
    [[ $(stages "reuse$ranks") == load* ]]
    agrees 1e-9 "$(physics direct/results.json)" "reuse$ranks/results.json"
  done
}

@test "a missing, foreign or damaged -graph leaves no folder" {
  solve -base 3/2 -out source
  mkdir empty cut
  refuses "Cannot open -graph none" solve -base 3/2 -graph none
  refuses "holds no finished graph" solve -base 3/2 -graph empty
  refuses "3/2" on_ranks 2 solve -base 2/1 -graph source
  head -c "$(($(stat -c %s source/graph.h5) / 2))" source/graph.h5 >cut/graph.h5
  ends_with 1 "cut/graph.h5" on_ranks 2 solve -base 3/2 -graph cut
  [[ ! -e runs ]]
}

@test "a base with no tiling fails and leaves no folder" {
  ends_with 1 "tiling was found" solve -base 1/0
  ends_with 1 "tiling was found" on_ranks 3 solve -base 1/0 -out a/b
  [[ -z $(ls -A) ]]
}

@test "a write that fails leaves the earlier results whole" {
  solve -base 2/1 -out run
  before=$(list_files)
  # A limit on file size fails a write as a full disk does, and needs no root.
  cramped() { (ulimit -f 8 && solve "$@" >/dev/null); }
  ends_with 1 "Cannot write run/results.h5" cramped -base 2/1 -out run
  [[ $(list_files) == "$before" ]]
}

@test "standard output that is closed or full is a failure, and the files are still written" {
  closed() { solve "$@" >&-; }
  full() { solve "$@" >/dev/full; }
  for way in closed full; do
    ends_with 1 "standard output" "$way" -base 2/1 -out "$way"
    jq -e '.entropy_per_volume > 0' "$way/results.json"
  done
}
