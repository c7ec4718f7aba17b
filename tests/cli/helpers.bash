# shellcheck shell=bash
# Shared by the bats tests, which begin with `load helpers`.

PHASON_ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
BUILD=${BUILD:-$PHASON_ROOT/build}
PHASON=${PHASON:-$BUILD/phason}
# shellcheck source=tests/mpi_env.sh
source "$PHASON_ROOT/tests/mpi_env.sh"

# launch N PROGRAM ARGS...: runs a program on N ranks. A hang ends with status 124.
# After an abort, mpirun's event library now and then warns of a socket that has closed. That line is
# not the program's, so it is dropped. So are the banners that Open MPI 5 cannot be told to leave out.
launch() {
  local ranks=$1
  shift
  {
    timeout -k 5 "${PHASON_TEST_TIMEOUT:-120}" "${MPIEXEC:-mpirun}" -n "$ranks" "$@" </dev/null \
      2>&1 >&7 7>&- | LC_ALL=C sed -E '/^\[warn\] Epoll /d; /^-{74}$/,/^-{74}$/d' >&2
    return "${PIPESTATUS[0]}"
  } 7>&1
}

# on_ranks N ARGS...: runs phason on N ranks.
on_ranks() {
  launch "$1" "$PHASON" "${@:2}"
}

# Skips a case that would take too long under the sanitizers.
skip_if_sanitized() {
  if [[ -n ${PHASON_SANITIZED:-} ]]; then skip "too large for the sanitizers"; fi
}
