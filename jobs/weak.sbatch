#!/usr/bin/env bash
# Weak scaling: solves each base on its own number of ranks.
#   jobs/submit.sh --ntasks=20 jobs/weak.sbatch FOLDER 1:8/5x5/3,20:10/6x5/3 [phason options]
#SBATCH --job-name=phason-weak --output=%x-%j.log --open-mode=append
#SBATCH --time=02:00:00 --signal=B:USR1@120 --requeue

# sbatch runs a copy of this file, so SLURM may have to say where the original is.
jobs=${PHASON_JOBS:-$(dirname "$(realpath "$0")")}
[[ -f $jobs/library.sh ]] || jobs=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's,^ *Command=\(.*\)/[^/]*\.sbatch.*,\1,p;T;q')
# shellcheck source=jobs/series.sh
source "$jobs/series.sh" || exit
weak_series "$@"
