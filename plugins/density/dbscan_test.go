package density_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/plugins/density"
	"github.com/geohost/geohost/sdk"
)

// rankings returns every item's view of the set, itself included.
func rankings(set scan.Set) []scan.Ranking {
	all := make([]scan.Ranking, set.Len())
	for i := range all {
		all[i] = set.Rank(set.Points.At(i), sdk.NoRow)
	}
	return all
}

func indexOf(set scan.Set, e scan.Entry) int {
	i, _ := set.Index(e.Row)
	return i
}

// clearRadius returns a radius of at least about the one given, which no distance is within rounding of.
func clearRadius(all []scan.Ranking, radius float64) float64 {
	for slices.ContainsFunc(all, func(r scan.Ranking) bool {
		return len(r.Within(radius*(1-1e-6))) != len(r.Within(radius*(1+1e-6)))
	}) {
		radius *= 1.001
	}
	return radius
}

// floodCore is the textbook DBSCAN, for the core rows alone.
func floodCore(set scan.Set, all []scan.Ranking, radius, k float64) (core []bool, clusters []int64) {
	for _, ranking := range all {
		core = append(core, ranking.Count(radius) >= sdk.Threshold(k))
	}
	clusters = slices.Repeat([]int64{density.Noise}, len(all))
	next := int64(0)
	var flood func(i int)
	flood = func(i int) {
		clusters[i] = next
		for _, e := range all[i].Within(radius) {
			if j := indexOf(set, e); core[j] && clusters[j] == density.Noise {
				flood(j)
			}
		}
	}
	for i := range all {
		if core[i] && clusters[i] == density.Noise {
			flood(i)
			next++
		}
	}
	return core, clusters
}

func TestDBSCANAgreesWithAScan(t *testing.T) {
	for seed, shape := range synth.All {
		t.Run(shape.Name, func(t *testing.T) {
			t.Parallel()
			r := seeded(seed)
			for _, data := range []sdk.Dataset{synth.Dataset(r, shape, 150), shape.Dataset(r, 400, 2)} {
				set, index := scan.Set{Dataset: data}, open(data)
				all := rankings(set)
				for _, rank := range []int{1, 3, 6, 12, 100} {
					sample := all[r.IntN(len(all))]
					radius := sample[min(rank, len(all)-1)].Distance
					if scan.OnSphere(data.Metric) {
						radius = max(radius, 0.01) // Shorter arcs are less accurate than clearRadius allows for.
					}
					radius = clearRadius(all, radius)
					k := max(sample.Count(radius)*[]float64{0.3, 1, 1.2}[r.IntN(3)], 1e-9)
					got := must(density.DBSCAN(t.Context(), index, radius, k))
					core, clusters := floodCore(set, all, radius, k)
					for i, ranking := range all {
						// Rounding may choose between core rows that are about as near.
						var allowed []int64
						nearest := math.Inf(1)
						for _, e := range ranking.Within(radius) {
							if j := indexOf(set, e); core[j] && e.Distance <= nearest*(1+1e-6) {
								allowed, nearest = append(allowed, clusters[j]), min(nearest, e.Distance)
							}
						}
						if allowed == nil {
							allowed = []int64{density.Noise}
						}
						if got.Rows[i] != set.Entry(set.Points.At(i), i).Row || got.Core[i] != core[i] || !slices.Contains(allowed, got.Clusters[i]) {
							t.Fatalf("r = %v, k = %v, item %d: got cluster %d and core %v, want %v and %v", radius, k, i, got.Clusters[i], got.Core[i], allowed, core[i])
						}
					}
				}
			}
		})
	}
}

func line(xs ...float64) sdk.Dataset {
	return sdk.Dataset{Items: sdk.Items{Points: sdk.Points{Dim: 1, Coords: xs}}}
}

func TestABorderRowJoinsTheLowestOfItsNearestCoreRows(t *testing.T) {
	got := must(density.DBSCAN(t.Context(), open(line(0, 3, -2, 2, -3, 4, -4, 50)), 2, 4))
	if want := []int64{0, 1, 0, 1, 0, 1, 0, -1}; !slices.Equal(got.Clusters, want) {
		t.Errorf("got %v, want %v", got.Clusters, want)
	}
}

// The chains are long enough to be linked on several cores, and the piles would be 10^9 pairs.
func TestDBSCANJoinsLongChainsAndPiles(t *testing.T) {
	const n, groups = 60_000, 3
	for name, pitch := range map[string]float64{"chains": 1, "piles": 0} {
		xs := make([]float64, n)
		for i := range xs {
			xs[i] = float64(i%groups*n) + float64(pitch*float64(i/groups))
		}
		got := must(density.DBSCAN(t.Context(), open(line(xs...)), pitch, 3))
		for i, cluster := range got.Clusters {
			if cluster != int64(i%groups) {
				t.Fatalf("%s: row %d is in cluster %d", name, i, cluster)
			}
		}
	}
}

func TestDBSCANRefusesBadInput(t *testing.T) {
	for _, bad := range [][2]float64{{-1, 2}, {math.NaN(), 2}, {1, 0}, {1, math.NaN()}, {1, math.Inf(1)}} {
		if _, err := density.DBSCAN(t.Context(), open(line(1, 2)), bad[0], bad[1]); !errors.Is(err, sdk.ErrInvalid) {
			t.Errorf("r and k = %v: got %v", bad, err)
		}
	}
	if _, err := density.DBSCAN(t.Context(), open(synth.DisjointBalls(seeded(1), 9, 2)), 1, 2); !errors.Is(err, sdk.ErrUnsupported) {
		t.Errorf("balls: got %v", err)
	}
}
