# shellcheck shell=bash
# The timed runs of the scaling jobs. Each leaves FOLDER/KIND_BASE_RANKS.json, which is its
# results.json with the size of the graph's file beside it. KEEP=1 keeps the runs' folders too.
# A run that FOLDER already holds is not repeated, so a requeued job goes on with the next.
# shellcheck source=jobs/library.sh
source "$(dirname "${BASH_SOURCE[0]}")/library.sh"
PROGRESS_LINE='^results are in '

# timed_run NAME RANKS BASE OPTION...
timed_run() {
  local name=$1 graph_bytes=0 twin
  [[ ! -f $name.json ]] || return 0
  for twin in "${name%/*}"/{strong,weak,sizes}_"${3//\//-}_$2.json"; do
    if [[ -f $twin ]]; then cp "$twin" "$name.json" && return; fi
  done
  [[ -z $stop_wanted ]] || return $STOPPED
  # A resumed run would time only a part of the work, so one that was stopped starts afresh.
  rm -rf "$name"
  say "Timing $3 on $2 rank(s)."
  run_phason "$2" solve -base "$3" -out "$name" "${@:4}" >/dev/null || return
  if [[ -f $name/graph.h5 ]]; then graph_bytes=$(wc -c <"$name/graph.h5"); fi
  echo "{\"graph_bytes\": $graph_bytes, \"results\": $(<"$name/results.json")}" >"$name.part" &&
    mv "$name.part" "$name.json" || return 1
  [[ ${KEEP:-0} == 1 ]] || rm -rf "$name"
}

# run_series KIND FOLDER RANKS:BASE,... OPTION...
run_series() {
  local pairs pair base status=0
  # A period has commas of its own, and phason takes it as a -base too.
  IFS=';' read -ra pairs <<<"$(sed -E 's/,([^,]*:)/;\1/g' <<<"$3")"
  for pair in "${pairs[@]}"; do
    [[ $pair =~ ^[1-9][0-9]*:([0-9/x]+|-?[0-9]+(,-?[0-9]+)+)$ ]] ||
      give_up 2 "$pair is not a number of ranks and a base or period, such as 2:8/5x5/3 or 2:7,8,0,-4."
    [[ -z ${SLURM_JOB_ID:-} ]] || ((${pair%:*} <= RANKS)) ||
      give_up 2 "$pair needs more ranks than the job's $RANKS. Raise --ntasks."
  done
  mkdir -p "$2" || exit 2
  for pair in "${pairs[@]}"; do
    base=${pair#*:}
    timed_run "$2/$1_${base//\//-}_${pair%:*}" "${pair%:*}" "$base" "${@:4}" || {
      status=$?
      break
    }
  done
  end_job $status
}

# strong_series FOLDER BASE [RANKS,...] OPTION...
strong_series() {
  local folder=${1:-} base=${2:-} counts='' count
  (($# >= 2)) || give_up 2 "Write strong.sbatch FOLDER BASE [RANKS,RANKS...] [phason options]."
  begin_job
  shift 2
  if [[ ${1:--} != -* ]]; then
    counts=$1
    shift
  else
    for ((count = 1; count < RANKS; count *= 2)); do counts+=$count,; done
    counts+=$RANKS
  fi
  run_series strong "$folder" "${counts//,/:$base,}:$base" "$@"
}

# weak_series FOLDER RANKS:BASE,... OPTION...
weak_series() {
  (($# >= 2)) || give_up 2 "Write weak.sbatch FOLDER RANKS:BASE,RANKS:BASE... [phason options]."
  begin_job
  run_series "${SERIES:-weak}" "$@"
}
