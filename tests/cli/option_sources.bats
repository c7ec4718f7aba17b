#!/usr/bin/env bats
# Options from YAML files and petscrc, and paths and variables wherever they are written.
# shellcheck disable=SC2016,SC2088,SC2154 # $ and ~ are for phason to fill in; bats' run sets stderr

load helpers
load checks

@test "several YAML files all count" {
  echo "mu: [0, 0, 0.01]" >field.yaml
  echo "eps_tol: 1e-12" >solver.yaml
  solve -base 3/2 -options_file field.yaml -options_file solver.yaml -out run
  agrees 1e-5 '{"mu": [0, 0, 0.01], "entropy_per_volume": 0.0102594}' run/results.json
  [[ $(jq -r .run.options run/results.json) == *"-eps_tol 1e-12"* ]]
}

@test "YAML and other files nest, and an overruled value is named" {
  mkdir set
  echo "-options_file outer.yml" >set/first.opts
  printf 'options_file: [base.opts]\n$$: !include energy\nmu: [0, 0, 1]\n' >set/outer.yml
  echo "-base 2/1" >set/base.opts
  echo "cell: {energy: [0, 0, 0, 0.5]}" >set/energy
  printf 'field: &field {mu: [0, 0, 0.25]}\n<<: *field\n' >second.yaml
  poses '{"base": "2/1", "mu": [0, 0, 0.25], "cell_energy": [0, 0, 0, 0.5]}' \
    -options_file set/first.opts -options_file_yaml second.yaml
  echo "-mu 0,0,0.5" >field.opts
  PETSC_OPTIONS_YAML="base: 2/1" run -0 poses '{"base": "2/1", "mu": [0, 0, 0.5]}' \
    -options_file field.opts -options_file second.yaml
  [[ $output == *"-mu (line 1 of second.yaml) is ignored"*"(line 1 of field.opts)"* ]]
}

@test "a YAML file reads the same however it was saved or named" {
  printf 'base: 2/1\r\nmu: [0, 0, 0.01]\r\ncell_energy: [0, 0, 0, 0.5]\r\neps_tol: 1.0e-12\r\n' >RUN.YAML
  { printf '\xef\xbb\xbf' && cat RUN.YAML; } >marked.txt
  iconv -f UTF-8 -t UTF-16 RUN.YAML >wide.yaml
  for file in RUN.YAML marked.txt wide.yaml; do
    poses '{"base": "2/1", "mu": [0, 0, 0.01], "cell_energy": [0, 0, 0, 0.5]}' -options_file "$file"
  done
}

# second_line TEXT MESSAGE: a YAML file is refused for its second line.
second_line() {
  printf 'base: 3/2\n%b\nportable:\n' "$1" >run.yaml
  refuses "$2" solve -options_file run.yaml
  [[ $stderr == *"(line 2 of run.yaml)"* ]]
}

@test "a fault in YAML has its file, line and cause" {
  second_line 'cell-energy: [0, 0, 0, 0.5]' "Did you mean -cell_energy?"
  second_line '\tmu: 0,0,0.01' "starts with a tab"
  second_line 'mu: [0, 0, 0.01' "flow sequence"
  second_line '```' "Markdown"
  second_line 'field: [0, 0, 0.01]' "not an option"
  second_line '# caf\xe9 au lait' "UTF-8"
  second_line 'mu: [0,01, 0]' "decimal comma"
  second_line 'mu: {z: 0.01}' "Use -mu"
  second_line 'time_limit: soon' "not a time"
  second_line 'eps_type: nosuch' "refused by the solver"
  second_line 'base: 8:5' "not a base"
  refuses "(line 2 of run.yaml)" on_ranks 2 solve -options_file run.yaml
}

@test "a note in YAML is named, and does no harm" {
  printf 'version: 1\ntitle: first try\nbase: 2/1\n' >run.yaml
  run -0 poses '{"base": "2/1"}' -options_file run.yaml
  [[ $output == *"-title (line 2 of run.yaml)"*"-version (line 1 of run.yaml)"* ]]
}

@test "a target in YAML wins over that of the job script" {
  echo "target_error: 0.25" >run.yaml
  PHASON=$PHASON bash "$PHASON_ROOT/jobs/sample.sbatch" -base 2/1 -walkers 50 -out plain
  PHASON=$PHASON bash "$PHASON_ROOT/jobs/sample.sbatch" -base 2/1 -walkers 50 -out own -options_file run.yaml
  [[ $(jq -r .run.options plain/results.json) == *"-target_error 0.005"* ]]
  [[ $(jq -r .run.options own/results.json) == *"-target_error 0.25"* ]]
}

@test "a petscrc is checked too, and may hold other programs' options" {
  mkdir home
  printf '\xef\xbb\xbf-mu 0,0,1\r\n-cell_energy 0,0,0,1\r\n-nu 0.3\r\n' >home/.petscrc
  echo "-mu 0, 0, 0.25" >.petscrc
  HOME=$PWD/home run -0 poses '{"mu": [0, 0, 0.25], "cell_energy": [0, 0, 0, 1]}' -base 2/1
  [[ $output == *"-nu (line 3 of "*"had no effect"* ]]
  echo "-cell-energy 0,0,0,1" >petscrc
  refuses "(line 1 of petscrc) is not an option. Did you mean -cell_energy?" solve -base 2/1
  poses '{"mu": [0, 0, 0]}' -base 2/1 -skip_petscrc
}

@test "a path leads to the folder that was meant" {
  mkdir home
  export HOME=$PWD/home PLACE=$PWD/scratch
  printf -- '-base 2/1\n-out ~/towers/a\n' >home/tilde.opts
  solve --options_file=~/tilde.opts
  printf -- '-options_file ${HOME}/tilde.opts\n-out runs/try#2\n-graph ~/towers/a\n' >hash.opts
  solve -options_file hash.opts
  echo 'out: $PLACE/b' >variable.yaml
  solve -base 2/1 -options_file variable.yaml
  [[ -f home/towers/a/results.json && -f runs/try#2/results.json && -f scratch/b/results.json ]]
  "$PHASON" info '~/towers/a'
  [[ ! -e '~' ]]
  PLACE='' refuses "(line 1 of variable.yaml) has the variable PLACE" solve -base 2/1 -options_file variable.yaml
}
