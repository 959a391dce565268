package index

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/sdk"
)

// readScan reads the file that GEOHOST_SCAN names, whose lines start with x, y and z.
func readScan(b *testing.B) sdk.Dataset {
	path := os.Getenv("GEOHOST_SCAN")
	if path == "" {
		b.Skip("GEOHOST_SCAN names no file of points")
	}
	text, err := os.ReadFile(path)
	if err != nil {
		b.Fatal(err)
	}
	points := sdk.Points{Dim: 3}
	for line := range strings.Lines(string(text)) {
		fields := strings.Fields(line)
		if len(fields) < points.Dim {
			b.Fatalf("the line %q has too few coordinates", line)
		}
		for _, field := range fields[:points.Dim] {
			x, err := strconv.ParseFloat(field, 64)
			if err != nil {
				b.Fatal(err)
			}
			points.Coords = append(points.Coords, x)
		}
	}
	return sdk.Dataset{Items: sdk.Items{Points: points}}
}

// BenchmarkScan has the jobs whose instructions scripts/arm64-instructions counts. Each row asks about the others.
func BenchmarkScan(b *testing.B) {
	ctx, data := b.Context(), readScan(b)
	x, err := New(ctx, "index", data, tree.Borrowed)
	if err != nil {
		b.Fatal(err)
	}
	run := func(name string, job func() error) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if err := job(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
	run("build", func() error {
		_, err := New(ctx, "index", data, tree.Borrowed)
		return err
	})
	own := sdk.Queries{Own: &sdk.OwnRows{To: data.Len(), ExcludeSelf: true}}
	for _, k := range []int{1, 8, 16, 32, 100} {
		distances, rows := make([]float64, k*data.Len()), make([]int64, k*data.Len())
		run(fmt.Sprint("knn-", k), func() error { return x.NeighborsInto(ctx, own, k, distances, rows) })
	}
	run("kth-100", func() error {
		_, err := x.Kth(ctx, sdk.KthRequest{Queries: own, K: sdk.Ranks(100)})
		return err
	})
}
