#!/usr/bin/env bash
# What `make benchmark` runs: the expanders side by side, then a whole solve on one rank and on two,
# and then scan.sh, strips.sh and the Monte Carlo move.
#   BUILD  where the programs are (default: build)
#   BASE   the tower (default: 8/5x5/3)
set -euo pipefail
build=${BUILD:-build}
base=${BASE:-8/5x5/3}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OPENBLAS_NUM_THREADS=1 LC_ALL=C

"$build/benchmarks/expander" "$base"
for ranks in 1 2; do
  "${MPIEXEC:-mpirun}" -n "$ranks" "$build/phason" solve -base "$base" -out "$scratch/$ranks" \
    </dev/null >/dev/null
done
for ranks in 1 2; do
  echo
  "${MPIEXEC:-mpirun}" -n "$ranks" "$build/benchmarks/matvec" -base "$base" \
    -graph "$scratch/1/graph.h5" </dev/null
done

echo
jq -rs '
  def seconds(name): [.run.stages[] | select(.name | test(name)) | .seconds] | add;
  .[0] as $one | .[1] as $two
  | "\($one.base): \($one.graph.visited) surfaces, \($one.graph.edges) edges",
    "stage\tseconds, 1 rank\t2 ranks\tspeed-up\tpeak MB, 1 rank\t2 ranks",
    ([$one.run.stages, $two.run.stages] | transpose[] | select(.[0].name != "output")
     | [.[0].name, .[].seconds, .[0].seconds / .[1].seconds, .[].peak_bytes / 1e6] | @tsv),
    (["all", (.[] | seconds("")), ($one | seconds("")) / ($two | seconds("")),
      (.[] | [.run.stages[].peak_bytes] | max / 1e6)] | @tsv),
    "search: \($one.graph.visited / ($one | seconds("search")) | round) surfaces/s on one rank",
    "components and solve: \($one | 100 * seconds("components|solve") / seconds("search") | round)% of the search time"
' "$scratch"/{1,2}/results.json | awk -F'\t' '
  NF == 1 { print; next }
  $1 == "stage" { printf "%-11s %16s %8s %9s %16s %8s\n", $1, $2, $3, $4, $5, $6; next }
  { printf "%-11s %16.2f %8.2f %9.2f %16.0f %8.0f\n", $1, $2, $3, $4, $5, $6 }'

echo
BUILD=$build "$(dirname "$0")/scan.sh"
echo
BUILD=$build "$(dirname "$0")/strips.sh"
echo
"$build/benchmarks/mc_move"
