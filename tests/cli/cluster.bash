# shellcheck shell=bash
# For tests on the cluster of cluster.sh, after `load helpers`, `load checks` and `load jobs`.
# Most run a job for each launcher side by side, each in a folder named after its launcher.

export CLUSTER_SCRIPT=$PHASON_ROOT/tests/cli/cluster.sh
# shellcheck disable=SC2034
LAUNCHERS=(srun mpirun)

why_no_cluster() {
  local tool
  [[ -z ${PHASON_SANITIZED:-} ]] || { echo "too slow under the sanitizers" && return; }
  for tool in slurmctld slurmd sbatch ip nsenter; do
    command -v "$tool" >/dev/null || { echo "$tool is missing; make setup installs it" && return; }
  done
  unshare --net --mount --uts --ipc --pid --fork --mount-proc sh -c \
    'ip link add bridge type bridge && ip link add type veth' 2>/dev/null ||
    { echo "this user may not make namespaces with a network of their own" && return; }
  [[ $(realpath "$PHASON" "$BATS_FILE_TMPDIR") != *@(/run/|/dev/shm/)* ]] ||
    echo "the nodes would not see files in /run or /dev/shm"
}

setup_file() {
  leave_outer_job
  PATH=$PATH:/usr/sbin:/sbin
  NO_CLUSTER=$(why_no_cluster)
  export NO_CLUSTER CLUSTER=''
  if [[ -n $NO_CLUSTER ]]; then
    echo "# The tests on a cluster were skipped: $NO_CLUSTER." >&3
    return
  fi
  # The path of a socket in it must be short.
  CLUSTER_FOLDER=$(mktemp -d /tmp/phason-cluster.XXXXXX)
  export CLUSTER_FOLDER SLURM_CONF=$CLUSTER_FOLDER/slurm.conf NODE_LOCAL=$CLUSTER_FOLDER/local
  "$CLUSTER_SCRIPT" "$CLUSTER_FOLDER" $$ &>"$CLUSTER_FOLDER/cluster.log" 3>&- &
  CLUSTER=$!
  cd "$CLUSTER_FOLDER" || return
  # The head's own network is there by the time that it writes this.
  eventually test -s slurmctld.log
}

teardown_file() {
  [[ -n $CLUSTER ]] || return 0
  kill "$CLUSTER"
  wait "$CLUSTER" || true
}

setup() {
  [[ -z $NO_CLUSTER ]] || skip "$NO_CLUSTER"
  # These settings would hide what the launchers do by default.
  unset OMPI_MCA_{odls_base_sigkill_timeout,ess_singleton_isolated,orte_execute_quiet}
  export OMPI_MCA_btl=self,vader,tcp
  cd "$CLUSTER_FOLDER" || return
  rm -f node?.off
  eventually nodes_are_idle
  cd "$BATS_TEST_TMPDIR" || return
}

teardown() {
  [[ -n $CLUSTER ]] || return 0
  find "$BATS_TEST_TMPDIR" "$CLUSTER_FOLDER" -name '*.log' -exec tail -n 40 -v {} +
  on head scancel --full --signal=KILL --user="$(id -un)"
}

# on MACHINE COMMAND...
on() { TMPDIR=$NODE_LOCAL "$CLUSTER_SCRIPT" "$CLUSTER_FOLDER" on "$@"; }
nodes_are_idle() { [[ $(on head sinfo --noheader --partition=main --format=%T 2>&1) == idle ]]; }
field() { on head scontrol show job "$(<"$1/id")" | grep -o "\b$2=[^ ]*" | cut -d= -f2; }
logged() { grep -qs "$2" "$1"/*.log; }

# submit FOLDER LAUNCHER SETTING ARGUMENT...: submits a job from that folder, by default of two ranks.
# Each has its own TMPDIR, which SLURM makes, since launches of Open MPI that share one can collide.
submit() {
  mkdir -p "$1"
  printf '%s\n' "LAUNCHER=$2" "$3" >"$1/site.sh"
  (cd "$1" && on head env TMPDIR="$NODE_LOCAL/$1" PHASON_SITE=site.sh \
    "$JOBS/submit.sh" --parsable --ntasks=2 "${@:4}" >id)
}

all_over() {
  local folder
  for folder in "$@"; do
    [[ $(field "$folder" JobState) =~ ^(COMPLETED|FAILED|CANCELLED|TIMEOUT)$ ]] || return
  done
}

# ended FOLDER STATE REQUEUES
ended() {
  echo "$1 is $(field "$1" JobState) after $(field "$1" Restarts) requeues"
  [[ $(field "$1" JobState) == "$2" && $(field "$1" Restarts) == "$3" ]]
}

# This is what SLURM sends before the time limit.
warn() { on head scancel --batch --signal=USR1 "$(<"$1/id")"; }
