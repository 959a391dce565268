package points_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

// These are for profiling; bench/ holds the comparisons with peers.

func million(shape synth.Shape, dim int) (data sdk.Dataset, queries sdk.Queries) {
	const n = 1_000_000
	all := shape.Points(seeded(1), 2*n, dim)
	return sdk.Dataset{Items: sdk.Items{Points: all.Slice(0, n)}}, sdk.Queries{Points: all.Slice(n, 2*n)}
}

func BenchmarkBuild(b *testing.B) {
	for _, dim := range []int{2, 3} {
		b.Run(fmt.Sprint(dim, "D"), func(b *testing.B) {
			data, _ := million(synth.Uniform, dim)
			for b.Loop() {
				build(b, data)
			}
		})
	}
}

func BenchmarkKth(b *testing.B) {
	for _, shape := range []synth.Shape{synth.Uniform, synth.Clustered} {
		for _, dim := range []int{2, 3} {
			b.Run(fmt.Sprint(shape.Name, "/", dim, "D"), func(b *testing.B) {
				data, queries := million(shape, dim)
				index := build(b, data)
				for _, c := range []struct{ k, eps float64 }{{1, 0}, {10, 0}, {100, 0}, {1000, 0}, {10000, 0}, {1000, 0.1}, {100000, 0.1}} {
					b.Run(fmt.Sprintf("k=%v,eps=%v", c.k, c.eps), func(b *testing.B) {
						for b.Loop() {
							if _, err := index.Kth(b.Context(), sdk.KthRequest{Queries: queries, K: sdk.Ranks(c.k), Eps: c.eps}); err != nil {
								b.Fatal(err)
							}
						}
						b.ReportMetric(float64(b.Elapsed())/float64(b.N*queries.Len()), "ns/query")
					})
				}
				b.Run("lone", func(b *testing.B) {
					for i := 0; b.Loop(); i++ {
						if _, _, err := index.KthDistance(queries.Points.At(i%queries.Len()), 1000); err != nil {
							b.Fatal(err)
						}
					}
				})
			})
		}
	}
}

// One window of ten million rows has a tenth of the queries to each leaf.
func BenchmarkSparseWindow(b *testing.B) {
	data := sdk.Dataset{Items: sdk.Items{Points: synth.Uniform.Points(seeded(1), 10_000_000, 2)}}
	index, queries := build(b, data), sdk.Queries{Points: data.Points.Slice(0, 1_000_000)}
	for _, k := range []float64{1, 1000} {
		b.Run(fmt.Sprint("k=", k), func(b *testing.B) {
			for b.Loop() {
				if _, err := index.Kth(b.Context(), sdk.KthRequest{Queries: queries, K: sdk.Ranks(k)}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkSpaces(b *testing.B) {
	for _, dim := range []int{2, 3} {
		data, queries := million(synth.Uniform, dim)
		for _, k := range []float64{1, 100, 1000} {
			for name, metric := range map[string]sdk.Metric{"open": {}, "box": sdk.Metric{}.WithBox([]float64{1, 1, 1}[:dim])} {
				b.Run(fmt.Sprintf("%dD/k=%v/%s", dim, k, name), func(b *testing.B) {
					data.Metric = metric
					index := build(b, data)
					for b.Loop() {
						if _, err := index.Kth(b.Context(), sdk.KthRequest{Queries: queries, K: sdk.Ranks(k)}); err != nil {
							b.Fatal(err)
						}
					}
				})
			}
		}
	}
}

func BenchmarkListing(b *testing.B) {
	discard := func(sdk.Listing) error { return nil }
	for _, dim := range []int{2, 3} {
		data, all := million(synth.Uniform, dim)
		index := build(b, data)
		for _, k := range []float64{1, 10, 30, 100, 1000} {
			queries := all.Slice(0, min(all.Len(), int(2e7/k)))
			perQuery := func(b *testing.B) { b.ReportMetric(float64(b.Elapsed())/float64(b.N*queries.Len()), "ns/query") }
			b.Run(fmt.Sprintf("%dD/nearest/k=%v", dim, k), func(b *testing.B) {
				for b.Loop() {
					if err := index.Neighbors(b.Context(), sdk.NeighborsRequest{Queries: queries, K: sdk.Values{k}}, discard); err != nil {
						b.Fatal(err)
					}
				}
				perQuery(b)
			})
			radius := math.Pow(k/1e6/[]float64{2: math.Pi, 3: 4 * math.Pi / 3}[dim], 1/float64(dim))
			b.Run(fmt.Sprintf("%dD/within/k=%v", dim, k), func(b *testing.B) {
				for b.Loop() {
					if err := index.Within(b.Context(), sdk.WithinRequest{Queries: queries, Radius: sdk.Values{radius}}, discard); err != nil {
						b.Fatal(err)
					}
				}
				perQuery(b)
			})
			b.Run(fmt.Sprintf("%dD/lone/k=%v", dim, k), func(b *testing.B) {
				for i := 0; b.Loop(); i++ {
					if _, _, err := index.KthDistance(all.Points.At(i%all.Len()), k); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
