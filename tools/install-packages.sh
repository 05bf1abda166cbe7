#!/usr/bin/env bash
# Usage: install-packages.sh GROUP...
# Installs what is missing of those groups of packages.txt. On a system that is not Debian or one of
# its kind, it prints what the groups need and exits with status 3.
set -euo pipefail
list=$(dirname -- "${BASH_SOURCE[0]}")/packages.txt

is_debian() {
  grep -qsE '^ID(_LIKE)?=.*debian' /etc/os-release && command -v apt-get >/dev/null
}

is_installed() {
  dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null |
    grep -x installed >/dev/null
}

# Debian starts a daemon as it installs it, and again at each boot. The tests start their own.
install_without_services() {
  local policy=/usr/sbin/policy-rc.d package
  if [[ ! -e $policy ]]; then
    trap 'rm -f /usr/sbin/policy-rc.d' EXIT
    printf '#!/bin/sh\nexit 101\n' >"$policy"
    chmod +x "$policy"
  fi
  apt-get update || echo "Some package lists could not be updated. Trying with the others."
  DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends "$@"
  for package; do
    if [[ -e /etc/init.d/$package ]]; then update-rc.d "$package" disable; fi
  done
}

needed=()
purposes=()
while read -r group package purpose; do
  if [[ -n $group && " $* " == *" $group "* && " ${needed[*]-} " != *" $package "* ]]; then
    needed+=("$package")
    purposes+=("$purpose (on Debian: $package)")
  fi
done <"$list"

if ! is_debian; then
  echo "This is not Debian, so install these with your system's package manager:"
  printf '  %s\n' "${purposes[@]}"
  exit 3
fi

missing=()
for package in "${needed[@]}"; do is_installed "$package" || missing+=("$package"); done
((${#missing[@]})) || exit 0

if ((EUID == 0)); then
  echo "Installing the missing Debian packages: ${missing[*]}"
  install_without_services "${missing[@]}"
  exit
fi
echo "These Debian packages are missing, and installing them needs root: ${missing[*]}"
if ! command -v sudo >/dev/null || ! sudo bash -- "${BASH_SOURCE[0]}" "$@"; then
  echo "They could not be installed. Run this as root, and then try again:"
  echo "  apt-get update && apt-get install --no-install-recommends ${missing[*]}"
  exit 1
fi
