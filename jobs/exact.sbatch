#!/usr/bin/env bash
# Solves a tower exactly, 8/5 by default, and requeues itself until done. Arguments go to phason.
#   jobs/submit.sh --nodes=16 --ntasks-per-node=128 jobs/exact.sbatch -base 8/5 -components best
#SBATCH --job-name=phason-exact --output=%x-%j.log --open-mode=append
#SBATCH --time=12:00:00 --signal=B:USR1@120 --requeue

# sbatch runs a copy of this file, so SLURM may have to say where the original is.
jobs=${PHASON_JOBS:-$(dirname "$(realpath "$0")")}
[[ -f $jobs/library.sh ]] || jobs=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's,^ *Command=\(.*\)/[^/]*\.sbatch.*,\1,p;T;q')
# shellcheck source=jobs/library.sh
source "$jobs/library.sh" || exit
run_job solve "$@"
