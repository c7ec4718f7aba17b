#!/usr/bin/env bash
# Usage: cluster.sh FOLDER OWNER_PID
# Runs a SLURM cluster of a head and three nodes, until SIGTERM or the end of its owner. It then
# removes FOLDER. Each machine is a set of namespaces, with a network that leads only to the others.
# They share all files but those in /run, /dev/shm and FOLDER/local.
#
#   cluster.sh FOLDER on MACHINE COMMAND...   runs a command there, in the present folder
#   touch FOLDER/MACHINE.off                  turns a machine off; a node boots when the file is gone
set -eu
PATH=$PATH:/usr/sbin:/sbin
SELF=$(realpath "$0") NETWORK=192.0.2 NODES=(1 2 3)
folder=$1
export SLURM_CONF=$folder/slurm.conf

# A requeued job waits out cred_expire. Starting it sooner with scontrol can fail it for good, with
# "Job credential revoked".
write_settings() {
  local n
  printf '%s\n' '127.0.0.1 localhost' "$NETWORK.254 head" >"$folder/hosts"
  for n in "${NODES[@]}"; do echo "$NETWORK.$n node$n"; done >>"$folder/hosts"
  cat >"$SLURM_CONF" <<SETTINGS
ClusterName=test
SlurmctldHost=head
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
SlurmdTimeout=20
ReturnToService=2
MailProg=/bin/true
TmpFS=$folder/local
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/local/spool
SlurmctldPidFile=/run/slurmctld.pid
SlurmdPidFile=/run/slurmd.pid
SlurmctldLogFile=$folder/slurmctld.log
SlurmdLogFile=$folder/%n.log
NodeName=node[1-${#NODES[@]}] CPUs=16 RealMemory=8000
PartitionName=main Nodes=ALL Default=YES State=UP
PartitionName=other Nodes=ALL State=UP
SETTINGS
}

# boot MACHINE: starts this script as the first process of a new machine. All others end with it.
boot() {
  setsid unshare --net --mount --uts --ipc --pid --fork --kill-child --mount-proc \
    "$SELF" "$folder" init "$1" &
  echo $! >"$folder/$1.pid"
}

wait_until_off() { until [[ -e $folder/$1.off ]]; do sleep 0.5; done; }

keep_node_running() {
  while true; do
    boot "node$1"
    until [[ ! /proc/$!/ns/net -ef /proc/self/ns/net ]]; do sleep 0.1; done
    ip link add "port$1" master bridge up type veth peer name eth0 address "02:00:00:00:00:0$1" netns $!
    wait $! || true
    while [[ -e $folder/node$1.off ]]; do sleep 0.5; done
  done
}

run_head() {
  local n
  mount --bind "$folder/hosts" /etc/hosts
  ip link add bridge address 02:00:00:00:00:fe up type bridge
  ip address add "$NETWORK.254/24" dev bridge
  slurmctld -D &>/dev/null &
  for n in "${NODES[@]}"; do keep_node_running "$n" & done
  wait_until_off head
}

# The link goes first, so that the other machines hear nothing of the end, as after a power cut.
run_node() {
  until ip link set eth0 up 2>/dev/null; do sleep 0.1; done
  ip address add "$NETWORK.${1#node}/24" dev eth0
  mkdir "$folder/local/spool"
  slurmd -D -N "$1" &>/dev/null &
  wait_until_off "$1"
  ip link delete eth0
}

init() {
  local private
  (($$ == 1)) # anywhere else, this would change the real machine
  echo "$1" >/proc/sys/kernel/hostname
  for private in /run /dev/shm "$folder/local"; do mount -t tmpfs tmpfs "$private"; done
  ip link set lo up
  if [[ $1 == head ]]; then run_head; else run_node "$1"; fi
}

# A node's process id is the head's, so the way to a node leads through the head.
on() {
  local pid
  if [[ $1 != head && ! /etc/hosts -ef $folder/hosts ]]; then set -- head "$SELF" "$folder" on "$@"; fi
  pid=$(<"$folder/$1.pid")
  exec nsenter --target "$pid" --net --mount --uts --ipc --pid="/proc/$pid/ns/pid_for_children" \
    env --chdir="$PWD" "${@:2}"
}

case $2 in
init | on) "${@:2}" ;;
*)
  mkdir -p "$folder"/{state,local}
  write_settings
  trap 'touch "$folder/head.off"; wait; rm -rf "$folder"' EXIT
  trap exit TERM INT
  boot head
  while kill -0 "$2"; do sleep 0.5; done
  ;;
esac
