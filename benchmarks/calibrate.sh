#!/usr/bin/env bash
# Compares seeded runs of `sample` with `solve`, in units of their stated errors.
#   benchmarks/calibrate.sh DIR RUNS 'PROBLEM OPTIONS' 'SAMPLING OPTIONS'
#   benchmarks/calibrate.sh DIR       # only report
# The runs are kept in DIR, and the report covers all that are there.
set -euo pipefail
export LC_ALL=C
phason=${PHASON:-$(dirname "$0")/../build/phason}
folder=$1
mkdir -p "$folder"

# deviations EXACT SAMPLED: one object. A value with no error, or an infinite one, is left out.
deviations() {
  jq -sc '.[0] as $exact | .[1] as $run
    | {S_V: ["entropy_per_volume"], S_N: ["entropy_per_node"], f: ["free_energy_density"],
       A1: ["strain", 0], A2: ["strain", 1], A3: ["strain", 2], C1: ["stiffness", 0],
       C2: ["stiffness", 1], C3: ["stiffness", 2], zeta: ["zeta"], phi: ["packing_fraction"]}
    | map_values(. as $path | [$run, $exact, $run.error | getpath($path)]
      | select(all(. != null) and .[2] > 0) | (.[0] - .[1]) / .[2])' "$@"
}

quietly() {
  local log
  log=$("$phason" "$@" 2>&1) || { echo "$log" >&2 && exit 1; }
}

if (($# > 1)); then
  read -ra problem <<<"$3"
  read -ra sampling <<<"${4:-}"
  name=$folder/$(tr -cs '[:alnum:].,-' _ <<<"$3")
  [[ -e $name/results.json ]] || quietly solve "${problem[@]}" -keep_graph false -out "$name"
  for ((seed = ${FIRST_SEED:-1}; seed < ${FIRST_SEED:-1} + $2; seed++)); do
    quietly sample "${problem[@]}" "${sampling[@]}" -seed "$seed" -out "$name$seed"
    deviations "$name/results.json" "$name$seed/results.json" >"$name$seed/deviations.json"
  done
fi

jq -rs '[.[] | to_entries[]] | group_by(.key)[] | [.[].value] as $z | ($z | length) as $n
  | [.[0].key, $n, 100 * ([$z[] | select(fabs <= 2)] | length) / $n, ($z | add / $n),
     ([$z[] | . * .] | add / $n | sqrt)] | @tsv' "$folder"/*/deviations.json |
  awk 'BEGIN { print "quantity  runs  % within 2 errors   mean    rms" }
    { printf "%-8s %5d %18.0f %6.2f %6.2f\n", $1, $2, $3, $4, $5 }'
