VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null)
LDFLAGS := -s -w -X github.com/geohost/geohost/internal/version.release=$(VERSION)
export CGO_ENABLED ?= 0

.PHONY: build demo test bench generate clean

build:
	go build -trimpath -ldflags '$(LDFLAGS)' -o bin/ ./cmd/... ./plugins/...

# The five most buried atoms of a protein: those whose 200 nearest atoms are closest.
demo: build
	bin/geohost kth examples/data/atoms.csv -k 200 --exclude-self -o bin/buried.csv
	@head -n 1 bin/buried.csv; tail -n +2 bin/buried.csv | LC_ALL=C sort -t, -k3,3g | head -n 5

test:
	go test ./...

# SUITES picks some, such as `make bench SUITES=kth`; docs/performance.md lists them and the peers to install.
bench: build
	go run ./bench $(SUITES)

generate:
	go generate ./...

clean:
	rm -rf bin dist
