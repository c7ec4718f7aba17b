#!/usr/bin/env bats
# What PETSc's -log_view and an MPI profiler see of a run.

load helpers
load checks

@test "a preloaded profiler sees the calls that the stages count" {
  if [[ -n ${PHASON_SANITIZED:-} ]]; then skip "the sanitizers must be loaded first"; fi
  cat >profiler.c <<'END'
#include <mpi.h>
#include <stdio.h>
static long calls;
int MPI_Alltoall(const void *in, int sent, MPI_Datatype from, void *out, int got, MPI_Datatype to,
                 MPI_Comm comm) {
  calls++;
  return PMPI_Alltoall(in, sent, from, out, got, to, comm);
}
int MPI_Finalize(void) {
  fprintf(stderr, "profiled %ld\n", calls);
  return PMPI_Finalize();
}
END
  "${MPICC:-mpicc}" -shared -fPIC -o profiler.so profiler.c
  launch 2 env LD_PRELOAD="$PWD/profiler.so" "$PHASON" solve -base 3/2 -out run 2>log
  # Each round of an exchange makes one such call, on each rank. In the solver, some are one rank's alone.
  rounds=$(jq '[.run.stages[] | select(.name != "solve") | .rounds] | add' run/results.json)
  [[ $rounds -gt 0 && $(awk -v least="$rounds" '$1 == "profiled" && $2 >= least' log | wc -l) -eq 2 ]]
  jq -e --argjson rounds "$rounds" '[.run.stages[].collectives] | add >= 2 * $rounds' run/results.json
}

@test "-log_view counts every event in some run" {
  on_ranks 2 solve -base 5/3x6/4 -out plain -log_view >log
  solve -base 5/3 -mu 0,0,0.15 -out frozen -log_view >>log
  "$PHASON" sample -base 3/2 -walkers 100 -target_error 0.2 -out sampled -log_view >>log
  mapfile -t events < <(sed -n 's/.*\[EVENT_[A-Z_]*\] = "\(.*\)".*/\1/p' "$PHASON_ROOT/src/base/log_events.c")
  [[ ${#events[@]} -eq $(grep -c '^  EVENT_.*,$' "$PHASON_ROOT/include/phason/base/log_events.h") ]]
  for event in "${events[@]}"; do
    echo "$event"
    grep -qE "^$event +[1-9]" log
    grep -qF "\`$event\`" "$PHASON_ROOT/docs/guide/profiling.md"
  done
}
