package search

import (
	"fmt"
	"math"
	"testing"

	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

func TestCountsUpToACeilingMatchTheScan(t *testing.T) {
	for _, weighted := range []bool{false, true} {
		eachQuery(t, weighted, func(f *fixture) error {
			radius := f.someDistance()
			whole, _ := f.Count(radius, 0)
			for _, ceiling := range []float64{0.5, 33, whole / 2, whole, whole + 1} {
				got, want := f.CountUpTo(radius, ceiling), min(f.ranking.Count(radius), ceiling)
				if got != min(whole, ceiling) || !(math.Abs(got-want) <= 1e-12*want) {
					return fmt.Errorf("radius %v, ceiling %v: got %v, want %v", radius, ceiling, got, want)
				}
			}
			return nil
		})
	}
}

func TestItemsReachAsTheScanSays(t *testing.T) {
	for i, shape := range synth.Shapes {
		for seed := range 4 {
			r := seeded(seed*len(synth.Shapes) + i)
			data := shape.Dataset(r, 40+r.IntN(3000), 1+r.IntN(4))
			if seed%2 == 1 {
				data.Weights = synth.Weights(r, data.Len())
			}
			f := newFixture(t, r, data)
			f.ask(data.Points.At(r.IntN(data.Len())), sdk.NoRow)
			// One item has just the weight that it needs, so others fall on both sides.
			radius := f.someDistance()
			k := max(f.ranking.Count(radius), 1e-9)
			reaches, middle := make([]bool, data.Len()), int32(r.IntN(data.Len()))
			f.ItemsReach(reaches, 0, middle, k, radius)
			f.ItemsReach(reaches, middle, int32(data.Len()), k, radius)
			for position := range int32(data.Len()) {
				point := f.tree.AppendPoint(nil, position)
				f.SetQuery(point, tree.None)
				weight, _ := f.Count(radius, 0)
				if position%256 == 0 {
					weight = f.set.Rank(point, sdk.NoRow).Count(radius)
				}
				if reaches[position] != (weight >= sdk.Threshold(k)) {
					t.Fatalf("%s, seed %d: position %d has %v of %v within %v, but got %v", shape.Name, seed, position, weight, k, radius, reaches[position])
				}
			}
		}
	}
}

func TestReachingARankOpensLittleOfTheBall(t *testing.T) {
	r := seeded(1)
	f := newFixture(t, r, synth.Uniform.Dataset(r, 20000, 3))
	n := f.tree.Len()
	for _, k := range []float64{33, 200} {
		f.query.work = work{}
		f.ItemsReach(make([]bool, n), 0, int32(n), k, 0.4)
		if f.query.work.leaves > 3*n {
			t.Errorf("k = %v: %d items opened %d leaves", k, n, f.query.work.leaves)
		}
	}
}

func TestItemsReachAsTheirCountsSayInEverySpace(t *testing.T) {
	box := sdk.Metric{Name: sdk.Euclidean}.WithBox([]float64{1, 1})
	for i, space := range []sdk.Metric{box, {Name: "manhattan"}, {Name: "chebyshev"}, {Name: sdk.Geo}} {
		r := seeded(i)
		m, err := metric.Of(space, 2)
		if err != nil {
			t.Fatal(err)
		}
		// The density falls along one axis, so whole leaves reach k and whole leaves do not.
		points := synth.Uniform.Points(r, 5000, 2)
		for row := range points.Len() {
			points.At(row)[0] *= points.At(row)[0]
		}
		built, err := tree.Build(t.Context(), m, sdk.Items{Points: points}, tree.Borrowed)
		if err != nil {
			t.Fatal(err)
		}
		const k = 400
		s, reaches := New(built, built.Counts()), make([]bool, built.Len())
		s.SetQuery([]float64{0.3, 0.5}, tree.None)
		radius := s.Kth(k, 0, new(History)).Distance
		s.ItemsReach(reaches, 0, int32(built.Len()), k, radius)
		for position, got := range reaches {
			s.SetQuery(built.AppendPoint(nil, int32(position)), tree.None)
			if count, _ := s.Count(radius, 0); got != (count >= k) {
				t.Fatalf("%s: position %d has %v within %v, but got %v", space.Name, position, count, radius, got)
			}
		}
	}
}
