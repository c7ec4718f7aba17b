# shellcheck shell=bash disable=SC2034,SC2153 # it shares its variables with library.sh
# Starts the ranks, and turns the job's signals into a request to save and stop.
#
# The request never goes through the launcher. SIGUSR1 kills a launcher or a rank that is still
# starting, and both launchers take SIGTERM as an order to kill their ranks. One rank is enough to
# stop them all, so the script signals one on its own node, once that is ready.

stop_wanted='' terminated=''

watch_signals() {
  trap 'stop_wanted=1' USR1
  trap 'stop_wanted=1 terminated=1' TERM INT HUP
}

# launcher_words RANKS: sets `launcher`, and the `mode` of rank.sh.
launcher_words() {
  mode='exec'
  if [[ ${LAUNCHER##*/} == srun* ]]; then
    # srun reports the highest status, so killing the rest when one rank exits with 75 would turn a
    # stop into 137. --wait still ends a run that has lost a rank.
    launcher=("$LAUNCHER" --ntasks="$1" --kill-on-bad-exit=0 --wait=120)
    local nodes=${SLURM_JOB_NUM_NODES:-1}
    local per_node=$(((RANKS + nodes - 1) / nodes))
    if (($1 < RANKS)); then launcher+=(--nodes=$((($1 + per_node - 1) / per_node))); fi
  else
    launcher=("$LAUNCHER" -n "$1")
    # scancel sends SIGTERM to mpirun itself, whose ranks then need time to save. mpirun would sit
    # out that time after any non-zero status too, so the ranks hand theirs over directly.
    if [[ -n ${SLURM_JOB_ID:-} ]]; then
      export OMPI_MCA_odls_base_sigkill_timeout=${OMPI_MCA_odls_base_sigkill_timeout:-30}
      mode=record
    fi
  fi
  launcher+=("${LAUNCHER_OPTIONS[@]}")
}

# signal_a_rank FOLDER: fails if none of the ranks listed there handles SIGUSR1 yet.
signal_a_rank() {
  local file caught
  for file in "$1"/rank.*; do
    caught=$(sed -n 's/^SigCgt:.*\(........\)$/\1/p' "/proc/${file##*.}/status" 2>/dev/null)
    if ((16#${caught:-0} >> ($(kill -l USR1) - 1) & 1)) && kill -USR1 "${file##*.}"; then return 0; fi
  done
  return 1
}

# launch RANKS PROGRAM ARGUMENT...: returns the run's status.
launch() {
  local launcher mode rank_list child status asked=''
  launcher_words "$1"
  rank_list=$(mktemp -d) || return 1
  # In a process group of its own, the launcher does not get a terminal's Ctrl-C.
  set -m
  "${launcher[@]}" sh "$JOBS/rank.sh" "$mode" "$rank_list" "${@:2}" </dev/null &
  child=$!
  set +m
  # `wait` would miss a signal that came just before it.
  while kill -0 "$child" 2>/dev/null; do
    if [[ -n $stop_wanted && -z $asked ]] && signal_a_rank "$rank_list"; then
      asked=1
      say "Got a signal, and asked phason to save and stop."
    fi
    { sleep 0.2; } 2>/dev/null
  done
  wait "$child"
  status=$?
  if [[ $mode == record && $status == 0 ]]; then
    status=$(sort -n "$rank_list/statuses" | tail -n 1)
    [[ -n $status ]] || say "No rank ran on this node, so the run's outcome is unknown. Use srun."
  fi
  rm -rf "$rank_list"
  return "${status:-1}"
}
