# shellcheck shell=bash
# What the job scripts share: running phason with the site's settings until it is done.

JOBS=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
STOPPED=75
PROGRESS_LINE='^saved '
# shellcheck source=jobs/launch.sh
source "$JOBS/launch.sh"
# shellcheck source=jobs/read_site.sh
source "$JOBS/read_site.sh"

say() { echo "job: $*" >&2; }

# give_up STATUS MESSAGE...
give_up() {
  say "${@:2}"
  exit "$1"
}

load_modules() {
  ((${#MODULES[@]})) || return 0
  # Only a login shell is sure to have the module command.
  # shellcheck source=/dev/null
  command -v module >/dev/null || source /etc/profile
  module load "${MODULES[@]}" || give_up 1 "Cannot load the site file's modules: ${MODULES[*]}."
}

find_program() {
  local candidate
  for candidate in "$JOBS/../build/phason" "$JOBS/../../../bin/phason"; do
    if [[ -z $PHASON && -f $candidate ]]; then PHASON=$(realpath "$candidate"); fi
  done
  candidate=$(type -P "${PHASON:-phason}")
  [[ -x $candidate ]] ||
    give_up 1 "Cannot find the program ${PHASON:-phason}. Build it, or set PHASON in the site file."
  PHASON=$candidate
}

# To scontrol, the number of an array's last task means the whole array.
this_job() {
  if [[ -n ${SLURM_ARRAY_TASK_ID:-} ]]; then
    echo "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
  else
    echo "$SLURM_JOB_ID"
  fi
}

# job_field NAME: a one-word field of this job's record, as it is now.
job_field() {
  scontrol --oneliner show job "$(this_job)" | grep -o " $1=[^ ]*" | head -n 1 | cut -d= -f2-
}

# Sets job_end, on the clock of $SECONDS, if the job has a time limit.
find_job_end() {
  local days=0 left parts part seconds=0
  left=$(squeue --noheader --jobs "$SLURM_JOB_ID" --format '%A %L' | sed -n "s/^$SLURM_JOB_ID //p")
  if [[ ! $left =~ ^([0-9]+-)?[0-9:]+$ ]]; then
    [[ $left == UNLIMITED ]] || say "SLURM does not say how much time is left; relying on its warning."
    return 0
  fi
  if [[ $left == *-* ]]; then days=${left%-*}; fi
  IFS=: read -ra parts <<<"${left#*-}"
  for part in "${parts[@]}"; do seconds=$((seconds * 60 + 10#$part)); done
  job_end=$((SECONDS + days * 86400 + seconds))
}

# Comes first in every job.
begin_job() {
  watch_signals
  read_site
  load_modules
  find_program
  export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
  job_end=
  if [[ -n ${SLURM_JOB_ID:-} ]]; then
    RANKS=${SLURM_NTASKS:-$((${SLURM_JOB_NUM_NODES:-1} * ${SLURM_NTASKS_PER_NODE:-1}))}
    say "$(date '+%F %T'): run $((${SLURM_RESTART_COUNT:-0} + 1)) of job $SLURM_JOB_ID, on $RANKS rank(s)"
    find_job_end
  else
    RANKS=${RANKS:-1}
    # Containers run as root.
    export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    if [[ ${LAUNCHER##*/} == srun* ]]; then LAUNCHER=${MPIEXEC:-mpirun} LAUNCHER_OPTIONS=(); fi
  fi
  [[ $RANKS =~ ^[1-9][0-9]*$ ]] || give_up 2 "RANKS=$RANKS is not a number of ranks."
}

# has_option NAME ARGUMENT...: in any spelling that phason takes.
has_option() {
  local word
  for word in "${@:2}"; do
    if [[ ${word,,} =~ ^-?$1(=|$) ]]; then return 0; fi
  done
  return 1
}

# One rank is enough to ask, and the launcher also shows whether the program can start at all.
require_command() {
  local help
  help=$(launch 1 "$PHASON" -help intro) ||
    give_up 1 "$PHASON does not start under $LAUNCHER. Check the site file's modules and launcher."
  grep -qE "^ +$1 " <<<"$help" ||
    give_up 2 "$PHASON has no command \"$1\". Install a version that has it. Not requeued."
}

# run_phason RANKS COMMAND ARGUMENT...: one run, within the job's time. Returns phason's status.
run_phason() {
  local limit=() left
  if [[ -n $job_end ]] && ! has_option -time_limit "${@:3}"; then
    left=$((job_end - SECONDS - MARGIN_SECONDS))
    limit=(-time_limit "$((left > 1 ? left : 1))s")
  fi
  launch "$1" "$PHASON" "${@:2}" "${limit[@]}"
}

# How many of this job's latest runs got no further than the one before, going by its log.
idle_runs() {
  local record log
  record=$(scontrol show job "$(this_job)")
  log=$(sed -n 's/^ *StdErr=//p' <<<"$record")
  # From SLURM 25.11 that is empty without --error.
  [[ -n $log ]] || log=$(sed -n 's/^ *StdOut=//p' <<<"$record")
  # scontrol leaves some patterns of a file's name as they are, such as %N.
  [[ -f $log ]] || log=/proc/$$/fd/2
  if [[ ! -f $log || ! -r $log ]]; then
    say "Cannot read the job's log, so MAX_IDLE_RUNS has no effect."
    log=/dev/null
  fi
  awk -v job="$SLURM_JOB_ID," -v mark="$PROGRESS_LINE" -f "$JOBS/idle_runs.awk" <"$log"
}

requeue() {
  local again="Submit the same command to go on."
  [[ -n ${SLURM_JOB_ID:-} ]] || give_up $STOPPED "Stopped. Run the same command to go on."
  if [[ -n $terminated ]]; then give_up $STOPPED "Ended from outside, so not requeued. $again"; fi
  ((${SLURM_RESTART_COUNT:-0} < MAX_REQUEUES)) ||
    give_up $STOPPED "Not requeued: MAX_REQUEUES is $MAX_REQUEUES. $again"
  (($(idle_runs) < MAX_IDLE_RUNS)) ||
    give_up 1 "Not requeued: $MAX_IDLE_RUNS run(s) in a row got no further. Ask for a longer --time."
  # SLURM would requeue even a cancelled job, so this check comes last.
  [[ $(job_field JobState) == RUNNING && -z $terminated ]] ||
    give_up $STOPPED "SLURM does not list the job as running, so it is not requeued. $again"
  say "Requeueing."
  # SLURM ends the script, so that it gets no exit status from a job that is pending again.
  trap - TERM
  scontrol requeue "$(this_job)" || give_up $STOPPED "SLURM refused to requeue. $again"
  sleep 300
  exit $STOPPED
}

# end_job STATUS
end_job() {
  case $1 in
  0) give_up 0 "Finished." ;;
  "$STOPPED") requeue ;;
  *) give_up "$1" "The run ended with status $1. Not requeued." ;;
  esac
}

# run_job COMMAND ARGUMENT...: a whole job, on 8/5 unless the arguments name another problem.
run_job() {
  local problem=(-base 8/5) option
  for option in -base -period -width -options_file; do
    if has_option "$option" "$@"; then problem=(); fi
  done
  if [[ $1 == mc ]] && { has_option -box "$@" || has_option -start "$@"; }; then problem=(); fi
  if has_option -tiling "$@" && [[ " $* " != *[\ =]canonical-cell\ * ]]; then problem=(); fi
  begin_job
  [[ $1 == solve ]] || require_command "$1"
  run_phason "$RANKS" "$1" "${problem[@]}" "${@:2}"
  end_job $?
}
