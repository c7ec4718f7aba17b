#!/usr/bin/env bash
# Usage: PROGRAM=phason pausing.sh ARGUMENT...
# A rank of phason that stands still in the search, once some levels are saved in run/, and goes on
# when there is a file named "go". A test can thus take its time, whatever the machine's speed.
# It leaves its process id in paused.HOST, and does not pause if "go" is there from the start.
[[ ! -e go ]] || exec "$PROGRAM" "$@"
{
  until compgen -G 'run/checkpoint-search-0000[1-9]?.h5'; do
    kill -0 $$ || exit
    sleep 0.05
  done
  kill -STOP $$
  echo $$ >"paused.$(uname -n)"
  until [[ -e go ]]; do sleep 0.2; done
  kill -CONT $$
} &>/dev/null &
exec "$PROGRAM" "$@" -checkpoint_every 1e-6
