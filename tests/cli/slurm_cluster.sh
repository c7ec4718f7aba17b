#!/usr/bin/env bash
# Usage: unshare --net slurm_cluster.sh FOLDER OWNER_PID
# Runs a SLURM of one node on a private loopback, until SIGTERM or the end of its owner.
# It then removes FOLDER.
set -eu
folder=$1 owner=$2 host=$(uname -n)
PATH=$PATH:/usr/sbin:/sbin
ip link set lo up
# Name look-ups fail on a machine that has no address but 127.0.0.1.
ip address add 127.0.0.2/8 dev lo
mkdir -p "$folder"/{state,spool}
# A requeued job waits out cred_expire. Starting it sooner with scontrol can fail it for good, with
# "Job credential revoked".
export SLURM_CONF=$folder/slurm.conf
cat >"$SLURM_CONF" <<SETTINGS
ClusterName=test
SlurmctldHost=${host%%.*}(127.0.0.1)
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthType=auth/none
CredType=cred/none
AuthInfo=cred_expire=5
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=pmix
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,sched_min_interval=0,batch_sched_delay=0
KillOnBadExit=1
KillWait=10
MailProg=/bin/true
TmpFS=$folder
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
SlurmctldLogFile=$folder/slurmctld.log
SlurmdLogFile=$folder/slurmd.log
NodeName=${host%%.*} NodeAddr=127.0.0.1 CPUs=16 RealMemory=8000
PartitionName=main Nodes=ALL Default=YES State=UP
PartitionName=other Nodes=ALL State=UP
SETTINGS

# An interrupted test must not end the daemons before their jobs, whose steps would then hang.
setsid slurmctld -D &
controller=$!
setsid slurmd -D -N "${host%%.*}" &
node=$!

shut_down() {
  set +e
  trap '' TERM INT
  timeout 5 scancel --full --signal=KILL --user="$(id -un)"
  for _ in {1..50}; do
    [[ -n $(timeout 5 squeue --noheader --states=RUNNING,COMPLETING) ]] || break
    sleep 0.2
  done
  kill "$controller" "$node"
  wait
  rm -rf "$folder"
}
trap shut_down EXIT
trap exit TERM INT
while kill -0 "$owner"; do sleep 0.5; done
