package index

import (
	"fmt"
	"math/rand/v2"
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

// BenchmarkSums has the sums behind normals, interpolation and a mean of many.
func BenchmarkSums(b *testing.B) {
	b.Run("scan", func(b *testing.B) {
		x := mustIndex(b, readScan(b))
		own := sdk.Queries{Own: &sdk.OwnRows{To: x.tree.Len()}}
		for _, k := range []float64{16, 32, 200} {
			runSums(b, fmt.Sprint("k-", k), x, sdk.SumsRequest{Queries: own, K: sdk.Values{k}, Moments: true})
		}
		runSums(b, "r-0.6", x, sdk.SumsRequest{Queries: own, Radius: sdk.Values{0.6}, Moments: true})
	})
	const n, side = 1_000_000, 2000
	r := rand.New(rand.NewPCG(1, 2))
	uniform, clustered, grid := sdk.Points{Dim: 2}, sdk.Points{Dim: 2}, sdk.Points{Dim: 2}
	columns := []sdk.Attribute{{Numbers: make([]float64, n)}}
	for i := range n {
		uniform.Coords = append(uniform.Coords, r.Float64(), r.Float64())
		centre, width := uniform.At(r.IntN(min(i+1, 100))), 0.01
		if i%5 == 4 { // A fifth of the rows are in piles, of which the largest hold thousands.
			centre, width = clustered.At(r.IntN(min(i, 1<<r.IntN(20)))), 0
		}
		clustered.Coords = append(clustered.Coords, centre[0]+float64(width*r.NormFloat64()), centre[1]+float64(width*r.NormFloat64()))
		grid.Coords = append(grid.Coords, float64(i%side)/side, float64(i/side)/side)
		columns[0].Numbers[i] = r.Float64()
	}
	over := func(points sdk.Points) *Index { return mustIndex(b, sdk.Dataset{Items: sdk.Items{Points: points}}) }
	runSums(b, "idw-8", over(uniform), sdk.SumsRequest{Queries: sdk.Queries{Points: grid}, K: sdk.Values{8}, Columns: columns, InversePower: 2})
	runSums(b, "mean-1000", over(clustered), sdk.SumsRequest{Queries: sdk.Queries{Own: &sdk.OwnRows{To: n}}, K: sdk.Values{1000}, Columns: columns})
}

// runSums reports the time of one query.
func runSums(b *testing.B, name string, x *Index, req sdk.SumsRequest) {
	b.Run(name, func(b *testing.B) {
		for b.Loop() {
			mustSum(b.Context(), b, x, req)
		}
		b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*req.Queries.Len()), "ns/query")
	})
}
