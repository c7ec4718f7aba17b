#!/usr/bin/env bash
# Makes the paper's tables, figures and appendices again on this machine, and prints its Table I
# beside the results. Stored results of long runs join those that it makes.
#   PHASON   the program (default: the one built or installed with this script)
#   RANKS    MPI ranks (default: one a core, and at most 4)
#   RUNS     where the runs' folders go (default: runs)
#   MPIEXEC  the launcher (default: mpirun)
set -euo pipefail
here=$(dirname "$(realpath "$0")")
runs=${RUNS:-runs}
cores=$(env -u OMP_NUM_THREADS nproc)
ranks=${RANKS:-$((cores < 4 ? cores : 4))}
for candidate in "$here/../build/phason" "$here/../../../bin/phason"; do
  if [[ -z ${PHASON:-} && -x $candidate ]]; then PHASON=$candidate; fi
done
stored=()
for candidate in "$here/../docs/runs" "$here/../../doc/phason/docs/runs"; do
  if [[ -d $candidate ]]; then stored=("$(realpath --relative-base=. "$candidate")"); fi
done

# Containers run as root, and may offer fewer real cores than they list.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_mpi_yield_when_idle=1
export OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_btl_vader_single_copy_mechanism=none
export OPENBLAS_NUM_THREADS=1

made=()
# step FOLDER ARGUMENTS...: runs phason quietly, unless it fails.
step() {
  local folder=$runs/paper-${1//\//-} said
  echo "phason ${*:2} -out $folder" >&2
  said=$("${MPIEXEC:-mpirun}" -n "$ranks" "${PHASON:-phason}" "${@:2}" -out "$folder" 2>&1 </dev/null) ||
    { echo "$said" >&2 && return 1; }
  made+=("$folder")
}

for base in 2/1 3/2 5/3; do step "$base" solve -base "$base"; done
step scan scan -base 5/3 -graph "$runs/paper-5-3"
step scan-by-layer scan -base 5/3 -graph "$runs/paper-5-3" -protocol layer
step cubes cubes -base 5/3 -edge 5.1
step fit fit "${made[@]}" "${stored[@]}"
# This chain only shows the method. It is too short for the fit, or for the report.
step mc mc -box 8/5 -chains 2 -sweeps 200
unset 'made[-1]'
echo >&2
shopt -s nullglob
if ((${#stored[@]})); then stored+=("${stored[0]}"/*/); fi
# The page has the other tilings too. Here only the first table and the page's place are shown.
"${MPIEXEC:-mpirun}" -n 1 "${PHASON:-phason}" report "${made[@]}" "${stored[@]}" -out "$runs/report" </dev/null |
  sed -n '1,/^$/p; $p'

cat <<TEXT

S_V is the entropy per volume, A3 the strain along the tower, C1 to C3 the stiffnesses and
"packing" the packing fraction. The paper's A3 has the opposite sign. The report says where and why
the other values differ, and has K1, K2, the scattering, the appendices and other tilings.
A short Monte Carlo run on the periodic 8/5 cube is in $runs/paper-mc.
TEXT
