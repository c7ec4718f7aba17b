#!/usr/bin/env bash
# Usage: tests/rank.sh PROGRAM REPORT [CORES...]
# One rank of a test: writes its report to REPORT.*, and keeps to the list of cores at its rank's place.
lists=("${@:3}")
cores=${lists[${OMPI_COMM_WORLD_RANK:-${PMI_RANK:-${SLURM_PROCID:-$#}}}]}
exec ${cores:+taskset -c "$cores"} "$1" >"$2.$$"
