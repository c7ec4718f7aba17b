#!/usr/bin/env bash
# Solves the paper's towers on this machine, and prints the results beside its Table I.
#   PHASON   the program (default: the one built or installed with this script)
#   RANKS    MPI ranks (default: one a core, and at most 4)
#   RUNS     where the runs' folders go (default: runs)
#   MPIEXEC  the launcher (default: mpirun)
set -euo pipefail
here=$(dirname "$(realpath "$0")")
paper=$here/../config/paper.txt
runs=${RUNS:-runs}
cores=$(env -u OMP_NUM_THREADS nproc)
ranks=${RANKS:-$((cores < 4 ? cores : 4))}
for candidate in "$here/../build/phason" "$here/../../../bin/phason"; do
  if [[ -z ${PHASON:-} && -x $candidate ]]; then PHASON=$candidate; fi
done

# Containers run as root, and may offer fewer real cores than they list.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_mpi_yield_when_idle=1
export OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_btl_vader_single_copy_mechanism=none
export OPENBLAS_NUM_THREADS=1

# row LABEL SOURCE VALUES...
row() {
  printf '%-5s %-7s' "$1" "$2"
  printf ' %10s' "${@:3}"
  echo
}

table=$(row base '' S_V A3 C1 C2 C3 zeta packing)
while read -ra printed; do
  base=${printed[0]}
  folder=$runs/table-${base//\//-}
  echo "Solving $base on $ranks rank(s) into $folder" >&2
  "${MPIEXEC:-mpirun}" -n "$ranks" "${PHASON:-phason}" solve -base "$base" -out "$folder" \
    </dev/null >/dev/null
  values=$(LC_ALL=C awk -f "$here/table_row.awk" <"$folder/results.json")
  read -ra ours <<<"$values"
  table+=$'\n'$(row "$base" phason "${ours[@]}" && row '' paper "${printed[@]:1}")
done < <(grep '^[0-9]' "$paper")

cat <<TEXT

$table

S_V is the entropy per volume, A3 the strain along the tower, C1 to C3 the stiffnesses and
"packing" the packing fraction. The paper's A3 has the opposite sign; the docs say where and why
the other values differ. The full results are in $runs/table-*/.
TEXT
