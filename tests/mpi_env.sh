# shellcheck shell=bash
# Open MPI settings for the tests: many short launches on one machine, often with more ranks than
# cores, often as root in a container. They would be wrong for a real job.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_mpi_yield_when_idle=1
export OMPI_MCA_hwloc_base_binding_policy=none
export PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe # Open MPI 5's name
export OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1

# No banners from mpirun, so that standard error is the program's own.
export OMPI_MCA_orte_execute_quiet=1

# A quick start and end: no probing of networks or devices, no daemon for a single process, and no
# pause between the signals that end a failed job.
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_btl_vader_single_copy_mechanism=none
export HWLOC_PLUGINS_PATH=/nonexistent HWLOC_COMPONENTS=-x86,-linuxio
export OMPI_MCA_ess_singleton_isolated=1
export OMPI_MCA_odls_base_sigkill_timeout=0

# For a build with SANITIZE=1. A finding must not look like one of phason's own exit statuses.
export ASAN_OPTIONS=${ASAN_OPTIONS:-exitcode=99:allocator_may_return_null=1}
export UBSAN_OPTIONS=${UBSAN_OPTIONS:-exitcode=99:print_stacktrace=1}
