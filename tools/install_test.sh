#!/usr/bin/env bash
# Installs the monitor in both ways that a user would, outside the checkout, and
# runs the demo of each. Run it from the repository's root.
set -euo pipefail

checkout=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# expect PATTERN COMMAND... runs a command, and fails unless it prints the pattern.
expect() {
  local printed
  printed=$("${@:2}")
  grep -m1 -E "$1" <<<"$printed" || { echo "${*:2} did not print $1" >&2; exit 1; }
}

run_demo() {
  expect '^2015-01-15 +EURCHF +violation' "$1" demo --exit
}

echo "From an archive:"
bash tools/dist.sh "$scratch" v0.0.0-test "$(go env GOOS)/$(go env GOARCH)"
cd "$scratch"
shasum -a 256 --check SHA256SUMS
tar -xzf tailwatch_*.tar.gz
expect '^tailwatch v0\.0\.0-test ' tailwatch_*/monitor version
run_demo tailwatch_*/monitor

echo "From a fresh clone:"
git -c advice.detachedHead=false clone --quiet --depth 1 "file://$checkout" clone
if grep -E '^(replace|exclude)' clone/go.mod; then
  echo "With this in go.mod, 'go install PACKAGE@VERSION' is refused." >&2
  exit 1
fi
GOBIN=$scratch/bin go -C clone install ./cmd/monitor
rm -rf clone
run_demo bin/monitor
