# shellcheck shell=bash
# Settings that the checks share. Source this before running one alone, to reuse what .ci/run compiled.

# Compiling is most of the time. With one set of flags, every step shares one build of each package.
export CGO_ENABLED=0 GOFLAGS='-trimpath -gcflags=all=-dwarf=false' GOGC=400
