package search

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

// checkParts holds some parts against the first k items within a radius.
func (f *fixture) checkParts(parts *Parts, k int, radius float64) error {
	positions := slices.Clone(parts.Positions)
	for _, s := range parts.Subtrees {
		positions = f.tree.AppendPositions(positions, s)
	}
	var want []int32
	within := f.ranking.Within(radius)
	for _, entry := range within[:min(k, len(within))] {
		want = append(want, f.tree.Position(entry.Row))
	}
	slices.Sort(positions)
	slices.Sort(want)
	if parts.Count != len(want) || !slices.Equal(positions, want) {
		return fmt.Errorf("k = %d, radius %v: %d items, counted as %d, differ from the scan's %d", k, radius, len(positions), parts.Count, len(want))
	}
	return nil
}

func TestPartsAreTheListedItems(t *testing.T) {
	eachQuery(t, false, func(f *fixture) error {
		k, radius := 1+f.IntN(len(f.ranking)), f.someDistance()
		if err := f.checkParts(f.PartsWithin(radius), f.tree.Len(), radius); err != nil {
			return err
		}
		if err := f.checkParts(f.NearestParts(k, radius, new(History)), k, radius); err != nil {
			return err
		}
		return f.checkParts(f.NearestParts(k, math.Inf(1), new(History)), k, math.Inf(1))
	})
}

func TestAPileIsTakenInWholeSubtrees(t *testing.T) {
	const n, k = 50000, 20001
	r := seeded(1)
	points := sdk.Points{Dim: 2, Coords: make([]float64, 2*n)}
	for i := 0; i < n; i += 10 {
		points.At(i)[0], points.At(i)[1] = r.NormFloat64(), r.NormFloat64()
	}
	f := newFixture(t, r, sdk.Dataset{Items: sdk.Items{Points: points}})
	for _, query := range [][]float64{{0, 0}, {0.1, 0.2}} {
		f.ask(query, 777)
		parts := f.NearestParts(k, math.Inf(1), new(History))
		if err := f.checkParts(parts, k, math.Inf(1)); err != nil {
			t.Error(err)
		}
		if pieces := len(parts.Positions) + len(parts.Subtrees); pieces > 16*tree.LeafSize {
			t.Errorf("from %v, the pile is in %d parts", query, pieces)
		}
	}
}

func TestPartsDoNotDependOnTheHistory(t *testing.T) {
	for i, shape := range synth.All {
		r := seeded(i)
		data := shape.Dataset(r, 4000, 2+i%2)
		for range i % 3 * 600 {
			copy(data.Points.At(r.IntN(data.Len())), data.Points.At(r.IntN(1<<r.IntN(9))))
		}
		m, err := metric.Of(data.Metric, data.Points.Dim)
		if err != nil {
			t.Fatal(err)
		}
		built, err := tree.Build(t.Context(), m, data.Items, tree.Borrowed)
		if err != nil {
			t.Fatal(err)
		}
		warm, cold, k := New(built, built.Counts()), New(built, built.Counts()), 65+r.IntN(1200)
		var history History
		for position := range int32(400) {
			excluded := []int32{tree.None, position}[i/2%2]
			warm.SetQuery(built.AppendPoint(nil, position), excluded)
			cold.SetQuery(built.AppendPoint(nil, position), excluded)
			got, want := warm.NearestParts(k, math.Inf(1), &history), cold.NearestParts(k, math.Inf(1), new(History))
			if got.Count != k || !slices.Equal(got.Subtrees, want.Subtrees) || !slices.Equal(got.Positions, want.Positions) {
				t.Fatalf("%s, k = %d: the parts of query %d differ from those of a cold search", shape.Name, k, position)
			}
		}
	}
}
