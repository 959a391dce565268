# shellcheck shell=bash
# Settings that the checks share. Source this before running one alone, to reuse what .ci/run compiled.

# Compiling is most of the time. With one set of flags, every step shares one build of each package.
export CGO_ENABLED=0 GOFLAGS='-trimpath -gcflags=all=-dwarf=false' GOGC=400

# .ci/install and .ci/lint keep what they install here, outside the checkout.
export GEOHOST_TOOLS=${XDG_CACHE_HOME:-$HOME/.cache}/geohost-tools
export PYTHON=$GEOHOST_TOOLS/python-current/bin/python PATH=$GEOHOST_TOOLS/python-current/bin:$PATH
# Without its cached bytecode, each process that imports pandas or Dask would compile them again.
unset PYTHONDONTWRITEBYTECODE
