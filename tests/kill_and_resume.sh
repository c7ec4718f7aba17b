#!/usr/bin/env bash
# Kills runs with SIGKILL at seeded moments, resumes each on another number of ranks, and compares
# its results with those of an unbroken run.
#   tests/kill_and_resume.sh [KILLS [BASE [SEED]]]      default: 50 8/5x5/3 1
# The kills take turns among the stages. Each waits for a stage's first sign in the folder, and then
# for a random part of the time that the stage took in the unbroken run.
set -euo pipefail
kills=${1:-50} base=${2:-8/5x5/3}
RANDOM=${3:-1}
root=$(cd "$(dirname "$0")/.." && pwd)
phason=${PHASON:-$root/build/phason}
# shellcheck source=tests/mpi_env.sh
source "$root/tests/mpi_env.sh"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
folder=$scratch/run

# milliseconds STAGE: how long it took in the unbroken run.
milliseconds() {
  jq --arg stage "$1" '.run.stages[] | select(.name == $stage) | .seconds * 1000 + 1 | floor' \
    "$scratch/whole/results.json"
}

# start STAGE: launches the run on other ranks than last time, with checkpoints all through STAGE.
start() {
  local every=$(($(milliseconds "$1") / 6 + 1))
  [[ $1 != save ]] || every=1000
  ranks=$(((ranks + RANDOM % 2) % 3 + 1))
  "${MPIEXEC:-mpirun}" -n "$ranks" "$phason" solve -base "$base" -out "$folder" \
    -checkpoint_every "${every}e-3" </dev/null >/dev/null 2>>"$scratch/log" &
  launcher=$!
}

has_begun() {
  case $1 in
  save) compgen -G "$folder/graph.h5*" ;;
  *) compgen -G "$folder/checkpoint-$1-*" ;;
  esac >/dev/null
}

# kill_in STAGE: fails if the run ended first.
kill_in() {
  local delay=$((RANDOM % $(milliseconds "$1") / 2)) children
  until has_begun "$1"; do
    kill -0 "$launcher" 2>/dev/null || return 1
    sleep 0.005
  done
  sleep "${delay}e-3"
  mapfile -t children < <(cat /proc/"$launcher"/task/*/children 2>/dev/null | tr ' ' '\n' | grep .)
  ((${#children[@]})) && kill -KILL "${children[@]}" 2>/dev/null
}

# The launcher reports a killed rank, or dies of the pipe that the rank has left.
expect_end() {
  local status=0
  wait "$launcher" || status=$?
  [[ $status == 0 || ($status =~ ^(137|141)$ && $1 == killed) ]] && return
  cat "$scratch/log"
  echo "A run ended with status $status." && exit 1
}

expect_same_results() {
  jq -e --slurpfile whole "$scratch/whole/results.json" '
    def physics: del(.run, .residuals, .eigenvalues, .matrix);
    physics as $found | $whole[0] | physics | . as $wanted
    | all(paths(scalars) as $path | [getpath($path), ($found | getpath($path))];
      .[0] == .[1] or (.[0] | type == "number") and (.[0] - .[1] | fabs) <= 1e-9 * (.[0] | fabs))
  ' "$folder/results.json" >/dev/null && ! grep -q damaged "$scratch/log" && return
  cat "$scratch/log" "$folder/results.json"
  echo "The results differ from those of the unbroken run." && exit 1
}

"$phason" solve -base "$base" -out "$scratch/whole" >/dev/null 2>&1
declare -A tally=()
ranks=1 done=0 runs=0
while ((done < kills)); do
  ((++runs <= 3 * kills)) || { echo "The runs end too soon to be killed." && exit 1; }
  rm -rf "$folder" "$scratch/log"
  for stage in search search save components solve solve; do
    ((done < kills)) || break
    start "$stage"
    ending=finished
    if kill_in "$stage"; then
      ending=killed
      done=$((done + 1))
      tally[$stage]=$((${tally[$stage]:-0} + 1))
    fi
    expect_end "$ending"
  done
  start search
  expect_end finished
  expect_same_results
done
echo "$done kills in $runs runs, which all gave the unbroken run's results:"
for stage in "${!tally[@]}"; do echo "  ${tally[$stage]} after the start of $stage"; done
