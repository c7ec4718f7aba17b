#!/usr/bin/env bats
# The check of the layers, on a small tree.
bats_require_minimum_version 1.5.0
load helpers

setup() {
  cd "$BATS_TEST_TMPDIR" || return
  local layer
  for layer in base tiling graph solver; do
    mkdir -p "src/$layer/part" "include/phason/$layer"
    touch "src/$layer/private.h" "include/phason/$layer/public.h"
    printf '#include %s\n' '<math.h>' '"../private.h"' "\"phason/$layer/public.h\"" >"src/$layer/part/a.c"
  done
  printf '#include %s\n' '<petscsys.h>' '"phason/base/public.h"' >include/phason/solver/public.h
  echo '#include "phason/base/public.h"' >include/phason/tiling/public.h
}

# refuses FILE HEADER REASON: a file that includes the header is the tree's one violation.
refuses() {
  mkdir -p "${1%/*}"
  printf '\n#include %s\n' "$2" >"$1"
  run -1 "$PHASON_ROOT/scripts/layers.sh"
  [[ ${#lines[@]} -eq 1 && $output == "$1:"*"$3"* ]]
  rm "$1"
}

@test "a layer may use its own headers, and the public ones below it" {
  run -0 "$PHASON_ROOT/scripts/layers.sh"
  [ -z "$output" ]
}

@test "a private header is refused outside its folder" {
  refuses src/solver/b.c '"../graph/private.h"' '2: ../graph/private.h is private to src/graph'
  refuses src/solver/part/b.h '"./../../base/private.h"' 'private to src/base'
  refuses src/solver/b.c '<../src/graph/private.h>' 'private to src/graph'
  refuses include/phason/graph/b.h '"../../../src/graph/private.h"' 'private to src/graph'
  refuses src/solver/b.c '"support/near.h"' 'is in no layer'
}

@test "a layer above is refused, in sources and in headers" {
  refuses src/graph/b.c '"phason/solver/public.h"' 'graph may not use solver'
  refuses src/base/part/b.h '<phason/tiling/public.h>' 'base may not use tiling'
  refuses include/phason/graph/b.h '"phason/solver/public.h"' 'graph may not use solver'
  refuses include/phason/graph/b.h '"../solver/public.h"' 'graph may not use solver'
}

@test "tiling is refused MPI, PETSc and HDF5, also by way of base" {
  local header
  echo '#include "second.h"' >include/phason/base/first.h
  echo '#include <mpi.h>' >include/phason/base/second.h
  for header in '<mpi.h>' '<petscsys.h>' '<slepceps.h>' '"hdf5.h"' '"phason/base/first.h"'; do
    refuses src/tiling/b.c "$header" 'free of MPI'
    refuses include/phason/tiling/b.h "$header" 'free of MPI'
  done
}

@test "a file outside the layers is refused" {
  refuses src/extra/b.c '<math.h>' 'not a layer'
  refuses include/b.h '<math.h>' 'not a layer'
}

@test "CONTRIBUTING.md gives the order that is checked" {
  local stated
  stated=$(tr '\n' ' ' <"$PHASON_ROOT/CONTRIBUTING.md" | grep -o 'in this order: [^.]*' | tr -d '`,')
  grep -Fx "LAYERS='${stated#*: }'" "$PHASON_ROOT/scripts/layers.sh"
}
