#!/usr/bin/env bats
# The matrix as PETSc's users see it: their options, its partition, and -save_matrix.

load helpers
load checks

# Its best component is too large to go to one rank.
SPREAD=5/3x6/4

setup_file() {
  "$PHASON" solve -base "$SPREAD" -out "$BATS_FILE_TMPDIR/spread" >/dev/null 2>&1
  "$PHASON" solve -base 5/3 -out "$BATS_FILE_TMPDIR/small" >/dev/null 2>&1
}

# again NAME RANKS ARGS...: solves one of those two again, to the same results.
again() {
  rm -rf run
  on_ranks "$2" solve -base "$(jq -r .base "$BATS_FILE_TMPDIR/$1/results.json")" \
    -graph "$BATS_FILE_TMPDIR/$1" -out run "${@:3}" >log 2>errors
  cat errors
  if grep -q 'no effect' errors; then return 1; fi
  agrees 1e-8 "$(physics "$BATS_FILE_TMPDIR/$1/results.json")" run/results.json
}

# The bytes of PETSc's own scatters in the solve stage, for each of them.
scattered() { awk '$1 == "VecScatterBegin" { bytes = $8 * $9 / $2 } END { print int(bytes) }' log; }

@test "SLEPc gets an MPIAIJ matrix, with the polynomial as its transform" {
  again spread 2 -mat_view ::ascii_info -eps_view
  rows=$(jq -e '.matrix | select(.type == "mpiaij") | .rows' run/results.json)
  grep -A1 'type: mpiaij' log | grep -q "rows=$rows, cols=$rows"
  grep -A1 '^ST Object' log | grep -q 'type: shell'
  jq -e '.matrix.type == "seqaij"' "$BATS_FILE_TMPDIR/spread/results.json"
}

@test "other transforms, methods and preconditioners give the same results" {
  again small 1 -st_type sinvert -pc_type lu -eps_view -ksp_view
  grep -q 'type: sinvert' log
  grep -q 'type: lu' log
  again small 1 -st_type shift -pc_type ilu -eps_nev 3
  again small 1 -eps_harmonic
  again spread 2 -eps_type gd
  again small 1 -eps_type arnoldi -pc_type sor -mat_type baij
  jq -e '.matrix.type == "seqbaij"' run/results.json
  again spread 2 -pc_type bjacobi -mat_type sell
  jq -e '.matrix.type == "mpisell"' run/results.json
}

@test "choices that cannot work are refused before the search" {
  refuses "-mat_type" solve -base 8/5 -mat_type sbaij
  refuses "-mat_partitioning_type nosuch" solve -base 8/5 -mat_partitioning_type nosuch
  refuses "-pc_*" on_ranks 2 solve -base 8/5 -pc_type ilu
}

@test "partitioning cuts what a product fetches" {
  again spread 3 -log_view -mat_partitioning_type current
  by_hash=$(scattered)
  again spread 3 -log_view
  echo "$by_hash bytes a scatter by hash, $(scattered) partitioned"
  ((10 * $(scattered) < 6 * by_hash && $(scattered) > 0))
  again spread 3 -mat_partitioning_type average
}

@test "a partitioning package works, or is refused before any work" {
  again spread 2 -mat_partitioning_type ptscotch || {
    grep -q '^phason: .*-mat_partitioning_type' errors && [[ ! -e run ]]
  }
}

@test "the manual's scripts read the saved matrix, and get phason's results" {
  # shellcheck disable=SC2016 # the backquotes are Markdown's
  sed -n '/^```python/,/^```$/{/^```/!p}' "$PHASON_ROOT/docs/guide/matrix.md" >script.py
  cat >>script.py <<'END'
import json
results = json.load(open("runs/five/results.json"))
close = lambda found, wanted: np.testing.assert_allclose(found, wanted, rtol=1e-8)
close(probability.sum(), 1)
close(probability @ data["tiles"] / volume, results["tile_density"])
close(abs(area * probability @ data["shift"][:, 2] / volume), abs(results["strain"][2]))
close(product, data["right"])
close(np.bincount(column, value * data["left"][row], rows), data["left"])
assert (rows, entries) == (results["matrix"]["rows"], results["matrix"]["entries"])
with h5py.File("runs/five/eigenvectors.h5") as file:
    facts = dict(file.attrs)
close(data["weight"], np.exp(-area * (facts["s"] * data["rise"] + data["shift"] @ facts["mu"])
                             - data["tiles"] @ facts["cell_energy"]))
END
  for problem in 5/3 "$SPREAD -mu 0.004,0,0.01 -cell_energy 0.1,0,0,0"; do
    rm -rf runs
    # shellcheck disable=SC2086
    on_ranks 3 solve -base $problem -save_matrix -out runs/five
    "${PYTHON:-/usr/bin/python3}" script.py
  done
}

@test "the stored file has every dataset that a new one has, and no more" {
  solve -base 3/2 -save_matrix -out run
  diff <(h5ls "$PHASON_ROOT/tests/data/eigenvectors-v1.h5") <(h5ls run/eigenvectors.h5)
}

@test "a long solve of a small component keeps the time limit, on every rank" {
  ends_with 75 "time limit" on_ranks 2 solve -base 5/3 -out run -eps_nev 1500 -time_limit 1
  # On a slow machine it takes more runs to reach the spectrum, and each must finish some phase.
  for _ in {1..20}; do
    run on_ranks 2 solve -base 5/3 -out run -eps_nev 1500 -time_limit 0.1
    [[ $status -eq 75 ]] || break
  done
  ends_with 1 "too short for the eigenvalues" on_ranks 2 solve -base 5/3 -out run -eps_nev 1500 -time_limit 0.1
}
