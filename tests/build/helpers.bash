# shellcheck shell=bash
# Shared by the tests of the build.
# shellcheck source=tests/cli/helpers.bash
source "$(dirname "${BASH_SOURCE[0]}")/../cli/helpers.bash"

# Enters a copy of the build system around a program of a few lines, which compiles at once.
enter_small_project() {
  if [[ -n ${PHASON_SANITIZED:-} ]]; then skip "runs none of the sanitized code"; fi
  local project="$BATS_TEST_TMPDIR/a project"
  mkdir -p "$project"/{src/cli,include,tests,docs}
  cp -R "$PHASON_ROOT"/{Makefile,scripts,config,jobs} "$project"
  cd "$project" || return
  unset BUILD SANITIZE WERROR CFLAGS PREFIX DESTDIR DISTDIR SETUP
  echo 'A page.' >docs/page.md
  echo '#define GREETING "hello"' >include/greeting.h
  cat >src/cli/main.c <<'PROGRAM'
#include "greeting.h"
#include "phason_version.h"
#include <slepcsys.h>
int main(void) {
  char slepc[99];
  printf("%s %s %s %d-bit\n", GREETING, PHASON_VERSION, PHASON_COMMIT, 8 * (int)sizeof(PetscInt));
  return SlepcGetVersion(slepc, sizeof slepc);
}
PROGRAM
}

# mock NAME BODY: puts a shell script on the PATH.
mock() {
  mkdir -p "$BATS_TEST_TMPDIR/bin"
  printf '#!/bin/sh\n%s\n' "$2" >"$BATS_TEST_TMPDIR/bin/$1"
  chmod +x "$BATS_TEST_TMPDIR/bin/$1"
  PATH=$BATS_TEST_TMPDIR/bin:$PATH
}

# fake_library NAME HEADER TEXT: makes an installation with one header, and prints its prefix.
fake_library() {
  local prefix=$BATS_TEST_TMPDIR/$1
  mkdir -p "$prefix/include" "$prefix/lib/pkgconfig"
  printf '%s\n' "${@:3}" >"$prefix/include/$2"
  printf '%s\n' "Name: $1" 'Description: fake' 'Version: 3.18' "Cflags: -I$prefix/include" \
    >"$prefix/lib/pkgconfig/$1.pc"
  echo "$prefix"
}

# Sets petsc and slepc to the prefixes of Debian's libraries with these pkg-config names.
debian_prefixes() {
  unset PETSC_DIR PETSC_ARCH SLEPC_DIR PKG_CONFIG_PATH
  # shellcheck disable=SC2034
  { petsc=$(pkg-config --variable=prefix "$1") && slepc=$(pkg-config --variable=prefix "$2"); } ||
    skip "pkg-config does not know $1 and $2"
}

# fake_test PATH BODY: makes a shell script the program of tests/PATH.c.
fake_test() {
  local program=$BATS_TEST_TMPDIR/tests/$1
  mkdir -p "${program%/*}"
  printf '#!/bin/sh\n%s\n' "$2" >"$program"
  chmod +x "$program"
}
