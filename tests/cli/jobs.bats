#!/usr/bin/env bats
# The job scripts without SLURM.
# shellcheck disable=SC2030,SC2031,SC2016
load helpers
load checks
load jobs

setup() {
  leave_outer_job
  cd "$BATS_TEST_TMPDIR" || return
}

@test "the exact job solves a tower on RANKS ranks" {
  RANKS=2 run -0 bash "$JOBS/exact.sbatch" --base=3/2 -out 'a run'
  right_answer 3/2 'a run/results.json'
  jq -e '.run.ranks == 2' 'a run/results.json'
  run -2 bash "$JOBS/exact.sbatch" -base 8:5
}

@test "8/5 is the default, unless the arguments may name another problem" {
  export PHASON=$MOCK MOCK_COMMANDS=sample
  bash "$JOBS/exact.sbatch" -mu 0,0,1
  bash "$JOBS/exact.sbatch" -options_file tower.opts
  bash "$JOBS/sample.sbatch" -BASE 5/3
  diff calls.0 - <<'CALLS'
solve -base 8/5 -mu 0,0,1
solve -options_file tower.opts
sample -BASE 5/3
CALLS
}

@test "the mc job takes a box or a first tiling in place of that default" {
  export PHASON=$MOCK MOCK_COMMANDS=mc
  bash "$JOBS/mc.sbatch" -chains 8
  bash "$JOBS/mc.sbatch" --box=13/8
  bash "$JOBS/mc.sbatch" -start box.xyz
  diff calls.0 - <<'CALLS'
mc -base 8/5 -chains 8
mc --box=13/8
mc -start box.xyz
CALLS
}

@test "a command that the program lacks is named, and not run" {
  for command in scan sample mc; do
    PHASON=$MOCK run -2 bash "$JOBS/$command.sbatch"
    [[ $output == *"has no command \"$command\""* && ! -e calls.0 ]]
  done
}

@test "SIGTERM to the script leaves the ranks time to save" {
  PHASON=$MOCK MOCK_RUNS='wait' RANKS=2 bash "$JOBS/exact.sbatch" 2>job.log 3>&- &
  eventually test -e ready.0 -a -e ready.1
  kill -TERM $!
  wait $! || status=$?
  [[ $status == 75 && -e saved.1 ]]
  grep 'Run the same command' job.log
}

@test "the site's modules are loaded first, and a failure to load ends the job" {
  site "PHASON='$MOCK'" 'MODULES=(gcc mpi)' 'module() { echo "$*" >loaded; [[ ! -e calls.0 ]]; }'
  run -0 bash "$JOBS/exact.sbatch"
  [[ $(<loaded) == 'load gcc mpi' ]]
  run -1 bash "$JOBS/exact.sbatch"
  [[ $output == *'Cannot load'*'gcc mpi'* && $(wc -l <calls.0) == 1 ]]
}

@test "wrong settings are named" {
  PHASON_SITE=absent run -2 bash "$JOBS/exact.sbatch"
  [[ $output == *PHASON_SITE=absent* ]]
  RANKS=two run -2 bash "$JOBS/exact.sbatch"
  [[ $output == *RANKS=two* ]]
  PHASON=absent run -1 bash "$JOBS/exact.sbatch"
  [[ $output == *'Cannot find the program absent'* ]]
  for setting in LAUNCHER=aprun MARGIN_SECONDS=5m; do
    site "$setting"
    run -2 bash "$JOBS/exact.sbatch"
    [[ $output == *"$setting in $PHASON_SITE"* ]]
  done
  run -2 "$JOBS/submit.sh" --nodes=2
  run -2 "$JOBS/submit.sh" absent.sbatch
}

@test "only runs of this job that saved nothing new count as idle" {
  idle() { awk -v job=7, -v mark='^saved ' -f "$JOBS/idle_runs.awk" <log; }
  begin() { echo "job: today: run 1 of job $1, on 2 rank(s)" >>log; }
  saved() { echo "saved r/checkpoint-search-00000$1.h5  $2 surfaces  1.$1 MB in 0.$1 s" >>log; }
  begin 7 && saved 1 10k
  [[ $(idle) == 0 ]]
  begin 7 && saved 2 10k
  begin 77 && saved 3 50k
  begin 7
  [[ $(idle) == 2 ]]
  begin 7 && saved 4 20k
  [[ $(idle) == 0 ]]
}

@test "idle runs are counted wherever SLURM says that the log is, and a missing log is reported" {
  # As SLURM does, this scontrol ends the script that it requeues.
  site "PHASON='$MOCK' LAUNCHER=mpirun MAX_IDLE_RUNS=1" 'squeue() { echo 7 UNLIMITED; }' \
    'scontrol() { [[ $1 != requeue ]] || exit 99; printf "   %s\n" JobState=RUNNING $RECORD; }'
  export SLURM_JOB_ID=7 MOCK_RUNS=stuck OMPI_MCA_ras=^slurm OMPI_MCA_plm=^slurm
  piped() { bash "$JOBS/exact.sbatch" 2>&1 | cat >>job.log && return "${PIPESTATUS[0]}"; }
  direct() { bash "$JOBS/exact.sbatch" &>>job.log; }
  RECORD='StdErr= StdOut=job.log' run -99 direct
  RECORD='StdErr= StdOut=job.log' run -1 piped
  RECORD='StdErr=job.log StdOut=other.log' run -1 piped
  RECORD='StdErr= StdOut=%N.log' run -1 direct
  [[ $(grep -c 'got no further' job.log) == 3 ]]
  RECORD='StdErr= StdOut=/dev/null' run -99 piped
  grep 'MAX_IDLE_RUNS has no effect' job.log
}
