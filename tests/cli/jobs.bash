# shellcheck shell=bash
# Shared by the tests of the job scripts.

JOBS=$PHASON_ROOT/jobs
MOCK=$PHASON_ROOT/tests/cli/jobs_mock.sh
export JOBS MOCK

# The tests may themselves run in a job, whose cluster they must leave alone.
leave_outer_job() {
  unset "${!SLURM_@}" "${!SBATCH_@}" "${!SQUEUE_@}" "${!SCANCEL_@}" PHASON_SITE PHASON_JOBS RANKS KEEP
}

# site LINE...: writes the site file of this test.
site() {
  export PHASON_SITE="$BATS_TEST_TMPDIR/my site.sh"
  printf '%s\n' "$@" >"$PHASON_SITE"
}

# eventually COMMAND...: waits until it succeeds, and shows the logs if it never does.
eventually() {
  local deadline=$((SECONDS + ${PHASON_TEST_TIMEOUT:-120}))
  until "$@"; do
    if ((SECONDS > deadline)); then
      echo "never happened: $*"
      find . -name '*.log' -exec tail -n 40 -v {} +
      return 1
    fi
    sleep 0.2
  done
}

# right_answer BASE FILE
right_answer() {
  agrees 1e-7 "$(jq -c --arg base "$1" '.towers[] | select(.options.base == $base) | del(.options)' \
    "$PHASON_ROOT/tests/data/reference.json")" "$2"
}
