#!/usr/bin/env bats
# Wrong input gets one message, status 2, and nothing on the disk.

load helpers
load checks

@test "a missing or unknown command" {
  refuses "command must come first" "$PHASON"
  refuses "command must come first" "$PHASON" -base 5/3 solve
  refuses "Did you mean solve?" "$PHASON" slove -base 5/3
  refuses "not a command" "$PHASON" frobnicate -help
}

@test "a base that is missing, malformed, zero or too large" {
  refuses "needs a base" solve
  refuses "-base needs a value" solve -base -mu 0,0,0
  for base in 8:5 5/3x 5/3x3/2x2/1 1.5/1 0/0 5/3x0/0 100000/61803 99999999999999999999/1; do
    refuses "$base" solve -base "$base"
  done
}

@test "an unknown tiling" {
  refuses "canonical-cell" solve -base 2/1 -tiling canonical
}

@test "a misspelt option, with the nearest" {
  refuses "-bsae is not an option. Did you mean -base?" solve -bsae 8/5 x 5/3
  refuses "Did you mean -cell_energy?" solve -base 8/5 --cell-energy=0,0,0,1
  refuses "Did you mean -out?" solve -base 8/5 -output here
  refuses "Did you mean -eps_nev?" solve -base 8/5 -eps_nevv 3
  refuses "Did you mean -log_view?" solve -base 8/5 -log_veiw
  refuses "-help lists them" solve -base 8/5 -zzzzzz
  PETSC_OPTIONS="-muu 0,0,1" refuses "(in PETSC_OPTIONS)" solve -base 8/5
}

@test "a stray word" {
  refuses '"5/3" belongs to no option' solve 5/3
  refuses '"3/2" after -base' solve -base 5/3 3/2
  refuses "commas" solve -base 5/3 -mu 0 0 1
  refuses "-portable maybe" solve -base 5/3 -portable maybe
}

@test "a value that is not a finite number" {
  for value in nan -inf 1e999 abc ""; do
    refuses "\"$value\" in -mu" solve -base 5/3 -mu "$value,0,0"
  done
  refuses "not a finite number" solve -base 5/3 -cell_energy 0,0,0,inf
}

@test "a list of the wrong length" {
  refuses "needs 3 numbers" solve -base 5/3 -mu 0.01,0
  refuses "needs 3 numbers" solve -base 5/3 -mu 0,1,0,0
  refuses "needs 4 numbers" solve -base 5/3 -cell_energy 0,0,1
  refuses "-mu needs a value" solve -base 5/3 -mu
}

@test "a bad value for an option of PETSc or SLEPc" {
  refuses "-eps_nev abc" solve -base 8/5 -eps_nev abc -eps_tol 1e-12
  refuses "-eps_nev 0" solve -base 8/5 -eps_nev 0 -eps_monitor :monitor.txt
  refuses "-eps_nev needs a value" solve -base 8/5 -eps_nev
  refuses "-eps_tol nan" solve -base 8/5 -eps_tol nan
  refuses "-eps_type nosuch" solve -base 8/5 -eps_type nosuch
  refuses "-pc_type nosuch" solve -base 8/5 -pc_type nosuch
  refuses "-log_view :FILE" solve -base 8/5 -log_view log.txt
  refuses "maybe" solve -base 8/5 -malloc_debug maybe
}

@test "refused input leaves no PETSc log either" {
  refuses "needs 3 numbers" solve -base 5/3 -mu 1 -log_view :log.txt
}

@test "an options file that is missing, binary, endless or wrong" {
  refuses "options file none.opts: No such file" solve -options_file none.opts
  refuses "Is a directory" solve -options_file .
  printf 'a binary file\0of some kind' >binary.opts
  refuses "not text" solve -options_file binary.opts
  echo "-options_file loop.opts" >loop.opts
  refuses "nested" solve -options_file loop.opts
  printf -- '-base 5/3\r\n\r\n-muu 0,0,1\r\n' >typo.opts
  refuses "-muu (line 3 of typo.opts) is not an option" solve -options_file typo.opts
  echo "base 5/3" >bare.opts
  refuses '"base" (line 1 of bare.opts)' solve -options_file bare.opts
}

@test "an -out that cannot be a folder is refused before the search" {
  touch file
  refuses "is a file" solve -base 8/5 -out file
  refuses "Not a directory" solve -base 8/5 -out file/below
  refuses "too long" solve -base 8/5 -out "new/$(printf 'x%.0s' {1..300})"
  refuses "Cannot write to /proc/run" solve -base 8/5 -out /proc/run
}

@test "on several ranks there is still one message" {
  refuses "Did you mean -base?" on_ranks 3 solve -bsae 5/3
  refuses "options file none.opts" on_ranks 3 solve -options_file none.opts
  refuses "-eps_type nosuch" on_ranks 2 solve -base 5/3 -eps_type nosuch
  refuses "8:5" on_ranks 2 solve -base 8:5
}
