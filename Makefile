VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null)
LDFLAGS := -s -w -X github.com/geohost/geohost/internal/version.release=$(VERSION)
# The programs and the tests are compiled with the same flags, so that they share one build of each package.
export CGO_ENABLED ?= 0
export GOFLAGS := -trimpath $(shell go env GOFLAGS)

.PHONY: dist wheel build demo test test-go test-python bench generate clean

build:
	go build -ldflags '$(LDFLAGS)' -o bin/ ./cmd/... ./plugins/... ./python/cmd/... ./examples/geohost-plugin-...

# The five towns that must reach furthest, in kilometres, to hold a million people.
demo: build
	bin/geohost kth examples/data/cities.csv --weight-col population -k 1e6 --keep name,country --keep-neighbor name -o bin/reach.tsv
	@(head -n 1 bin/reach.tsv; tail -n +2 bin/reach.tsv | LC_ALL=C sort -k3,3gr | head -n 5) | cut -f 3,7-

test: build
	@scripts/test

# This ends by saying which tests were left out, and why. Vetting is left to .ci/lint.
test-go:
	go run ./internal/testreport -vet=off -timeout=30m ./...

# PYTHON names the interpreter, where the first with NumPy and pytest is not the one you want.
test-python: build
	@scripts/test-python

# SUITES picks some, such as `make bench SUITES=kth`; docs/performance.md lists them.
# It installs its peers in bench/out. GEOHOST_BENCH_DATA names the folder of the real data sets.
bench: build
	go run ./bench $(SUITES)

# PLATFORMS picks some, such as `make dist PLATFORMS=linux/amd64`.
dist:
	scripts/dist '$(or $(VERSION),devel)' $(PLATFORMS)

# This machine's wheel. `make wheel PLATFORMS=all` builds one for each platform of `make dist`.
wheel:
	scripts/wheel '$(or $(VERSION),devel)' $(PLATFORMS)

generate:
	go generate ./...

clean:
	rm -rf bin build dist python/geohost.egg-info
