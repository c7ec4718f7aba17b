#!/usr/bin/env bats
# Which libraries the build takes, and which it refuses.
# shellcheck disable=SC2154
bats_require_minimum_version 1.5.0
load helpers

setup() { enter_small_project; }

@test "PETSC_DIR, PETSC_ARCH and SLEPC_DIR choose a 32-bit PETSc" {
  debian_prefixes petsc slepc
  make PETSC_DIR="${petsc%/*}" PETSC_ARCH="${petsc##*/}" SLEPC_DIR="${slepc%/*}"
  [[ $(build/phason) == *' 32-bit' ]]
}

@test "PKG_CONFIG_PATH comes before the system's libraries" {
  debian_prefixes petsc slepc
  PKG_CONFIG_PATH=$petsc/lib/pkgconfig make
  [[ $(build/phason) == *' 32-bit' ]]
}

@test "a SLEPc that was built for another PETSc is refused" {
  debian_prefixes petsc64 slepc64
  debian_prefixes petsc64 slepc
  run -2 make PETSC_DIR="$petsc" SLEPC_DIR="$slepc"
  [[ $output == *'not built for each other'* ]]
}

@test "a complex, serial or old PETSc is refused" {
  local double='#define PETSC_USE_REAL_DOUBLE 1'
  fake_library petsc petscversion.h '#define PETSC_VERSION_'{'MAJOR 3','MINOR 17'}
  run -2 make PETSC_DIR="$(fake_library petsc petscconf.h "$double" '#define PETSC_USE_COMPLEX 1')"
  [[ $output == *complex*--with-scalar-type=real* ]]
  run -2 make PETSC_DIR="$(fake_library petsc petscconf.h "$double" '#define PETSC_HAVE_MPIUNI 1')"
  [[ $output == *'built without MPI'* ]]
  run -2 make PETSC_DIR="$(fake_library petsc petscconf.h "$double")"
  [[ $output == *'older than 3.18'* ]]
}

@test "a serial HDF5 is refused" {
  run -2 make HDF5_DIR="$(fake_library hdf5 H5pubconf.h '')"
  [[ $output == *'is serial'*--enable-parallel* ]]
}

@test "a missing library or compiler is named with how to get it" {
  run -2 make MPICC=absent-mpicc
  [[ $output == *'absent-mpicc is missing'*'MPI module'* && $output != *PETSc* ]]
  echo 'build library:widget:widget.h libwidget-dev' >>config/packages.txt
  run -2 make
  [[ $output == *'widget (widget.h) is missing'*PKG_CONFIG_PATH*'apt-get install libwidget-dev'* ]]
}

@test "a library in the user's folder is found at run time without LD_LIBRARY_PATH" {
  prefix=$(fake_library widget widget.h 'int Widget(void);')
  echo 'int Widget(void) { return 42; }' | cc -shared -fPIC -x c - -o "$prefix/lib/libwidget.so"
  echo "Libs: -L$prefix/lib -lwidget" >>"$prefix/lib/pkgconfig/widget.pc"
  echo 'build library:widget:widget.h libwidget-dev' >>config/packages.txt
  printf '#include <widget.h>\nint main(void) { return Widget(); }\n' >src/cli/main.c
  PKG_CONFIG_PATH=$prefix/lib/pkgconfig:${PKG_CONFIG_PATH:-} make
  run -42 build/phason
}

@test "a header is found through CPPFLAGS, which its message names" {
  echo 'build header:widget:widget/one.h libwidget-dev' >>config/packages.txt
  run -2 make
  [[ $output == *'widget/one.h is missing'*CPPFLAGS* && $output != *pkgconfig* ]]
  mkdir -p 'my headers/widget'
  echo 'enum { WIDGET = 42 };' >'my headers/widget/one.h'
  printf '#include <widget/one.h>\nint main(void) { return WIDGET; }\n' >src/cli/main.c
  make CPPFLAGS="${CPPFLAGS:-} -isystem 'my headers'"
  run -42 build/phason
}

@test "libiconv is linked if its header hides the C library's" {
  prefix=$(fake_library iconv iconv.h '#define _LIBICONV_VERSION 0x0112' 'int Converted(void);')
  echo 'int Converted(void) { return 42; }' | cc -shared -fPIC -x c - -o "$prefix/lib/libiconv.so"
  printf '#include <iconv.h>\nint main(void) { return Converted(); }\n' >src/cli/main.c
  make CPPFLAGS="${CPPFLAGS:-} -I$prefix/include" LDFLAGS="-L$prefix/lib -Wl,-rpath,$prefix/lib"
  run -42 build/phason
}

@test "PREFIX does not reach pkg-config, which under conda would search there" {
  mock pkg-config "[ -z \"\$PREFIX\" ] && exec '$(command -v pkg-config)' \"\$@\""
  make install PREFIX="$BATS_TEST_TMPDIR/installed"
  [[ $("$BATS_TEST_TMPDIR/installed/bin/phason") == hello* ]]
}
