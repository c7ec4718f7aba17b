#!/usr/bin/env bats
# However an error arises, the job ends with one message and the right status.
bats_require_minimum_version 1.5.0
load helpers

# ends_with STATUS MESSAGE RANKS ARGS...
ends_with() {
  run "-$1" --separate-stderr launch "$3" "$BUILD/tests/programs/fail" "${@:4}"
  # The address sanitizer adds a warning of its own when it refuses an allocation.
  # shellcheck disable=SC2154
  diff <(echo "$2") <(grep -v 'AddressSanitizer failed to allocate' <<<"$stderr")
}

@test "a run without an error is silent" {
  ends_with 0 '' 1 never
  ends_with 0 '' 3 never
}

@test "an error of all ranks is one line, and returns to main on each" {
  ends_with 1 'phason: It broke.' 1 together
  ends_with 2 'phason: It broke.' 3 together -bad_input -options_left -log_view
  [ "$output" = $'returned\nreturned\nreturned' ]
}

@test "an error of one rank ends the others" {
  ends_with 2 'phason: It broke.' 1 last -bad_input
  ends_with 2 'phason: It broke.' 3 last -bad_input
  ends_with 1 'phason: It broke.' 3 last
}

@test "ranks that fail on their own give one message, at once or one after another" {
  ends_with 2 'phason: It broke.' 3 each -bad_input
  ends_with 1 'phason: It broke.' 7 each
  ends_with 1 'phason: It broke.' 3 staggered
}

@test "an error of a sub-communicator gives one message" {
  ends_with 2 'phason: It broke.' 3 group -bad_input
}

@test "an error that names all ranks but reaches only some does not hang" {
  ends_with 1 'phason: It broke.' 3 mixed
  ends_with 2 'phason: It broke.' 3 mistaken -bad_input
}

@test "an error code without a message is put in words" {
  ends_with 1 'phason: Write to file failed (error 67).' 3 unraised
}

@test "running out of memory says so" {
  local advice='ran out of memory. Use more nodes, or nodes with more memory.'
  ends_with 1 "phason: Rank 2 $advice" 3 memory
  ends_with 1 "phason: Rank 0 $advice" 1 regrow
}

@test "PETSc's debugging options keep its own handlers" {
  ulimit -c 0
  for option in -on_error_abort -on_error_mpiabort; do
    run ! launch 1 "$BUILD/tests/programs/fail" last "$option"
    [[ $output == *"Raise()"*"fail.c"* && $output != *"phason: "* ]]
  done
}

@test "an error while PETSc shuts down is reported too" {
  run -1 --separate-stderr launch 3 "$BUILD/tests/programs/fail" never \
    -log_view ":$BATS_TEST_TMPDIR/absent/log"
  [[ $stderr == "phason: "*absent/log* && $stderr != *$'\n'* ]]
}

@test "the sanitizers report a leak of the program's own" {
  [[ -n ${PHASON_SANITIZED:-} ]] || skip "needs SANITIZE=1"
  run -99 launch 2 "$BUILD/tests/programs/fail" leak -malloc_debug 0
  [[ $output == *LeakSanitizer* ]]
}
