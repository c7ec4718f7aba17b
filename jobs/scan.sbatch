#!/usr/bin/env bash
# Solves a grid of fields, and requeues itself until done. Arguments go to phason scan.
#   jobs/submit.sh --ntasks=64 jobs/scan.sbatch -base 8/5x5/3 -mu_x -0.01,0.01,9 -groups 8
#SBATCH --job-name=phason-scan --output=%x-%j.log --open-mode=append
#SBATCH --time=12:00:00 --signal=B:USR1@120 --requeue

# sbatch runs a copy of this file, so SLURM may have to say where the original is.
jobs=${PHASON_JOBS:-$(dirname "$(realpath "$0")")}
[[ -f $jobs/library.sh ]] || jobs=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's,^ *Command=\(.*\)/[^/]*\.sbatch.*,\1,p;T;q')
# shellcheck source=jobs/library.sh
source "$jobs/library.sh" || exit
run_job scan "$@"
