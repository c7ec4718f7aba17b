#!/usr/bin/env bash
# Runs chains on a box, 8/5 by default, and requeues itself until done. Arguments go to phason mc.
#   jobs/submit.sh --ntasks=128 jobs/mc.sbatch -box 21/13 -chains 128 -target_error 0.03
#SBATCH --job-name=phason-mc --output=%x-%j.log --open-mode=append
#SBATCH --time=12:00:00 --signal=B:USR1@120 --requeue

# sbatch runs a copy of this file, so SLURM may have to say where the original is.
jobs=${PHASON_JOBS:-$(dirname "$(realpath "$0")")}
[[ -f $jobs/library.sh ]] || jobs=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's,^ *Command=\(.*\)/[^/]*\.sbatch.*,\1,p;T;q')
# shellcheck source=jobs/library.sh
source "$jobs/library.sh" || exit
# Every run gets a time limit, which would leave it with no target, and so with no end. The command
# line and options files, also in YAML, override this one.
has_option -sweeps "$@" ||
  export PETSC_OPTIONS_YAML="target_error: 0.05${PETSC_OPTIONS_YAML:+$'\n---\n'$PETSC_OPTIONS_YAML}"
run_job mc "$@"
