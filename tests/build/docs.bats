#!/usr/bin/env bats
# The manual: its links, in the tree and in an installed copy, its options and its tutorial.
bats_require_minimum_version 1.5.0
load helpers

setup() { enter_small_project; }

check_links() { "${PYTHON:-/usr/bin/python3}" "$PHASON_ROOT/tests/build/links.py" "$1"; }

@test "a link to a missing file or heading is found" {
  # shellcheck disable=SC2016 # the backquotes are Markdown's
  printf '%s\n' '# A title, with `code`' '[a](#a-title-with-code) [b](../config) [c](https://host/)' \
    '```' '# A comment' '[d](in-code.md)' '```' >docs/page.md
  check_links .
  printf '%s\n' '[e](docs/none.md) [on two' 'lines](docs/page.md#a-comment)' >README.md
  run -1 check_links .
  [[ ${#lines[@]} == 2 && ${lines[0]} == *none.md*'no file' && ${lines[1]} == *a-comment*'no heading' ]]
}

@test "every link in the docs leads somewhere" {
  check_links "$PHASON_ROOT"
}

@test "so does every page that the code, the job scripts and the examples name" {
  cd "$PHASON_ROOT"
  run -0 grep -rhoE 'docs/[a-z/-]+[.]md' src include jobs config scripts benchmarks Makefile
  ls "${lines[@]}"
}

@test "so does every link in an installed copy, which replaces the pages of an earlier one" {
  local stage=$BATS_TEST_TMPDIR/stage
  make install DESTDIR="$stage" PREFIX='/opt/my tools'
  rm -r docs
  cp -R "$PHASON_ROOT"/{docs,*.md} .
  make install DESTDIR="$stage" PREFIX='/opt/my tools'
  mv "$stage/opt/my tools" ../moved
  check_links ../moved/share/doc/phason
  diff -r docs ../moved/share/doc/phason/docs
}

@test "the index leads to every page" {
  cd "$PHASON_ROOT/docs"
  for page in */*.md; do grep -qF "($page)" README.md; done
  cd reference/formats
  for page in *.md; do [[ $page == README.md ]] || grep -qF "($page" README.md; done
}

@test "no option is defined twice" {
  cd "$PHASON_ROOT/docs"
  # shellcheck disable=SC2016 # the backquotes are Markdown's
  run -0 grep -rho '^| `-[a-z0-9_]\+[ `]' --include='*.md' .
  [[ $output == *-base* && -z $(tr -d ' `' <<<"$output" | sort | uniq -d) ]]
}

@test "the tutorial's first runs print what it shows" {
  # shellcheck disable=SC2016 # the backquotes are Markdown's
  block() { sed -n '/^## 2/,/^## 4/p' "$PHASON_ROOT/docs/guide/tutorial.md" | sed -n "/^\`\`\`$1/,"'/^```$/{/^```/!p}'; }
  PATH=$(dirname "$PHASON"):$PATH bash -e <(block sh) >printed
  [[ $(block text) == *stiffness* ]]
  run -1 grep -vxFf printed <(block text)
}
