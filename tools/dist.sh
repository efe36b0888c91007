#!/usr/bin/env bash
# dist.sh FOLDER VERSION OS/ARCH... builds an archive for each platform, and
# SHA256SUMS. Run it from the repository's root.
set -euo pipefail

version=$2
mkdir -p "$1"
out=$(cd "$1" && pwd)
shift 2
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

archives=()
for platform; do
  os=${platform%/*} arch=${platform#*/}
  name=tailwatch_${version}_${os}_$arch
  mkdir "$stage/$name"
  CGO_ENABLED=0 GOOS=$os GOARCH=$arch go build -trimpath -ldflags "-s -w -X main.version=$version" -o "$stage/$name/" ./cmd/monitor
  cp LICENSE NOTICE README.md "$stage/$name"
  if [[ $os == windows ]]; then
    archives+=("$name.zip")
    (cd "$stage" && python3 -m zipfile -c "$out/$name.zip" "$name")
  else
    archives+=("$name.tar.gz")
    tar -C "$stage" --owner=0 --group=0 --numeric-owner -czf "$out/$name.tar.gz" "$name"
  fi
done

cd "$out"
shasum -a 256 "${archives[@]}" | tee SHA256SUMS
