#!/usr/bin/env bash
# Builds static binaries and .deb packages for amd64, arm64 and 32-bit Raspberry Pi.
# Usage: deploy/build.sh [OUTPUT FOLDER]. VERSION overrides the version.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "${1:-$root/dist}"
out=$(cd "${1:-$root/dist}" && pwd)
cd "$root"

if [[ -z ${VERSION:-} ]]; then
	VERSION=$(git describe --tags --match 'v[0-9]*' 2>/dev/null) ||
		VERSION=0.1.0+$(TZ=UTC git log -1 --date=format-local:%Y%m%d%H%M --format=%cd.%h 2>/dev/null || echo local)
fi
export VERSION=${VERSION#v}

STAGE=$(mktemp -d)
export STAGE
trap 'rm -rf "$STAGE"' EXIT
nfpm=$(command -v nfpm) || {
	GOBIN=$STAGE go install github.com/goreleaser/nfpm/v2/cmd/nfpm@v2.48.0
	nfpm=$STAGE/nfpm
}
for shell in bash zsh fish; do
	go run ./cmd/shorewatch completion "$shell" >"$STAGE/$shell"
done

# ARMv6 runs on every Raspberry Pi, the Zero too.
for target in amd64:amd64 arm64:arm64 arm:armhf; do
	export ARCH=${target#*:}
	export BINARY=$out/shorewatch-linux-$ARCH
	CGO_ENABLED=0 GOOS=linux GOARCH=${target%:*} GOARM=6 \
		go build -trimpath -ldflags "-s -w -X main.version=$VERSION" -o "$BINARY" ./cmd/shorewatch
	"$nfpm" package --config deploy/packaging/nfpm.yml --packager deb --target "$out/shorewatch_${VERSION}_$ARCH.deb"
done
