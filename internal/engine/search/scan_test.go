package search

import (
	"cmp"
	"math"
	"testing"

	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

func TestAScanAnswersEveryQuery(t *testing.T) {
	for i, shape := range synth.Shapes {
		r := seeded(i)
		data := shape.Dataset(r, 700, 13)
		f, queries := newFixture(t, r, data), synth.Queries(r, data, 11)
		var excluded []int32
		for q := range queries.Len() {
			excluded = append(excluded, f.tree.Position(int64(q)-1))
		}
		for _, k := range []int{1, 20, 500} {
			answered := 0
			f.Scan(queries, excluded, float64(k), func(q int, result Found) {
				answered++
				f.ranking = f.set.Rank(queries.At(q), int64(q)-1)
				if err := cmp.Or(f.checkExact(result.Kth(), float64(k)), f.checkList(result.Neighbors(math.Inf(1)), k, math.Inf(1))); err != nil {
					t.Errorf("%s, query %d: %v", shape.Name, q, err)
				}
			})
			if answered != queries.Len() {
				t.Errorf("%s: %d answers", shape.Name, answered)
			}
		}
	}
}

func TestAScanIsPreferredOnlyWhereBoxesDoNotPrune(t *testing.T) {
	for want, shape := range map[bool]synth.Shape{true: synth.Uniform, false: synth.Clustered} {
		data := shape.Dataset(seeded(1), 20000, 32)
		f := newFixture(t, nil, data)
		f.ask(data.Points.At(0), sdk.NoRow)
		if got := f.PrefersScan(5, 100); got != want {
			t.Errorf("%s: got %v", shape.Name, got)
		}
	}
}
