# shellcheck shell=bash disable=SC2154 # bats' run sets status, output and stderr
# Checks of messages and results, for tests that begin with `load helpers` and `load checks`.

bats_require_minimum_version 1.5.0

# Each test works in an empty folder.
setup() {
  mkdir "$BATS_TEST_TMPDIR/work"
  cd "$BATS_TEST_TMPDIR/work" || return
  unset PETSC_OPTIONS PETSC_OPTIONS_YAML
}

# solve ARGS...: solves on one rank, with no launcher.
solve() {
  timeout -k 5 "${PHASON_TEST_TIMEOUT:-120}" "$PHASON" solve "$@"
}

# ends_with STATUS TEXT COMMAND...: the command fails with one message, which holds the text.
ends_with() {
  run --separate-stderr "${@:3}"
  echo "${*:3}: status $status, output '$output', errors '$stderr'"
  [[ $status -eq $1 && -z $output ]] || return
  [[ $(grep -ac '^phason: ' <<<"$stderr") -eq 1 && $stderr != *"PETSC ERROR"* ]] || return
  [[ $(grep -a '^phason: ' <<<"$stderr") == *"$2"* ]]
}

list_files() {
  find . \( -type f -printf '%p %s %T@\n' \) -o -print | sort
}

# refuses TEXT COMMAND...: bad input, so status 2, nothing said but the message, and nothing written.
refuses() {
  local before
  before=$(list_files)
  ends_with 2 "$@" || return
  [[ $stderr != *$'\n'* && $(list_files) == "$before" ]]
}

# agrees TOLERANCE EXPECTED_JSON FILE: the file has every expected value, to a relative tolerance.
# An expected value under 1e-10 counts as a zero.
agrees() {
  local wrong
  wrong=$(jq -c --argjson tolerance "$1" --argjson expected "$2" '
    def near($want):
      if type != "number" or ($want | type) != "number" then . == $want
      elif ($want | fabs) < 1e-10 then fabs <= 1e-10
      else (. - $want | fabs) <= $tolerance * ($want | fabs) end;
    . as $found | [$expected | paths(type | . != "array" and . != "object")]
    | if length == 0 then error("nothing is expected") else . end
    | map(. as $path | {path: $path, want: ($expected | getpath($path)), got: ($found | getpath($path))}
      | select(.want as $want | .got | near($want) | not))' "$3") || return
  echo "$3 differs in $wrong"
  [[ $wrong == "[]" ]]
}

# poses PROBLEM_JSON ARGS...: the arguments are solved as that problem.
poses() {
  rm -rf posed
  solve "${@:2}" -out posed
  agrees 0 "$1" posed/results.json
}

# physics FILE: the part of a results file that depends on the problem alone.
physics() {
  jq -c 'del(.run, .residuals, .eigenvalues, .matrix)' "$1"
}
