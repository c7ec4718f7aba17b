#!/usr/bin/env bash
# Usage: benchmarks/compare.sh OTHER_PHASON
# Compares this build with another, such as the last release: the time and memory of a whole solve on
# two ranks, and the bytes that many ranks send. Those need no more cores, since bytes are only counted.
#   BUILD       where this program is (default: build)
#   BASE        the tower that is timed (default: 6/4x8/5)
#   SMALL_BASE  the tower whose bytes are counted (default: 8/5x5/3)
#   MANY        the ranks for that (default: 16)
set -euo pipefail
[[ -x ${1:-} ]] || { echo "Usage: $0 OTHER_PHASON" >&2 && exit 2; }
other=$1 this=${BUILD:-build}/phason many=${MANY:-16}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OPENBLAS_NUM_THREADS=1 LC_ALL=C

# measure NAME RANKS PROGRAM OPTION...
measure() {
  echo "Running $1 on $2 ranks." >&2
  "${MPIEXEC:-mpirun}" -n "$2" "$3" solve "${@:4}" -out "$scratch/$1" -keep_graph false </dev/null &>"$scratch/log" ||
    { cat "$scratch/log" >&2 && exit 1; }
}

measure other 2 "$other" -base "${BASE:-6/4x8/5}"
measure best 2 "$this" -base "${BASE:-6/4x8/5}" -components best
measure all 2 "$this" -base "${BASE:-6/4x8/5}"
export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
export OMPI_MCA_mpi_yield_when_idle=1
measure other-many "$many" "$other" -base "${SMALL_BASE:-8/5x5/3}"
measure all-many "$many" "$this" -base "${SMALL_BASE:-8/5x5/3}"

jq -rs '
  def sum(key; stages): [.run.stages[] | select(.name | test(stages)) | .[key]] | add;
  def peak(stages): [.run.stages[] | select(.name | test(stages)) | .peak_bytes] | max;
  def row(title; $runs; f): [title, ($runs[] | f), ($runs[1:][] | f / ($runs[0] | f))] | @tsv;
  [.[0], .[2], .[1]] as $two | .[3:] as $many | .[0].graph.visited as $surfaces
  | if ($two | map(.entropy_per_volume) | max - min) > 1e-9 * .[0].entropy_per_volume
       or $two[0].graph.checksum != $two[1].graph.checksum
    then error("The results differ.") else . end
  | "\(.[0].base) on 2 ranks: the other program, this one, and this one with -components best; then the ratios",
    row("seconds: search"; $two; sum("seconds"; "choice|search")),
    row("seconds: solve"; $two; sum("seconds"; "solve")),
    row("seconds: all"; $two; sum("seconds"; "")),
    row("peak MB: search"; $two; peak("search") / 1e6),
    row("peak MB: all"; $two; peak("") / 1e6),
    row("peak bytes a surface of the whole graph"; $two; peak("") / $surfaces),
    "\($many[0].base) on \($many[0].run.ranks) ranks: the other program, and this one; then the ratio",
    row("bytes sent a surface: search"; $many; sum("bytes_sent"; "search") / .graph.visited),
    row("bytes sent a surface: later stages"; $many; sum("bytes_sent"; "components|solve") / .graph.visited)
' "$scratch"/{other,best,all,other-many,all-many}/results.json | awk -F'\t' '
  NF == 1 { print; next }
  { printf "  %-40s", $1; for (i = 2; i <= NF; i++) printf " %9.*f", $i < 10 ? 3 : 1, $i; print "" }'
