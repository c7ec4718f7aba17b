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
  "$PHASON" solve -base 8/5 -out run -time_limit 60 -checkpoint_every 2 >/dev/null 2>log &
  local pid=$! status=0
  until [[ -s run/.lock ]]; do kill -0 "$pid" && sleep 0.05; done
  rm run/.lock && echo other >run/.lock
  wait "$pid" || status=$?
  grep "taken over by another run" log
  [[ $status -eq 1 && $(<run/.lock) == other && -z $(newest search) ]]
}

@test "a run says that it waits for a dead node's lock, and a signal ends the wait" {
  local pid status=0
  solve -base 2/1 -out run
  printf 'process 1 on elsewhere\nanother boot\n1 1\n' >run/.lock
  "$PHASON" solve -base 2/1 -out run >/dev/null 2>log &
  pid=$!
  until grep -q 'waiting.*process 1 on elsewhere' log; do kill -0 "$pid" && sleep 0.05; done
  kill -TERM "$pid"
  wait "$pid" || status=$?
  [[ $status -eq 75 && $(<run/.lock) == *elsewhere* ]]
}

@test "of exports that race for a new folder, one succeeds" {
  local seed pids=() winners=()
  for seed in 0 1 2 3; do
    "$PHASON" export -base 2/1 -height 20 -seed "$seed" -out run >/dev/null 2>"log$seed" &
    pids+=($!)
  done
  for seed in 0 1 2 3; do
    if wait "${pids[seed]}"; then winners+=("$seed"); else grep 'another problem' "log$seed"; fi
  done
  [[ ${#winners[@]} -eq 1 && $(jq .problem.seed run/problem.json) -eq ${winners[0]} ]]
}

@test "the temporary files of killed runs are removed, and those of living ones stay" {
  local dead node
  node=$(uname -n)
  dead=$(sh -c 'echo $$')
  mkdir run
  touch "run/.phason-part.$dead.1.$node" "run/.phason-part.$$.1.$node" "run/.phason-part.$dead.1.far"
  touch -d '1 hour ago' run/.phason-part.1.1.far run/.notes.1-1
  "$PHASON" export -base 1/1 -out run
  [[ ! -e run/.phason-part.$dead.1.$node && ! -e run/.phason-part.1.1.far ]]
  [[ $(find run -name '.*' | wc -l) -eq 3 ]]
}
