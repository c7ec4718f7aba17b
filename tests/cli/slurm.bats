#!/usr/bin/env bats
# The job scripts under a real SLURM. cluster.bats has the jobs that span nodes.
# bats file_tags=slow
# shellcheck disable=SC2030,SC2031
load helpers
load checks
load jobs
load cluster

@test "a cancelled job saves and is not requeued" {
  for launcher in "${LAUNCHERS[@]}"; do
    MOCK_RUNS='wait' submit "$launcher" "$launcher" "PHASON='$MOCK'" jobs/exact.sbatch
  done
  for launcher in "${LAUNCHERS[@]}"; do
    eventually test -e "$launcher/ready.0" -a -e "$launcher/ready.1"
    on head scancel "$(<"$launcher/id")"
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

@test "the last task of an array requeues only itself" {
  # That task has the number of the whole array. Plain sbatch must find the scripts by it, too.
  # shellcheck disable=SC2016
  site "PHASON='$MOCK' MAX_IDLE_RUNS=1" 'cd "$SLURM_ARRAY_TASK_ID"' \
    "((SLURM_ARRAY_TASK_ID == 1)) || export MOCK_RUNS=stuck"
  mkdir -p array/{1,2}
  cd array
  on head sbatch --parsable --array=1-2 --hold "$JOBS/exact.sbatch" >id
  for task in 1 2; do
    echo "$(<id)_$task" >"$task/id"
    on head scontrol release "$(<"$task/id")"
    eventually all_over "$task"
  done
  ended 1 COMPLETED 0
  ended 2 FAILED 1
  logged . 'got no further'
  [[ $(wc -l <1/calls.0) == 1 ]]
}

@test "plain sbatch runs an installed script from any folder, and submit.sh adds the site's options" {
  mkdir -p 'a prefix'/{bin,share/phason} plain
  cp -R "$JOBS" 'a prefix/share/phason'
  ln -s "$PHASON" 'a prefix/bin/phason'
  (cd plain && on head env -u PHASON sbatch --parsable --nodes=1 --ntasks-per-node=2 --time=10 \
    '../a prefix/share/phason/jobs/exact.sbatch' -base 3/2 >id)
  submit site srun 'ACCOUNT=physics PARTITION=other' jobs/exact.sbatch -base 2/1
  eventually all_over plain site
  ended plain COMPLETED 0
  right_answer 3/2 plain/runs/solve_3-2/results.json
  jq -e '.run.ranks == 2' plain/runs/solve_3-2/results.json
  [[ $(field site Account) == physics && $(field site Partition) == other ]]
}

@test "the scaling benchmark runs through SLURM" {
  run -0 on head "$PHASON_ROOT/benchmarks/scaling.sh" --slurm --base 3/2 --ranks 1,2 --weak 1:2/1,2:3/2
  [[ $(cut -d, -f1-3 runs/scaling/scaling.csv | uniq | xargs) == \
    'series,base,ranks strong,3/2,1 strong,3/2,2 weak,2/1,1 weak,3/2,2' ]]
}
