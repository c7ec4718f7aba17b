#!/bin/sh
# Usage: rank.sh exec|record FOLDER PROGRAM ARGUMENT...
# Starts one rank. FOLDER exists only on the job script's node, where it gets the ranks' process ids.
# "record" leaves phason's own exit statuses there too, and keeps them from the launcher.
mode=$1 folder=$2
shift 2
if [ "$mode" = exec ]; then
  [ ! -d "$folder" ] || true >"$folder/rank.$$"
  exec "$@"
fi
trap : TERM USR1
sh "$0" exec "$folder" "$@"
status=$?
case $status in
0 | 1 | 2 | 75) [ ! -d "$folder" ] || echo $status >>"$folder/statuses" ;;
*) exit $status ;;
esac
