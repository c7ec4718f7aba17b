# shellcheck shell=bash disable=SC2034
# Your cluster's settings, for every script in this folder. Edit this file, or edit a copy and name
# it in PHASON_SITE. A setting that the copy leaves out keeps its value from here.

# What submit.sh gives sbatch. Empty means the cluster's default.
ACCOUNT=
PARTITION=
SBATCH_OPTIONS=() # such as (--qos=long --exclusive --mem=0)

# The modules that phason was built with, such as (gcc openmpi petsc slepc hdf5).
MODULES=()

# srun or mpirun, and its options, such as (--mpi=pmix). Outside SLURM it is always mpirun.
LAUNCHER=srun
LAUNCHER_OPTIONS=()

# The program. Empty means the one built or installed with these scripts, or else that on the PATH.
PHASON=${PHASON:-}

# How long before the end of the allocation phason should have saved and ended.
MARGIN_SECONDS=30

# A job stops requeueing after this many requeues, or this many runs in a row that got no further.
MAX_REQUEUES=100
MAX_IDLE_RUNS=3
