#!/usr/bin/env bash
# Usage: scripts/setup.sh GROUP...
# Installs Debian's packages for the needs in config/packages.txt that are not met. If all are met,
# by whatever means, the system is left alone.
set -u
# shellcheck source=scripts/libraries.sh
source "$(dirname "$0")/libraries.sh"

# Fills `problems`, and `wanted` with the packages that would solve them.
survey() {
  local check packages words
  problems=() wanted=()
  start_search
  while read -r check packages; do
    find_need "$check" "$packages" && continue
    problems+=("$problem")
    read -ra words <<<"$packages"
    [[ -n $own ]] || wanted+=("${words[@]}")
  done < <(needs "$@")
}

install_packages() {
  local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=300)
  command -v apt-get >/dev/null || return
  if [[ $(id -u) != 0 ]]; then
    command -v sudo >/dev/null || return
    # Only a terminal can answer a request for a password.
    if [[ -t 0 ]]; then apt=(sudo "${apt[@]}"); else apt=(sudo -n "${apt[@]}"); fi
  fi
  echo "phason: installing $*" >&2
  # One unreachable source fails the update, though the others may have all that is needed.
  "${apt[@]}" update >&2
  "${apt[@]}" install -y --no-install-recommends "$@" >&2
}

survey "$@"
if ((${#wanted[@]})); then
  install_packages "${wanted[@]}" && survey "$@"
fi
((${#problems[@]})) || exit 0
printf 'phason: %s\n' "${problems[@]}" >&2
exit 1
