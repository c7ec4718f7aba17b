#!/usr/bin/env bash
# Strong scaling: solves one base on each number of ranks, by default 1, 2, 4 ... up to the job's.
#   jobs/submit.sh --ntasks=128 jobs/strong.sbatch FOLDER BASE [RANKS,RANKS...] [phason options]
#SBATCH --job-name=phason-strong --output=%x-%j.log --open-mode=append
#SBATCH --time=02:00:00 --signal=B:USR1@120 --requeue

# sbatch runs a copy of this file, so SLURM may have to say where the original is.
jobs=${PHASON_JOBS:-$(dirname "$(realpath "$0")")}
[[ -f $jobs/library.sh ]] || jobs=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's,^ *Command=\(.*\)/[^/]*\.sbatch.*,\1,p;T;q')
# shellcheck source=jobs/series.sh
source "$jobs/series.sh" || exit
strong_series "$@"
