#!/usr/bin/env bats
# A base on which every attempt at a first surface fails, slowly.

load helpers
load checks

# signalled COMMAND: sends SIGTERM once the run holds its folder.
signalled() {
  "$PHASON" "$1" -base 20/3 -out "$1" &
  local pid=$!
  until [[ -s $1/.lock ]]; do kill -0 "$pid" && sleep 0.05; done
  kill -TERM "$pid"
  wait "$pid"
}

# slowed COMMAND ARGS...: suspends the run most of the time, so that the seeds last on any machine.
slowed() {
  "$PHASON" "$@" -base 20/3 -out "$1" &
  local pid=$!
  until [[ -s $1/.lock ]]; do kill -0 "$pid" && sleep 0.05; done
  while [[ -e $1/.lock ]] && kill -STOP "$pid"; do
    sleep 1 && kill -CONT "$pid" && sleep 0.1
  done
  wait "$pid"
}

@test "failing seeds stop on a signal" {
  ends_with 75 "Stopped by SIGTERM" signalled solve
  ends_with 75 "Stopped by SIGTERM" signalled sample
}

# bats test_tags=slow
@test "failing seeds keep the time limit" {
  ends_with 1 "within the time limit of 1 s" slowed solve -time_limit 1
  ends_with 1 "within the time limit of 1 s" slowed sample -time_limit 1
}
