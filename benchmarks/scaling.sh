#!/usr/bin/env bash
# Runs strong and weak scaling, and reports them as tables, CSV and plots.
set -euo pipefail
here=$(dirname "$(realpath "$0")")
jobs=$here/../jobs
export LC_ALL=C

usage() {
  cat <<'TEXT'
Usage: benchmarks/scaling.sh [options] [-- sbatch options]
  --base B           the base for strong scaling (8/5x5/3)
  --ranks 1,2,...    its numbers of ranks (powers of two up to the cores, and at most 16)
  --weak R:B,R:B...  ranks and bases for weak scaling (5/3x6/4 on the fewest ranks, and --base on
                     the most); "none" leaves it out
  --sizes B,B...     more bases, on the most ranks, for the time per surface
  --traffic R:B      one more run, whose bytes alone count, for the projection; R may exceed the cores
  --out DIR          the folder (runs/scaling)
  --slurm            run as jobs, with the site file's settings, and wait for them
  --keep             keep each run's folder
  --add              keep the folder's earlier timings, and run only what is new
  --report           run nothing, and report the folder's timings
  --assume KEY=X     change an assumption of the projection, such as surfaces=2e10
Options for phason go in PETSC_OPTIONS.
TEXT
}

refuse() {
  echo "scaling: $*" >&2
  exit 2
}

base=8/5x5/3 ranks='' weak='' sizes='' traffic='' out=runs/scaling slurm='' add='' report='' assumed=()
while (($#)); do
  case $1 in
  --base | --ranks | --weak | --sizes | --traffic | --out | --assume)
    [[ -n ${2:-} ]] || refuse "$1 needs a value."
    if [[ $1 == --assume ]]; then assumed+=("$2"); else declare "${1#--}=$2"; fi
    shift
    ;;
  --slurm | --add | --report) declare "${1#--}=1" ;;
  --keep) export KEEP=1 ;;
  -h | --help) usage && exit ;;
  --) shift && break ;;
  *) refuse "$1 is not an option. --help lists them." ;;
  esac
  shift
done
sbatch_options=("$@")

command -v jq >/dev/null || refuse "The report needs jq."
if [[ -z $ranks ]]; then
  cores=$(env -u OMP_NUM_THREADS nproc) ranks=1
  for ((count = 2; count <= cores && count <= 16; count *= 2)); do ranks+=,$count; done
fi
[[ $ranks =~ ^[1-9][0-9]*(,[1-9][0-9]*)*$ ]] || refuse "--ranks $ranks is not a list such as 1,2,4."
most() { tr , '\n' <<<"$1" | cut -d: -f1 | sort -n | tail -n 1; }
most_ranks=$(most "$ranks")
weak=${weak:-${ranks%%,*}:5/3x6/4,$most_ranks:$base}
[[ $weak =~ ^(none|([1-9][0-9]*:[0-9/x]+,?)+)$ ]] ||
  refuse "--weak $weak is not a list such as 1:5/3x6/4,2:8/5x5/3."
[[ $traffic =~ ^([1-9][0-9]*:[0-9/x]+)?$ ]] || refuse "--traffic $traffic is not a run such as 32:8/5x5/3."
assumptions=$(jq -n -L "$here/scaling" 'include "projection"; assumptions($ARGS.positional)' \
  --args "${assumed[@]}") || exit 2

# series SCRIPT RANKS ARGUMENT...
series() {
  if [[ -z $slurm ]]; then
    bash "$jobs/$1.sbatch" "$out" "${@:3}"
  elif ! "$jobs/submit.sh" --wait --ntasks="$2" --output="$out/%x-%j.log" "${sbatch_options[@]}" \
    "$jobs/$1.sbatch" "$out" "${@:3}" >&2; then
    echo "scaling: The job did not finish. Its log is in $out." >&2
    exit 1
  fi
}

measure() {
  mkdir -p "$out"
  [[ -n $add ]] || rm -f "$out"/{strong,weak,sizes,traffic}_*.json
  series strong "$most_ranks" "$base" "$ranks"
  [[ $weak == none ]] || series weak "$(most "$weak")" "$weak"
  [[ -z $sizes ]] || SERIES=sizes series weak "$most_ranks" "$most_ranks:${sizes//,/,$most_ranks:}"
  [[ -z $traffic ]] || OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe \
    OMPI_MCA_mpi_yield_when_idle=1 SERIES=traffic series weak "${traffic%:*}" "$traffic"
}

# query EXPRESSION: over all timings in the folder.
query() {
  jq -nr -L "$here/scaling" --argjson assumed "$assumptions" \
    "include \"stages\"; include \"targets\"; include \"projection\"; read_runs | $1" "${timings[@]}"
}

plot() {
  local series
  rm -f "$out"/{strong,weak}.svg
  command -v gnuplot >/dev/null || { echo "There are no plots, since gnuplot is missing." && return; }
  for series in strong weak; do
    query "plot_data(\"$series\")" >"$out/$series.dat"
    if [[ -s $out/$series.dat ]]; then
      (cd "$out" && gnuplot -e "series='$series'" "$here/scaling/plot.gp")
      echo "The plots of $series scaling are in $out/$series.svg."
    fi
    rm "$out/$series.dat"
  done
}

[[ -n $report ]] || measure
shopt -s nullglob
timings=("$out"/{strong,weak,sizes,traffic}_*.json)
((${#timings[@]})) || refuse "$out holds no timings."
query csv >"$out/scaling.csv"
# shellcheck disable=SC2016
query '(map(select(.series != "traffic")) | stage_tables, target_table), projection($assumed)' | tee "$out/scaling.txt"
printf '\n%s\n' "These tables are in $out/scaling.txt, and the figures in $out/scaling.csv."
plot
