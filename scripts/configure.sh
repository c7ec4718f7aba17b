#!/usr/bin/env bash
# Usage: scripts/configure.sh FILE
# Writes the compiler and the libraries' flags to a make fragment, if they have changed.
set -u
# shellcheck source=scripts/libraries.sh
source "$(dirname "$0")/libraries.sh"
output=$1

die() {
  printf 'phason: %s\n' "$@" >&2
  exit 1
}

# Others' headers become system headers, so that their warnings are not ours, and each library's
# folder is recorded in the program, so that it runs without LD_LIBRARY_PATH.
polish() {
  tr ' ' '\n' <<<"$1" | awk '
    $0 == "" || $0 == "-I/usr/include" || (/^-[ILDl]/ && seen[$0]++) { next }
    /^-I/ { printf " -isystem %s", substr($0, 3); next }
    /^-L/ { printf " %s -Wl,-rpath,%s", $0, substr($0, 3); next }
    { printf " %s", $0 }'
}

# Fills `all_cflags`, `all_libs` and `problems` from a group of needs.
gather() {
  local check packages
  all_cflags='' all_libs='' problems=()
  while read -r check packages; do
    if find_need "$check" "$packages"; then
      all_cflags="$cflags $all_cflags" all_libs="$libs $all_libs"
    else
      problems+=("$problem")
      # Without these two, every later check would fail whether or not its library is there.
      if [[ $check == mpi || $check == command:pkg-config ]]; then break; fi
    fi
  done < <(needs "$1")
}

# Libraries that were built for different PETScs or MPIs would link, and then crash.
check_together() {
  local probe=$output.probe words library
  read -ra words <<<"$1"
  words+=("${user_cppflags[@]}" "${user_link_flags[@]}")
  "${compiler[@]}" -o "$probe" -x c - -x none "${words[@]}" <<'PROGRAM' ||
#include <hdf5.h>
#include <slepcsys.h>
int main(void) { return SlepcInitializeNoArguments() || PetscFinalize() || H5open(); }
PROGRAM
    die "MPI, PETSc, SLEPc and HDF5 do not build together; the compiler's reasons are above."
  for library in petsc 'mpi(ch)?\.'; do
    mapfile -t words < <(ldd "$probe" 2>/dev/null | awk '{ print $1 }' | grep -E "^lib$library")
    ((${#words[@]} < 2)) || die "The libraries were not built for each other: they load both \
${words[0]} and ${words[1]}. Set PETSC_DIR, SLEPC_DIR and HDF5_DIR to a matching set."
  done
  rm -f "$probe"
}

start_search
gather build
((${#problems[@]} == 0)) || die "${problems[@]}"
# GNU libiconv's header hides that of the C library, if it lies beside another library's.
if cflags=$all_cflags && reads iconv.h && defines _LIBICONV_VERSION; then all_libs+=' -liconv'; fi
library_cflags=$(polish "$all_cflags") library_libs=$(polish "$all_libs")
gather test # the program builds without these, so their absence is for setup.sh to report
# cmocka 2 deprecates assertions whose successors cmocka 1 lacks. Version 2.0 misspells the switch.
if cflags=$all_cflags && reads cmocka.h && [[ $macros == *assert_int_in_range* ]]; then
  all_cflags+=' -DCMOCKA_DISABLE_DEPRECATION_WARNINGS -DCMOCKA_DISABLE_DEPRECTATION_WARNINGS'
fi
fragment="MPI_COMPILER := ${compiler[*]}
LIBRARY_CFLAGS :=$library_cflags
LIBRARY_LIBS :=$library_libs
TEST_CFLAGS :=$(polish "$all_cflags")
TEST_LIBS :=$(polish "$all_libs")"

[[ -f $output && $(<"$output") == "$fragment" ]] && exit 0
mkdir -p "$(dirname "$output")" || exit
check_together "$library_cflags $library_libs"
echo "phason: building with ${compiler[*]} and $petsc_pc ($petsc_bits-bit indices)" >&2
echo "$fragment" >"$output"
