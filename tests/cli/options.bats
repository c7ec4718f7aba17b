#!/usr/bin/env bats
# The ways in which options may be written.

load helpers
load checks

@test "help and version do no work" {
  for ask in -help --help -h help "help solve" "solve -base 8/5 -help intro"; do
    # shellcheck disable=SC2086 # some are several words
    run -0 "$PHASON" $ask
    [[ $output == Usage:*solve*-cell_energy* && $output != *-eps_ncv* ]]
  done
  run -0 on_ranks 2 solve -help
  [[ $output == *-eps_ncv*-ksp_rtol* && $(grep -c Usage: <<<"$output") -eq 1 ]]
  run -0 "$PHASON" --version
  [[ $output =~ ^phason\ [0-9]+\.[0-9]+ && $output == *slepc* ]]
  [[ -z $(ls -A) ]]
}

@test "every option in the help is in the docs" {
  options=$("$PHASON" -help | grep -o '^  -[a-z0-9_]*')
  [[ $options == *-base* ]]
  for option in $options; do grep -q "^| \`${option}[ \`]" "$PHASON_ROOT/docs/reference/options.md"; done
}

@test "each spelling of a base is the same problem, in the same folder" {
  solve -base 3/2x2/1
  solve -base 3/2 x 2/1
  solve --base 3/2X2/1
  solve --base=3/2×2/1
  solve -base "3/2 × 2/1" -mu -0,0,0.0 -tiling canonical-cell
  [[ $(ls runs) == solve_3-2x2-1 ]]
}

@test "an options file reads the same however it was saved" {
  problem='{"base": "3/2x2/1", "mu": [-0.01, 0, 0.02]}'
  printf '# a tower\n\n\t-base\t3/2 × 2/1  # a rectangle\n--mu=-0.01, 0, 2e-2' >plain
  sed 's/$/\r/' plain >crlf
  { printf '\xef\xbb\xbf' && cat crlf; } >marked
  iconv -f UTF-8 -t UTF-16LE marked >little
  iconv -f UTF-8 -t UTF-16BE plain >big
  for file in plain crlf marked little big; do poses "$problem" -options_file "$file"; done
}

@test "the command line wins over files, and files over PETSC_OPTIONS" {
  mkdir "my options"
  echo "-base 3/2 -mu 0,0,1 -cell_energy 0,0,0,1" >"my options/inner"
  printf -- '-options_file inner\n-mu 0,0,0.25\n' >"my options/outer"
  PETSC_OPTIONS="-mu 0,0,2 -portable" poses '{"base": "2/1", "mu": [0, 0, 0.25], "cell_energy": [0, 0, 0, 1]}' \
    -base 2/1 -options_file "my options/outer"
  [[ $(jq -r .run.options posed/results.json) == *-portable* ]]
}

@test "the files in config work" {
  for file in "$PHASON_ROOT"/config/*.opts; do poses '{"base": "3/2"}' -options_file "$file" -base 3/2; done
}

@test "options of PETSc and SLEPc take effect, also from a file" {
  echo "-log_view -eps_nev 3" >petsc.opts
  run -0 solve -base 5/3 -out run -options_file petsc.opts -eps_converged_reason \
    -ksp_type gmres -ksp_gmres_restart 200 -sub_pc_type jacobi -memory_view
  [[ $output == *"Linear eigensolve converged"*eigenvalue*modulus*"PETSc Performance Summary"* ]]
  jq -e '.eigenvalues | length >= 3 and (.[0].real - 1 | fabs) < 1e-9 and .[1].real < 1' run/results.json
}

@test "a locale with a decimal comma changes nothing" {
  localedef -i de_DE -f ISO-8859-1 "$PWD/de_DE" || skip "there is no source for a German locale"
  [[ $(LOCPATH=$PWD LC_ALL=de_DE locale decimal_point) == , ]]
  solve -base 3/2 -mu 0,0,0.01 -out plain >plain.txt
  LOCPATH=$PWD env LC_ALL=de_DE "$PHASON" solve -base 3/2 -mu 0,0,0.01 -eps_nev 1 >german.txt
  cmp plain.txt german.txt
  agrees 0 "$(physics plain/results.json)" runs/solve_3-2_mu_0,0,0.01/results.json
}
