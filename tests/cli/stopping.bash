# shellcheck shell=bash
# For tests that stop a run and damage its files, after `load helpers` and `load checks`.

# It takes about half a second, so a run that saves at every chance leaves many checkpoints.
BASE=5/3x6/4

setup_file() {
  "$PHASON" solve -base "$BASE" -out "$BATS_FILE_TMPDIR/whole" >/dev/null 2>&1
}

expect_whole_results() {
  agrees 1e-9 "$(physics "$BATS_FILE_TMPDIR/whole/results.json")" run/results.json
}

# stop_after NAME SIGNAL ARGS...: signals a run once it has saved a checkpoint with that name.
stop_after() {
  local pid status=0 line sent=
  mkfifo said
  "$PHASON" solve -base "$BASE" -out run -checkpoint_every 1e-6 "${@:3}" >/dev/null 2>said &
  pid=$!
  while read -r line; do
    echo "$line"
    if [[ $line == saved*"$1"* && -z $sent ]]; then kill "-$2" "$pid" && sent=yes; fi
  done <said >log
  wait "$pid" || status=$?
  rm said
  cat log
  [[ $status -eq 75 && $(grep -c "^phason: Stopped by SIG$2" log) -eq 1 ]]
}

newest() {
  find run -name "checkpoint-$1-*.h5" | sort | tail -n 1
}

# flip FILE [OFFSET]: flips one bit, by default in the middle.
flip() {
  local offset=${2:-$(($(stat -c %s "$1") / 2))} byte
  byte=$(od -An -tu1 -j "$offset" -N1 "$1")
  printf '%b' "\\$(printf %03o $((byte ^ 4)))" | dd of="$1" bs=1 seek="$offset" conv=notrunc status=none
}
