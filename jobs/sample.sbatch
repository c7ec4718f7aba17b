#!/usr/bin/env bash
# Samples a tower, 8/5 by default, and requeues itself until done. Arguments go to phason sample.
#   jobs/submit.sh --ntasks=128 jobs/sample.sbatch -base 8/5 -target_error 1e-3
#SBATCH --job-name=phason-sample --output=%x-%j.log --open-mode=append
#SBATCH --time=12:00:00 --signal=B:USR1@120 --requeue

# sbatch runs a copy of this file, so SLURM may have to say where the original is.
jobs=${PHASON_JOBS:-$(dirname "$(realpath "$0")")}
[[ -f $jobs/library.sh ]] || jobs=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's,^ *Command=\(.*\)/[^/]*\.sbatch.*,\1,p;T;q')
# shellcheck source=jobs/library.sh
source "$jobs/library.sh" || exit
# Every run gets a time limit, which would leave it with no target, and so with no end. The command
# line and options files, also in YAML, override this one.
export PETSC_OPTIONS_YAML="target_error: 0.005${PETSC_OPTIONS_YAML:+$'\n---\n'$PETSC_OPTIONS_YAML}"
run_job sample "$@"
