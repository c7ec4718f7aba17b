#!/usr/bin/env bats
# The site file, as people save and type it.
# shellcheck disable=SC2016,SC2030,SC2031,SC2088,SC1112
load helpers
load jobs

setup() {
  leave_outer_job
  cd "$BATS_TEST_TMPDIR" || return
  mkdir bin
  printf '%s\n' '#!/bin/sh' 'printf "<%s>" "$@"' >bin/sbatch
  chmod +x bin/sbatch
  PATH=$PWD/bin:$PATH
}

# submits WORDS: sbatch gets just these before the script, and nothing else is said.
submits() {
  run -0 "$JOBS/submit.sh" exact.sbatch
  [[ $output == "$1<$(realpath "$JOBS")/exact.sbatch>" ]]
}

# refused LINE CAUSE
refused() {
  site '# mine' "$1" MAX_REQUEUES=5
  run -2 "$JOBS/submit.sh" exact.sbatch
  [[ $output == *"$PHASON_SITE, line 2"* && $output == *"$2"* ]]
}

@test "a site file reads the same however it was saved" {
  site ''
  printf 'ACCOUNT=phys\r\nSBATCH_OPTIONS=(--comment="$(basename "${BASH_SOURCE[0]}")")\r\nPARTITION=long' >text
  for encoding in UTF-8 UTF-16LE UTF-16BE UTF-32LE; do
    for mark in '' '\xef\xbb\xbf'; do
      { printf %b "$mark" && cat text; } | iconv -f UTF-8 -t $encoding >"$PHASON_SITE"
      submits '<--account=phys><--partition=long><--comment=my site.sh>'
    done
  done
  sed 's/^ACCOUNT=/&phys/; s/$/\r/' "$JOBS/site.sh" >"$PHASON_SITE"
  submits '<--account=phys>'
  PHASON=$MOCK run -0 bash "$JOBS/exact.sbatch"
  cp -R "$JOBS" jobs && mv "$PHASON_SITE" jobs/site.sh
  PHASON_SITE='' JOBS=$PWD/jobs submits '<--account=phys>'
}

@test "slips with one meaning are read as meant" {
  site 'ACCOUNT = “phys” # Bob’s' 'PARTITION= ‘long’' 'declare -a SBATCH_OPTIONS = (“--comment=a b”, --output=~/log)'
  submits "<--account=phys><--partition=long><--comment=a b><--output=$HOME/log>"
  site 'SBATCH_OPTIONS="(--qos=long --exclusive)"'
  HOME=$PWD PHASON_SITE='~/my site.sh' submits '<--qos=long><--exclusive>'
  ln -s "$MOCK" mine
  site 'PHASON="~/mine"' 'MODULES="gcc, mpi"' 'LAUNCHER_OPTIONS=""' 'module() { printf "<%s>" "$@" >loaded; }'
  HOME=$PWD run -0 bash "$JOBS/exact.sbatch"
  [[ $(<loaded) == '<load><gcc><mpi>' && -e calls.0 ]]
}

@test "a site file is still a script" {
  site 'set -eu' 'PHASON=true' '$PHASON -version' 'margin=2' 'MARGIN_SECONDS=$((60 * margin))' \
    'account=phys' 'export OMP_STACKSIZE=1G' 'PARTITION= ACCOUNT=$account' 'if true; then' \
    '  SBATCH_OPTIONS=("--comment=Bob’s job"' '    --mem=0)' 'fi' 'MAX_REQUEUES=$((2 * 3)) # six'
  submits '<--account=phys><--comment=Bob’s job><--mem=0>'
  site QUEUE=long
  run -0 "$JOBS/submit.sh" exact.sbatch
  [[ $output == *'warning: '*'line 1: QUEUE is not a setting'* ]]
}

@test "other slips are refused with the file, the line and the cause" {
  refused ACOUNT=phys 'Did you mean ACCOUNT?'
  refused 'export partition = long' 'Did you mean PARTITION?'
  refused 'SBATCH_OPTS=(--mem=0)' 'Did you mean SBATCH_OPTIONS?'
  refused 'ACCOUNT=phys MARGIN=60' 'Did you mean MARGIN_SECONDS?'
  refused 'ACCOUNT: phys' 'Write ACCOUNT=VALUE'
  refused 'setenv ACCOUNT phys' 'Write ACCOUNT=VALUE'
  refused 'ACCOUNT=my group' 'has a blank'
  refused 'PARTITION=(short long)' 'not a list'
  refused 'MODULES=gcc mpi' 'MODULES=(one two)'
  refused 'ACCOUNT="phys' 'not valid bash'
  refused 'MODULES=(gcc mpi' 'not valid bash'
  refused 'SBATCH_OPTIONS=(–exclusive)' 'typeset dash'
  refused 'LAUNCHER="srun --mpi=pmix"' LAUNCHER_OPTIONS
  refused '```bash' 'code fence'
  refused ACCOUNT=phys. 'full stop'
  refused ACCOUNT=ｐhys full-width
  refused '$ACCOUNT=phys' 'Write ACCOUNT=VALUE'
  refused 'MODULES="(gcc) # mine"' 'comment inside'
  refused 'SBATCH_OPTIONS=(exclusive)' dashes
  refused MARGIN_SECONDS=1,5 'not a whole number'
}
