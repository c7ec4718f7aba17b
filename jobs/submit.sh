#!/usr/bin/env bash
# Usage: submit.sh [sbatch options] SCRIPT.sbatch [phason options]
# Calls sbatch with the site's account, partition and options; those given here win. A script that
# is not at its path is looked for beside this one, so jobs/exact.sbatch works from any folder.
# shellcheck source=jobs/library.sh
source "$(dirname "$(realpath "$0")")/library.sh"

options=()
while (($#)) && [[ $1 != *.sbatch ]]; do
  options+=("$1")
  shift
done
(($#)) || give_up 2 "Write submit.sh [sbatch options] SCRIPT.sbatch [phason options]."
script=$1
[[ -f $script ]] || script=$JOBS/${1##*/}
[[ -f $script ]] || give_up 2 "There is no job script $1. Those that come with phason are in $JOBS."
command -v sbatch >/dev/null ||
  give_up 1 "There is no sbatch here. Without SLURM, run RANKS=2 bash $script ${*:2}"

read_site
export PHASON_JOBS=$JOBS
exec sbatch ${ACCOUNT:+"--account=$ACCOUNT"} ${PARTITION:+"--partition=$PARTITION"} \
  "${SBATCH_OPTIONS[@]}" "${options[@]}" "$(realpath "$script")" "${@:2}"
