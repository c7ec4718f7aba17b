# shellcheck shell=bash
# Finds what config/packages.txt lists; setup.sh and configure.sh source this.
# A find_* function sets `cflags` and `libs`, or fails with a sentence in `problem`. It sets `own`
# if the user chose the library, since then no Debian package can help.
# shellcheck disable=SC2034

# conda's pkg-config would look for libraries in the folder that `make install` is to fill.
unset PREFIX
PACKAGE_LIST=$(dirname "${BASH_SOURCE[0]}")/../config/packages.txt
read -ra compiler <<<"${MPICC:-mpicc}"
# These may hold quotes, which the shell of make's recipes reads likewise.
declare -a user_cppflags user_link_flags
eval "user_cppflags=(${CPPFLAGS:-}) user_link_flags=(${LDFLAGS:-} ${LDLIBS:-})"
cflags='' libs='' problem='' own='' macros=''
petsc_pc='' petsc_cflags='' petsc_bits='' petsc_own=''

# Called again after an installation, which may have brought pkg-config itself.
start_search() {
  system_folders=${PKG_CONFIG_LIBDIR-$(pkg-config --variable=pc_path pkg-config 2>/dev/null)}
}

# needs GROUP...: prints "check packages" for each need of these groups.
needs() {
  local group rest
  while read -r group rest; do
    if [[ -n $group && " $* " == *" $group "* ]]; then echo "$rest"; fi
  done <"$PACKAGE_LIST"
}

fail() {
  problem=$*
  return 1
}

# reads HEADER...: whether the compiler finds these with $cflags. Keeps their macros for `defines`.
reads() {
  local words
  read -ra words <<<"$cflags"
  macros=$(printf '#include <%s>\n' "$@" |
    "${compiler[@]}" "${words[@]}" "${user_cppflags[@]}" -E -dM -x c - 2>/dev/null)
}

# defines NAME: whether the headers last read define this macro. BASH_REMATCH[1] is its number.
defines() { [[ $macros =~ \#define\ $1\ ([0-9]*) ]]; }

# first_pc 'FOLDER:FOLDER...' NAME...: prints the first pkg-config file, by the folders' order.
first_pc() {
  local folders folder name
  IFS=: read -ra folders <<<"$1"
  for folder in "${folders[@]}"; do
    for name in "${@:2}"; do
      if [[ -f $folder/$name.pc ]]; then realpath -s "$folder/$name.pc" && return; fi
    done
  done
  return 1
}

# pc_under PREFIX NAME...: the same within an installation, or a build tree with PETSC_ARCH.
pc_under() {
  first_pc "$1/${PETSC_ARCH:-.}/lib/pkgconfig:$1/lib/pkgconfig:$1/lib64/pkgconfig" "${@:2}"
}

# system_pc NAME...: the same in pkg-config's own folders, by the names' order.
system_pc() {
  local name
  for name in "$@"; do first_pc "$system_folders" "$name" && return; done
}

# Reads a pkg-config file. The PETSc that it requires is the one already chosen.
use_pc() {
  local path=${PKG_CONFIG_PATH:-}
  if [[ -n $petsc_own ]]; then path=${petsc_pc%/*}:$path; fi
  [[ -n $1 ]] && cflags=$(PKG_CONFIG_PATH=$path pkg-config --cflags "$1" 2>/dev/null) &&
    libs=$(PKG_CONFIG_PATH=$path pkg-config --libs "$1" 2>/dev/null)
}

locate_petsc() {
  petsc_own=1
  if [[ -n ${PETSC_DIR:-} ]]; then
    petsc_pc=$(pc_under "$PETSC_DIR" PETSc petsc)
  elif ! petsc_pc=$(first_pc "${PKG_CONFIG_PATH:-}" petsc64 PETSc petsc); then
    petsc_own=''
    petsc_pc=$(system_pc petsc64 PETSc petsc)
  fi
}

# PETSc works only with the MPI that it was built with, so its compiler is the first choice.
find_mpi() {
  local theirs=''
  own=${MPICC:-}
  if [[ -z $own ]] && locate_petsc &&
    theirs=$(pkg-config --variable=ccompiler "$petsc_pc" 2>/dev/null); then
    read -ra compiler <<<"${theirs:-mpicc}"
  fi
  reads mpi.h || { [[ -n $theirs ]] && compiler=(mpicc) && reads mpi.h; } ||
    fail "The MPI compiler ${compiler[*]} is missing or does not work." \
    "Load an MPI module, or set MPICC." || return
  cflags=$("${compiler[@]}" -show 2>/dev/null | tr ' ' '\n' | sed -n '/^-I/p' | tr '\n' ' ')
  return 0
}

find_launcher() {
  own=${MPIEXEC:-}
  command -v "${MPIEXEC:-mpirun}" >/dev/null ||
    fail "${MPIEXEC:-mpirun} is missing. Load an MPI module, or set MPIEXEC."
}

find_petsc() {
  locate_petsc
  own=$petsc_own
  use_pc "$petsc_pc" && reads petscconf.h petscversion.h ||
    fail "PETSc is missing${PETSC_DIR:+ from PETSC_DIR=$PETSC_DIR, PETSC_ARCH=${PETSC_ARCH:-}}." \
      "Load its module or build it (https://petsc.org), and set PETSC_DIR and PETSC_ARCH." || return
  ! defines PETSC_USE_COMPLEX && defines PETSC_USE_REAL_DOUBLE ||
    fail "The PETSc of $petsc_pc has complex or non-double scalars. Set PETSC_DIR to one" \
      "configured with --with-scalar-type=real --with-precision=double." || return
  ! defines PETSC_HAVE_MPIUNI ||
    fail "The PETSc of $petsc_pc was built without MPI. Set PETSC_DIR to one with MPI." || return
  ! { defines PETSC_VERSION_MAJOR && ((BASH_REMATCH[1] == 3)) &&
    defines PETSC_VERSION_MINOR && ((BASH_REMATCH[1] < 18)); } ||
    fail "The PETSc of $petsc_pc is older than 3.18. Set PETSC_DIR to a newer one." || return
  petsc_cflags=$cflags petsc_bits=32
  if defines PETSC_USE_64BIT_INDICES; then petsc_bits=64; fi
  libs+=" $(petsc_lapack)"
}

# The fits call the LAPACK that PETSc was built with, which its pkg-config file keeps private.
petsc_lapack() {
  sed -n 's/^BLASLAPACK_LIB *= *//p' \
    "$(pkg-config --variable=prefix "$petsc_pc")/lib/petsc/conf/petscvariables" 2>/dev/null |
    grep . || echo -llapack -lblas
}

find_slepc() {
  local pc names=(SLEPc slepc)
  if [[ $petsc_bits == 64 ]]; then names=(slepc64 "${names[@]}"); fi
  own=${SLEPC_DIR:-$petsc_own}
  if [[ -n ${SLEPC_DIR:-} ]]; then
    pc=$(pc_under "$SLEPC_DIR" "${names[@]}")
  else
    pc=$(first_pc "${PKG_CONFIG_PATH:-}:${petsc_pc%/*}" "${names[@]}" || system_pc "${names[@]}")
  fi
  if ! { use_pc "$pc" && cflags+=" $petsc_cflags" && reads slepcversion.h; }; then
    fail "SLEPc is missing${SLEPC_DIR:+ from SLEPC_DIR=$SLEPC_DIR}." \
      "Load its module or build it with your PETSc (https://slepc.upv.es), and set SLEPC_DIR."
  fi
}

use_hdf5_under() {
  local prefix folder
  prefix=$(realpath -s "$1" 2>/dev/null) && [[ -f $prefix/include/H5pubconf.h ]] || return
  use_pc "$(pc_under "$prefix" hdf5)" && return
  cflags=-I$prefix/include libs=-lhdf5
  for folder in "$prefix/lib64" "$prefix/lib"; do
    if [[ -d $folder ]]; then libs="-L$folder $libs"; fi
  done
}

find_hdf5() {
  local pc names=(hdf5-openmpi hdf5-mpi hdf5)
  own=1
  if [[ -n ${HDF5_DIR:-} ]]; then
    use_hdf5_under "$HDF5_DIR"
  elif [[ -n $petsc_own ]] && use_hdf5_under "${petsc_pc%/*}/../.."; then
    : # built along with PETSc, by --download-hdf5
  elif pc=$(first_pc "${PKG_CONFIG_PATH:-}" "${names[@]}"); then
    use_pc "$pc"
  else
    own=''
    use_pc "$(system_pc "${names[@]}")" || libs=-lhdf5
  fi && reads H5pubconf.h ||
    fail "Parallel HDF5 is missing${HDF5_DIR:+ from HDF5_DIR=$HDF5_DIR}. Load its module or build" \
      "it with --enable-parallel (https://www.hdfgroup.org), and set HDF5_DIR." || return
  defines H5_HAVE_PARALLEL ||
    fail "The HDF5 found${cflags:+ with ${cflags% }} is serial, and phason needs parallel HDF5." \
      "Set HDF5_DIR to one built with --enable-parallel."
}

# find_library NAME HEADER. Without a pkg-config file it may still be on the compiler's own paths.
find_library() {
  use_pc "$(first_pc "${PKG_CONFIG_PATH:-}" "$1" || system_pc "$1")" || { libs=-l${1#lib} && libs=${libs%-[0-9]*}; }
  reads "$2" || fail "The library $1 ($2) is missing. Load its module or build it," \
    "and add its lib/pkgconfig folder to PKG_CONFIG_PATH."
}

# find_header NAME HEADER. Such a library need not have a pkg-config file at all.
find_header() {
  find_library "$@" ||
    fail "The header $2 is missing. Load its module or unpack its source, and add" \
      "-isystem FOLDER to CPPFLAGS, where FOLDER/$2 is the file." || return
  libs=''
}

find_command() { command -v "$1" >/dev/null || fail "The program $1 is missing from the PATH."; }
# Installing SLURM's packages could upset a machine that already has a configuration for it.
find_daemon() {
  [[ -n ${SLURM_CONF:-} || -e /etc/slurm/slurm.conf || -e /run/slurm/conf ]] ||
    PATH=$PATH:/usr/sbin:/sbin find_command "$1"
}
find_file() { [[ -e $1 ]] || fail "The file $1 is missing."; }

# Importing the module would take up to a second.
find_python() {
  own=${PYTHON:-}
  "${PYTHON:-/usr/bin/python3}" -c 'import importlib.util, sys
sys.exit(not importlib.util.find_spec(sys.argv[1]))' "$1" 2>/dev/null ||
    fail "The module $1 is missing from ${PYTHON:-/usr/bin/python3}. Set PYTHON to a Python with it."
}

# find_need CHECK PACKAGES: runs one check of the package list.
find_need() {
  local words
  IFS=: read -ra words <<<"$1"
  cflags='' libs='' problem='' own=''
  "find_${words[0]}" "${words[@]:1}" && return
  [[ -n $own ]] || problem+=" On Debian or Ubuntu: apt-get install $2"
  return 1
}
