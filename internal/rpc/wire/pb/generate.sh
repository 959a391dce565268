#!/bin/sh
# Regenerates this package with pinned versions of protoc's Go plugins.
set -eu
tools=$(mktemp -d)
trap 'rm -rf "$tools"' EXIT
GOBIN=$tools go install google.golang.org/protobuf/cmd/protoc-gen-go@v1.36.12
GOBIN=$tools go install google.golang.org/grpc/cmd/protoc-gen-go-grpc@v1.6.2
module=github.com/geohost/geohost/internal/rpc/wire/pb
PATH=$tools:$PATH protoc -I ../../../../sdk/proto \
	--go_out=module=$module:. --go-grpc_out=module=$module:. geohost/v1/geohost.proto
