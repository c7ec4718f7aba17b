#!/usr/bin/env bats
# The job scripts under a real SLURM, which runs in a network namespace of its own. Most tests run a
# job for each launcher side by side, each in a folder named after its launcher.
# bats file_tags=slow
# shellcheck disable=SC2030,SC2031
load helpers
load checks
load jobs

LAUNCHERS=(srun mpirun)

setup_file() {
  local tool
  leave_outer_job
  PATH=$PATH:/usr/sbin:/sbin
  export NO_SLURM='' CLUSTER=''
  for tool in slurmctld slurmd sbatch ip nsenter; do
    command -v "$tool" >/dev/null || NO_SLURM="$tool is missing; make setup installs it"
  done
  unshare --net true 2>/dev/null || NO_SLURM="this user may not make a network namespace"
  [[ -z ${PHASON_SANITIZED:-} ]] || NO_SLURM="too slow under the sanitizers"
  if [[ -n $NO_SLURM ]]; then
    echo "# The tests with a real SLURM were skipped: $NO_SLURM." >&3
    return
  fi
  # The path of a socket in it must be short.
  CLUSTER_FOLDER=$(mktemp -d /tmp/phason-slurm.XXXXXX)
  export CLUSTER_FOLDER SLURM_CONF=$CLUSTER_FOLDER/slurm.conf
  unshare --net "$BATS_TEST_DIRNAME/slurm_cluster.sh" "$CLUSTER_FOLDER" $$ \
    &>"$CLUSTER_FOLDER/daemons.log" 3>&- &
  CLUSTER=$!
  # Open MPI passes over a loopback that has two addresses.
  export OMPI_MCA_oob_tcp_if_include=lo
  cd "$CLUSTER_FOLDER" || return
  eventually test -s slurmctld.pid
  eventually node_is_idle
}

teardown_file() {
  [[ -n $CLUSTER ]] || return 0
  kill "$CLUSTER"
  wait "$CLUSTER" || true
}

setup() {
  [[ -z $NO_SLURM ]] || skip "$NO_SLURM"
  # These settings would hide what the launchers do by default.
  unset OMPI_MCA_{odls_base_sigkill_timeout,ess_singleton_isolated,orte_execute_quiet}
  cd "$BATS_TEST_TMPDIR" || return
}

teardown() {
  find "$BATS_TEST_TMPDIR" ${CLUSTER:+"$CLUSTER_FOLDER"} -name '*.log' -exec tail -n 40 -v {} +
}

slurm() { nsenter --target "$CLUSTER" --net "$@"; }
node_is_idle() { [[ $(slurm sinfo --noheader --partition=main --format=%T 2>&1) == idle ]]; }
field() { slurm scontrol show job "$(<"$1/id")" | grep -o "\b$2=[^ ]*" | cut -d= -f2; }
logged() { grep -qs "$2" "$1"/*.log; }

# submit FOLDER LAUNCHER SETTING ARGUMENT...: submits a job of two ranks from a new folder.
submit() {
  mkdir -p "$1/tmp"
  printf '%s\n' "LAUNCHER=$2" "$3" >"$1/site.sh"
  (cd "$1" && TMPDIR=$PWD/tmp PHASON_SITE=site.sh slurm "$JOBS/submit.sh" --parsable --ntasks=2 "${@:4}" >id)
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
warn() { slurm scancel --batch --signal=USR1 "$(<"$1/id")"; }

@test "a warned job saves, is requeued, and finishes with the right answer" {
  # The first run's first checkpoint tells that it is under way.
  local setting='((SLURM_RESTART_COUNT)) || export PETSC_OPTIONS="-checkpoint_every 0.5s"'
  for launcher in "${LAUNCHERS[@]}"; do
    submit "$launcher" "$launcher" "$setting" jobs/exact.sbatch -base 8/5x5/3 -out run
  done
  for launcher in "${LAUNCHERS[@]}"; do
    eventually compgen -G "$launcher/run/checkpoint-*.h5" && warn "$launcher" &
    warners+=($!)
  done
  wait "${warners[@]}"
  eventually all_over "${LAUNCHERS[@]}"
  for launcher in "${LAUNCHERS[@]}"; do
    ended "$launcher" COMPLETED 1
    right_answer 8/5x5/3 "$launcher/run/results.json"
    logged "$launcher" 'Stopped by SIGUSR1'
    logged "$launcher" '^resuming from'
    jq -e '.run.ranks == 2 and (.run.options | test("-time_limit 43[01][0-9][0-9]s"))' \
      "$launcher/run/results.json"
  done
}

@test "a cancelled job saves and is not requeued" {
  for launcher in "${LAUNCHERS[@]}"; do
    MOCK_RUNS='wait' submit "$launcher" "$launcher" "PHASON='$MOCK'" jobs/exact.sbatch
  done
  for launcher in "${LAUNCHERS[@]}"; do
    eventually test -e "$launcher/ready.0" -a -e "$launcher/ready.1"
    slurm scancel "$(<"$launcher/id")"
  done
  eventually all_over "${LAUNCHERS[@]}"
  for launcher in "${LAUNCHERS[@]}"; do
    ended "$launcher" CANCELLED 0
    [[ -e $launcher/saved.1 ]]
  done
}

@test "a failure is not requeued" {
  for launcher in "${LAUNCHERS[@]}"; do
    submit "$launcher" "$launcher" '' jobs/exact.sbatch -base 8:5
    MOCK_RUNS=fail submit "$launcher-1" "$launcher" "PHASON='$MOCK'" jobs/exact.sbatch
  done
  submit lacking srun "PHASON='$MOCK'" jobs/sample.sbatch
  eventually all_over {srun,mpirun}{,-1} lacking
  for launcher in "${LAUNCHERS[@]}"; do
    ended "$launcher" FAILED 0
    ended "$launcher-1" FAILED 0
    [[ $(field "$launcher" ExitCode) == 2:0 && $(field "$launcher-1" ExitCode) == 1:0 ]]
  done
  ended lacking FAILED 0
  logged lacking 'has no command "sample"'
}

@test "a warning that comes before the ranks are ready waits for them" {
  export MOCK_RUNS='late done' MOCK_COMMANDS=scan
  for launcher in "${LAUNCHERS[@]}"; do
    submit "$launcher" "$launcher" "PHASON='$MOCK'" --time=1-00:10:00 jobs/scan.sbatch -groups 2
  done
  for launcher in "${LAUNCHERS[@]}"; do
    eventually test -e "$launcher/started"
    warn "$launcher"
  done
  sleep 1
  touch {srun,mpirun}/go
  eventually all_over "${LAUNCHERS[@]}"
  for launcher in "${LAUNCHERS[@]}"; do
    ended "$launcher" COMPLETED 1
    grep -E '^scan -base 8/5 -groups 2 -time_limit 86[89][0-9]{2}s$' "$launcher/calls.1"
  done
}

@test "requeueing ends when runs get no further, or are too many" {
  MOCK_RUNS=stuck submit idle srun "PHASON='$MOCK' MAX_IDLE_RUNS=1" jobs/exact.sbatch
  MOCK_RUNS=stop submit endless srun "PHASON='$MOCK' MAX_IDLE_RUNS=1 MAX_REQUEUES=2" jobs/exact.sbatch
  MOCK_RUNS=stop submit once srun "PHASON='$MOCK'" --no-requeue jobs/exact.sbatch
  eventually all_over idle endless once
  ended idle FAILED 1
  logged idle 'got no further'
  ended endless FAILED 2
  logged endless 'MAX_REQUEUES is 2'
  ended once FAILED 0
  logged once 'Submit the same command'
}

@test "plain sbatch runs an installed script from any folder, and submit.sh adds the site's options" {
  mkdir -p 'a prefix'/{bin,share/phason} plain
  cp -R "$JOBS" 'a prefix/share/phason'
  ln -s "$PHASON" 'a prefix/bin/phason'
  (cd plain && slurm env -u PHASON sbatch --parsable --nodes=1 --ntasks-per-node=2 --time=10 \
    '../a prefix/share/phason/jobs/exact.sbatch' -base 3/2 >id)
  submit site srun 'ACCOUNT=physics PARTITION=other' jobs/exact.sbatch -base 2/1
  eventually all_over plain site
  ended plain COMPLETED 0
  right_answer 3/2 plain/runs/solve_3-2/results.json
  jq -e '.run.ranks == 2' plain/runs/solve_3-2/results.json
  [[ $(field site Account) == physics && $(field site Partition) == other ]]
}

@test "the scaling benchmark runs through SLURM" {
  run -0 slurm "$PHASON_ROOT/benchmarks/scaling.sh" --slurm --base 3/2 --ranks 1,2 --weak 1:2/1,2:3/2
  [[ $(cut -d, -f1-3 runs/scaling/scaling.csv | uniq | xargs) == \
    'series,base,ranks strong,3/2,1 strong,3/2,2 weak,2/1,1 weak,3/2,2' ]]
}
