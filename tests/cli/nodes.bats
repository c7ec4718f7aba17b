#!/usr/bin/env bats
# Paths that one rank cannot reach. A working folder of its own stands for a node's own disk.

load helpers
load checks

# apart ARGS...: runs phason on two ranks, in the folders one/ and two/.
apart() {
  mkdir -p one two
  launch 1 env -C one "$PHASON" "$@" : -n 1 env -C two "$PHASON" "$@"
}

@test "a folder that one rank cannot see is refused, and nothing is left" {
  ends_with 2 "Node $(uname -n) (rank 1) cannot write to runs/a" apart solve -base 2/1 -out runs/a
  [[ -z $(find one two -mindepth 1) ]]
}

# bats test_tags=slow
@test "a folder of the same name on each node is refused" {
  mkdir -p one/run two/run
  ends_with 2 "(rank 1) cannot write to run" apart sample -base 2/1 -out run
  ends_with 2 "(rank 1) cannot write to run" apart scan -base 2/1 -out run
  [[ -z $(find one two -mindepth 2) ]]
}

@test "a folder that one rank can only read is refused" {
  unshare --map-root-user --mount true || skip "no mount namespaces"
  mkdir run
  local command=("$PHASON" solve -base 2/1 -out run)
  ends_with 2 "(rank 1) cannot write to run: Read-only" launch 1 "${command[@]}" : -n 1 \
    unshare --map-current-user --keep-caps --mount \
    sh -c 'mount --bind -o ro run run && exec "$@"' sh "${command[@]}"
  [[ -z $(ls -A run) ]]
}

@test "a -graph that one rank cannot see is refused, and a copy on each node will do" {
  solve -base 2/1 -out one/first
  ends_with 2 "(rank 1) cannot read first/graph.h5" apart solve -base 2/1 -graph first -out ../run
  [[ ! -e run ]]
  cp -r one/first two
  apart solve -base 2/1 -graph first -out ../run
}

@test "a command that writes from one rank needs no shared folder" {
  apart export -base 1/1 -out run
  [[ -s one/run/results.json ]]
}
