#!/usr/bin/env bash
# Stands in for each rank of phason. The words of MOCK_RUNS say what its runs do in turn, and the
# last is repeated:
#   done, fail   exits with 0 or 1      stop   saves and exits with 75
#   stuck        the same, no further   wait   saves and exits with 75 after a signal to any rank
#   late         the same, but is not ready for signals before there is a file named "go"
# It notes its arguments in calls.RANK, and makes started, ready.RANK and saved.RUN on its way.
if [[ $1 == -help ]]; then
  printf '  %s  a command\n' solve ${MOCK_COMMANDS:+"$MOCK_COMMANDS"}
  exit
fi
rank=${OMPI_COMM_WORLD_RANK:-$SLURM_PROCID}
echo "$*" >>"calls.$rank"
run=$(wc -l <"calls.$rank")
read -ra runs <<<"${MOCK_RUNS:-done}"
action=${runs[run - 1]:-${runs[-1]}}
place=$run

wait_for() {
  until [[ -e $1 ]] || ((SECONDS > 100)); do sleep 0.1; done
}

case $action in
done) exit 0 ;;
fail) exit 1 ;;
stuck) place=0 ;;
wait | late)
  touch started
  if [[ $action == late ]]; then wait_for go; fi
  trap 'touch "signalled.$run"' USR1 TERM
  touch "ready.$rank"
  wait_for "signalled.$run"
  # Longer than mpirun would wait by itself.
  for _ in {1..25}; do sleep 0.1; done
  ;;
esac
if ((rank == 0)); then
  echo "saved run/checkpoint-search-00000$run.h5  $place surfaces  $run.0 MB in 0.$run s" >&2
  touch "saved.$run"
fi
wait_for "saved.$run"
# The ranks of a real run do not all end at once either.
if ((rank)); then sleep 0.3; fi
exit 75
