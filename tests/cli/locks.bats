#!/usr/bin/env bats
# Two jobs in one folder.

load helpers
load checks
load stopping

@test "a second job in the folder is refused, and a killed one does not block it" {
  skip_if_sanitized
  "$PHASON" solve -base 8/5 -out run -memory_limit 2G -time_limit 60 >/dev/null 2>&1 &
  local first=$!
  until [[ -s run/.lock ]]; do kill -0 "$first" && sleep 0.05; done
  run -0 "$PHASON" info run
  [[ $output == *"State: running, as process $first"* ]]
  ends_with 2 "run is in use by another run (process $first" solve -base 8/5 -out run
  kill -KILL "$first"
  wait "$first" || [[ -e run/.lock ]]
  PHASON_TEST_TIMEOUT=15 ends_with 75 "time limit" solve -base 8/5 -out run -time_limit 1
}

@test "a lock from another machine holds only while it is touched" {
  skip_if_sanitized
  solve -base 2/1 -out run
  printf 'process 1 on elsewhere\nanother boot\n1 1\n' >run/.lock
  (while [[ ! -e refused ]] && ((SECONDS < 120)); do touch run/.lock && sleep 0.1; done) 3>&- &
  ends_with 2 "process 1 on elsewhere" solve -base 2/1 -out run
  touch refused
  wait $!
  touch -d '1 hour ago' run/.lock
  solve -base 2/1 -out run
  [[ ! -e run/.lock ]]
}

@test "a run that has lost its lock writes nothing more" {
  "$PHASON" solve -base 8/5 -out run -time_limit 60 >/dev/null 2>log &
  local pid=$! status=0
  until [[ -s run/.lock ]]; do kill -0 "$pid" && sleep 0.05; done
  rm run/.lock && echo other >run/.lock
  kill -USR1 "$pid"
  wait "$pid" || status=$?
  grep "taken over by another run" log
  [[ $status -eq 1 && $(<run/.lock) == other && -z $(newest search) ]]
}
