#!/usr/bin/env bats
# Runs on several nodes, with a rank on each: in SLURM's jobs, and under mpirun alone in "alone".
# bats file_tags=slow
# shellcheck disable=SC2030,SC2031,SC2154
load helpers
load checks
load jobs
load cluster

# The smallest tower whose matrix is spread over the ranks.
BASE=5/3x6/4
PAUSING=$PHASON_ROOT/tests/cli/pausing.sh
export PROGRAM=$PHASON

# mpirun_on NODE,NODE... COMMAND...: starts it from the head, in the folder "alone".
mpirun_on() {
  local agent=$BATS_FILE_TMPDIR/agent
  # shellcheck disable=SC2016
  printf '%s\n' '#!/bin/sh' 'node=$1 && shift' \
    'exec "$CLUSTER_SCRIPT" "$CLUSTER_FOLDER" on "$node" sh -c "$*"' >"$agent"
  chmod +x "$agent"
  mkdir -p alone
  (cd alone && on head timeout -k 5 "${PHASON_TEST_TIMEOUT:-120}" "${MPIEXEC:-mpirun}" --host "$1" \
    --mca plm rsh --mca plm_rsh_agent "$agent" --mca plm_rsh_no_tree_spawn 1 --mca routed direct \
    "${@:2}" </dev/null &>>mpirun.log 3>&-)
}

# paused FOLDER RANKS
paused() { [[ $(cat "$1"/paused.* 2>/dev/null | wc -l) == "$2" ]]; }
set_time_limit() { on head scontrol update JobId="$(<"$1/id")" TimeLimit="$2"; }

# resumed FOLDER RANKS: the run went on from a checkpoint, and agrees with an unbroken one.
resumed() {
  local whole=$BATS_FILE_TMPDIR/whole
  [[ -e $whole ]] || OMPI_MCA_ess_singleton_isolated=1 on head "$PHASON" solve -base "$BASE" -out "$whole"
  logged "$1" '^resuming from'
  agrees 1e-9 "$(physics "$whole/results.json")" "$1/run/results.json"
  jq -e ".run.ranks == $2" "$1/run/results.json"
}

@test "on SLURM's timed warning a job saves, is requeued, and finishes with the right answer" {
  for launcher in "${LAUNCHERS[@]}"; do
    submit "$launcher" "$launcher" "PHASON='$PAUSING'" --nodes=2 jobs/exact.sbatch -base 8/5x5/3 -out run
  done
  # The limit comes near only now, and only for the first run, so that there is just one warning.
  for launcher in "${LAUNCHERS[@]}"; do eventually paused "$launcher" 2; done
  for launcher in "${LAUNCHERS[@]}"; do set_time_limit "$launcher" 2; done
  for launcher in "${LAUNCHERS[@]}"; do
    eventually logged "$launcher" 'Got a signal'
    set_time_limit "$launcher" 12:00:00
    touch "$launcher/go"
  done
  eventually all_over "${LAUNCHERS[@]}"
  for launcher in "${LAUNCHERS[@]}"; do
    ended "$launcher" COMPLETED 1
    right_answer 8/5x5/3 "$launcher/run/results.json"
    logged "$launcher" 'Stopped by SIGUSR1'
    logged "$launcher" '^resuming from'
    jq -e '.run.ranks == 2' "$launcher/run/results.json"
  done
}

@test "a run that loses a node goes on from its checkpoint on others" {
  # The jobs may not start on node3, but may go on there.
  for launcher in "${LAUNCHERS[@]}"; do
    submit "$launcher" "$launcher" "PHASON='$PAUSING'" --nodes=2 --exclude=node3 jobs/exact.sbatch \
      -base "$BASE" -out run
  done
  # mpirun would take minutes to miss a silent node.
  OMPI_MCA_oob_tcp_keepalive_time=2 OMPI_MCA_oob_tcp_keepalive_intvl=1 \
    mpirun_on node1,node2 "$PAUSING" solve -base "$BASE" -out run &
  for folder in "${LAUNCHERS[@]}" alone; do eventually paused "$folder" 2; done
  touch "$CLUSTER_FOLDER/node2.off"
  wait $! || status=$?
  [[ $status != @(0|124|137|'') && ! -e alone/run/results.json ]]
  mpirun_on node3,node1 "$PHASON" solve -base "$BASE" -out run
  resumed alone 2
  eventually grep -q 'node2.*not responding' "$CLUSTER_FOLDER/slurmctld.log"
  touch {srun,mpirun}/go
  for launcher in "${LAUNCHERS[@]}"; do
    eventually on head scontrol update JobId="$(<"$launcher/id")" ExcNodeList=
  done
  eventually all_over "${LAUNCHERS[@]}"
  for launcher in "${LAUNCHERS[@]}"; do
    ended "$launcher" COMPLETED 1
    [[ $(field "$launcher" NodeList) == 'node[1,3]' ]]
    resumed "$launcher" 2
    jq -e '.run.options | test("-time_limit 43[01][0-9][0-9]s")' "$launcher/run/results.json"
  done
}

@test "a run goes on with more nodes, or with fewer" {
  local -A first=([srun]=2 [mpirun]=3) second=([srun]=3 [mpirun]=2)
  for launcher in "${LAUNCHERS[@]}"; do
    submit "$launcher" "$launcher" "PHASON='$PAUSING' MAX_REQUEUES=0" --{nodes,ntasks}="${first[$launcher]}" \
      jobs/exact.sbatch -base "$BASE" -out run
  done
  mpirun_on node1,node2 "$PAUSING" solve -base "$BASE" -out run &
  eventually paused alone 2
  on node2 sh -c "kill -USR1 $(<alone/paused.node2)"
  for launcher in "${LAUNCHERS[@]}"; do
    eventually paused "$launcher" "${first[$launcher]}"
    warn "$launcher"
    eventually logged "$launcher" 'Got a signal'
  done
  touch {srun,mpirun,alone}/go
  wait $! || status=$?
  [[ $status == 75 ]]
  mpirun_on node3,node2,node1 "$PHASON" solve -base "$BASE" -out run
  resumed alone 3
  for launcher in "${LAUNCHERS[@]}"; do
    eventually all_over "$launcher"
    [[ $(field "$launcher" ExitCode) == 75:0 ]]
    submit "$launcher" "$launcher" '' --{nodes,ntasks}="${second[$launcher]}" jobs/exact.sbatch \
      -base "$BASE" -out run
    eventually all_over "$launcher"
    ended "$launcher" COMPLETED 0
    resumed "$launcher" "${second[$launcher]}"
  done
}

@test "a folder that the nodes do not share is refused, and nothing is left in it" {
  for launcher in "${LAUNCHERS[@]}"; do
    submit "$launcher" "$launcher" '' --nodes=2 --exclude=node3 jobs/exact.sbatch -base 2/1 \
      -out "$NODE_LOCAL/run-$launcher"
  done
  run -2 mpirun_on node1,node2 "$PHASON" solve -base 2/1 -out "$NODE_LOCAL/run-alone"
  eventually all_over "${LAUNCHERS[@]}"
  for launcher in "${LAUNCHERS[@]}"; do
    ended "$launcher" FAILED 0
    [[ $(field "$launcher" ExitCode) == 2:0 ]]
  done
  for folder in "${LAUNCHERS[@]}" alone; do
    [[ $(cat "$folder"/*.log | grep -c '^phason: ') == 1 ]]
    logged "$folder" "^phason: Node node2 (rank 1) cannot write to $NODE_LOCAL/run-$folder"
    for node in node1 node2; do on "$node" test ! -e "$NODE_LOCAL/run-$folder"; done
  done
}
