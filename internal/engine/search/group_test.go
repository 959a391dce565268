package search

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/locality"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/stablemath"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

var groupRanks = []int{1, 2, 3, 8, 9, 16, 31, kernel.MaxKept}

// eachKernel runs a test with trees built for each instruction set in turn.
func eachKernel(t *testing.T, test func(t *testing.T)) {
	for _, isa := range kernel.Available() {
		t.Run(isa.String(), func(t *testing.T) {
			t.Setenv("GEOHOST_KERNEL", isa.String())
			test(t)
		})
	}
}

// checkGroups holds all that a search in groups answers against the scan, and returns how many queries that is.
func (f *fixture) checkGroups(t *testing.T, name string, queries sdk.Points, excludedRows []int64, k int, radius float64) (answered int) {
	t.Helper()
	excluded, next := make([]int32, queries.Len()), 0
	for i := range excluded {
		excluded[i] = f.tree.Position(excludedRows[i])
	}
	inTurn := func(i int) {
		if i != next {
			t.Fatalf("%s: query %d came in place of %d", name, i, next)
		}
		next++
	}
	f.backoff = backoff{} // No earlier failure is to hold this search back.
	f.SearchGroups(queries, excluded, float64(k), radius, func(i int, result Found) {
		inTurn(i)
		answered++
		f.ranking = f.set.Rank(queries.At(i), excludedRows[i])
		err := f.checkList(result.Neighbors(radius), k, radius)
		if err == nil && math.IsInf(radius, 1) {
			got := result.Kth()
			f.SetQuery(queries.At(i), excluded[i])
			if err = f.checkExact(got, float64(k)); got != f.Kth(float64(k), 0, new(History)) {
				err = fmt.Errorf("k = %d: the witness of %+v is not that of a lone search", k, got)
			}
		}
		if err != nil {
			t.Fatalf("%s, query %d: %v", name, i, err)
		}
	}, inTurn)
	inTurn(queries.Len())
	return answered
}

// ownQueries returns the items at some consecutive positions, and their rows.
func (f *fixture) ownQueries(n int) (queries sdk.Points, rows []int64) {
	queries.Dim = f.tree.Metric().Dim
	n = min(n, f.tree.Len())
	positions, first := make([]int32, n), f.IntN(f.tree.Len()-n+1)
	for i := range positions {
		positions[i] = int32(first + i)
	}
	f.OrderForGroups(positions)
	for _, position := range positions {
		queries.Coords, rows = f.tree.AppendPoint(queries.Coords, position), append(rows, f.tree.Row(position))
	}
	return queries, rows
}

func noRows(n int) []int64 { return slices.Repeat([]int64{sdk.NoRow}, n) }

func TestGroupsMatchTheScan(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		for i, shape := range synth.Shapes {
			answered := 0
			for j, k := range groupRanks {
				r := seeded(i*len(groupRanks) + j)
				data := shape.Dataset(r, k+1+r.IntN([]int{20, 600}[r.IntN(2)]), 2+r.IntN(2))
				f := newFixture(t, r, data)
				own, rows := f.ownQueries(35)
				f.ask(own.At(0), sdk.NoRow)
				radius := f.ranking[r.IntN(k+1)].Distance
				answered += f.checkGroups(t, shape.Name, own, rows, k, math.Inf(1))
				answered += f.checkGroups(t, shape.Name, own, noRows(len(rows)), k, radius)
				answered += f.checkGroups(t, shape.Name, synth.Queries(r, data, 11), noRows(11), k, math.Inf(1))
			}
			if answered == 0 && shape.Name != "one pile" && shape.Name != "all scales" {
				t.Errorf("%s: no query was answered in a group", shape.Name)
			}
		}
	})
}

// ringsAround surrounds each of some centres with items whose distances from it differ by less than float32 resolves.
func ringsAround(r *rand.Rand, centres sdk.Points, radius float64) (data sdk.Dataset) {
	data.Points.Dim = 2
	for i := range centres.Len() {
		for range 12 {
			sin, cos := stablemath.Sincos(7 * r.Float64())
			length := radius * (1 + float64(1e-8*r.Float64()))
			data.Points.Coords = append(data.Points.Coords, centres.At(i)[0]+float64(length*cos), centres.At(i)[1]+float64(length*sin))
		}
	}
	return data
}

func TestGroupsTellNearTiesApartAtEveryScale(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		r := seeded(1)
		for _, scale := range []float64{1e-160, 1e-40, 1e-22, 1e-19, 1e-12, 1, 1e17, 1e18, 1e19, 1e39, 1e140} {
			for _, offset := range []float64{0, 5e6} {
				// The smaller the rings are beside the group, the more of the error the floor must cover.
				for _, radius := range []float64{0x1p-6, 1e-4, 1e-6, 1e-9} {
					centres := synth.Uniform.Points(r, GroupSize, 2)
					for i, x := range centres.Coords {
						centres.Coords[i] = (x + offset) * scale
					}
					name := fmt.Sprintf("scale %g, offset %g, radius %g", scale, offset, radius)
					f := newFixture(t, r, ringsAround(r, centres, radius*scale))
					for _, k := range []int{1, 2, 5} {
						answered := f.checkGroups(t, name, centres, noRows(GroupSize), k, math.Inf(1))
						answered += f.checkGroups(t, name, centres, noRows(GroupSize), k, radius*scale*(1+5e-9))
						if 1e-12 <= scale && scale <= 1e17 && answered != 2*GroupSize {
							t.Errorf("%s: only %d queries were answered in groups", name, answered)
						}
					}
				}
			}
		}
	})
}

func TestGroupsMatchLoneSearchesOnTheGlobe(t *testing.T) {
	answered := 0
	for i, shape := range synth.Places {
		r := seeded(i)
		data := shape.Dataset(r, 500, 2)
		m, err := metric.Of(data.Metric, 2)
		if err != nil {
			t.Fatal(err)
		}
		built, err := tree.Build(t.Context(), m, data.Items, tree.Borrowed)
		if err != nil {
			t.Fatal(err)
		}
		s, queries := New(built, built.Counts()), synth.Queries(r, data, 40)
		for _, k := range groupRanks {
			radius := []float64{math.Inf(1), m.Between(queries.At(0), data.Points.At(0))}[k%2]
			s.backoff = backoff{}
			s.SearchGroups(queries, slices.Repeat([]int32{7}, queries.Len()), float64(k), radius, func(i int, result Found) {
				answered++
				got := slices.Clone(result.Neighbors(radius))
				s.SetQuery(queries.At(i), 7)
				if want := s.Neighbors(k, radius, nil); !slices.Equal(got, want) {
					t.Fatalf("%s, k = %d: got %v, want %v", shape.Name, k, got, want)
				}
			}, func(int) {})
		}
	}
	if answered == 0 {
		t.Error("no query was answered in a group")
	}
}

func TestGroupsShareTheirLeaves(t *testing.T) {
	const n, k = 4096, 8
	r := seeded(2)
	f, queries := newFixture(t, r, synth.Uniform.Dataset(r, n, 3)), synth.Uniform.Points(r, n, 3)
	order, err := locality.AlongCurve(t.Context(), queries)
	if err != nil {
		t.Fatal(err)
	}
	queries.Coords = locality.Gather(nil, queries, order)
	own, _ := f.ownQueries(n)
	for _, queries := range []sdk.Points{queries, own} {
		f.query.work = work{}
		f.SearchGroups(queries, slices.Repeat([]int32{tree.None}, n), k, math.Inf(1), func(int, Found) {}, func(i int) {
			t.Errorf("query %d was left alone", i)
		})
		// A lone query opens about four.
		if leaves := f.query.work.leaves; leaves > 5*n/4 {
			t.Errorf("%d queries opened %d leaves", n, leaves)
		}
	}
}

func TestGroupsSoonLeavePilesAlone(t *testing.T) {
	const n = 4096
	r := seeded(3)
	f := newFixture(t, r, sdk.Dataset{Items: sdk.Items{Points: sdk.Points{Dim: 2, Coords: make([]float64, 2*n)}}})
	f.SearchGroups(synth.Uniform.Points(r, n, 2), slices.Repeat([]int32{tree.None}, n), 1, math.Inf(1), func(int, Found) {}, func(int) {})
	if leaves := f.query.work.leaves; leaves > n/4 {
		t.Errorf("%d queries opened %d leaves in vain", n, leaves)
	}
}
