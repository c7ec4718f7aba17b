#!/usr/bin/env bats
# Which packages the set-up installs, with stand-ins for apt-get, sudo and id.
# shellcheck disable=SC2016,SC2030,SC2031,SC2154
bats_require_minimum_version 1.5.0
load helpers

setup() {
  enter_small_project
  export CALLS=$BATS_TEST_TMPDIR/calls
  mock id 'echo 0'
  mock sudo 'echo "sudo $1" >>"$CALLS"; shift; exec "$@"'
  mock apt-get 'echo "$*" >>"$CALLS"; case "$*" in *" install "*) touch widget ;; esac'
}

need_widget() { echo 'build file:widget widget-dev widget-bin' >>config/packages.txt; }

@test "nothing is installed when nothing is missing" {
  run -0 scripts/setup.sh build run test
  [[ -z $output && ! -e $CALLS ]]
}

@test "only what is missing is installed, and only once" {
  need_widget
  echo 'lint file:gadget gadget' >>config/packages.txt
  scripts/setup.sh build
  scripts/setup.sh build
  mapfile -t calls <"$CALLS"
  [[ ${#calls[@]} == 2 && ${calls[0]} == *update ]]
  [[ ${calls[1]} == *' install -y --no-install-recommends widget-dev widget-bin' ]]
}

@test "a user who is not root installs through sudo" {
  need_widget
  mock id 'echo 1000'
  scripts/setup.sh build </dev/null
  [[ -e widget && $(grep -c '^sudo -n' "$CALLS") == 2 ]]
}

@test "without the right to install, the missing package is named" {
  need_widget
  mock id 'echo 1000'
  mock sudo 'exit 1'
  run -2 make run
  [[ $output == *'widget is missing'*'apt-get install widget-dev widget-bin'* && ! -e $CALLS ]]
}

@test "make run and make test do the set-up, and a plain or dry make does not" {
  need_widget
  mock apt-get 'echo "$*" >>"$CALLS"; exit 100'
  run -2 make
  run make -n run
  [ ! -e "$CALLS" ]
  run -2 make run
  run -2 make test
  [ "$(grep -c 'install.*widget-dev' "$CALLS")" = 2 ]
}

@test "where pkg-config knows no PETSc, Debian's 64-bit one is installed" {
  unset PETSC_DIR SLEPC_DIR PKG_CONFIG_PATH
  PKG_CONFIG_LIBDIR=$PWD run -1 scripts/setup.sh build
  grep 'install.* libpetsc64-real-dev libslepc64-real-dev' "$CALLS"
  [[ $output == *'PETSc is missing'*PETSC_DIR*'SLEPc is missing'*SLEPC_DIR* ]]
}

@test "the user's own libraries suffice where the system has none" {
  debian_prefixes petsc64 slepc64
  HDF5_DIR=$(fake_library hdf5 H5pubconf.h '#define H5_HAVE_PARALLEL 1') PETSC_DIR=$petsc \
    SLEPC_DIR=$slepc PKG_CONFIG_LIBDIR=$PWD scripts/setup.sh build
  [ ! -e "$CALLS" ]
}

@test "a wrong folder of the user's is reported, and not made up for with packages" {
  for variable in PETSC_DIR SLEPC_DIR HDF5_DIR; do
    run -1 env "$variable=$PWD/absent" scripts/setup.sh build
    [[ $output == *"is missing from $variable=$PWD/absent"* && ! -e $CALLS ]]
  done
}
