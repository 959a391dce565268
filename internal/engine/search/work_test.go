package search

import (
	"math"
	"testing"

	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

// These tests count the subtrees opened, so a search that stays right but loses its speed fails one.

// walk returns the mean work of queries along a line through the unit square.
func (f *fixture) walk(step float64, ask func()) (nodes, leaves float64) {
	const queries = 200
	f.query.work = work{}
	for i := range queries {
		f.SetQuery([]float64{0.3 + float64(float64(i)*step), 0.45}, tree.None)
		ask()
	}
	return float64(f.query.work.nodes) / queries, float64(f.query.work.leaves) / queries
}

func uniformPlane(t *testing.T) *fixture {
	return newFixture(t, nil, synth.Uniform.Dataset(seeded(1), 200_000, 2))
}

func TestAWarmStartSavesWork(t *testing.T) {
	f := uniformPlane(t)
	for _, k := range []float64{100, 10_000} {
		var h History
		warmNodes, warmLeaves := f.walk(0.001, func() { f.Kth(k, 0, &h) })
		coldNodes, coldLeaves := f.walk(0.001, func() { f.Kth(k, 0, new(History)) })
		t.Logf("k = %v: warm %v and %v, cold %v and %v", k, warmNodes, warmLeaves, coldNodes, coldLeaves)
		if warmNodes+warmLeaves > 0.8*(coldNodes+coldLeaves) {
			t.Errorf("k = %v: a warm start gains too little", k)
		}
	}
}

func TestStartNodesSkipTheUpperLevels(t *testing.T) {
	f := uniformPlane(t)
	var h History
	if nodes, _ := f.walk(0.001, func() { f.Kth(40, 0, &h) }); nodes >= float64(f.tree.Top()+1) {
		t.Errorf("%v nodes a query, in a tree of %d levels", nodes, f.tree.Top()+1)
	}
}

func TestRanksAndCountsOpenOnlyTheShell(t *testing.T) {
	f := uniformPlane(t)
	const k = 20_000
	// A circle around m square leaves crosses about 4.5 * sqrt(m) of them.
	shell := 4.5 * math.Sqrt(k/tree.LeafSize)
	var h History
	_, ranking := f.walk(0.001, func() { f.Kth(k, 0, &h) })
	_, counting := f.walk(0.001, func() { f.Count(math.Sqrt(k/math.Pi/200_000), 0) })
	if ranking > 1.3*shell || counting > 1.3*shell {
		t.Errorf("%v and %v leaves a query, where the shell has %v", ranking, counting, shell)
	}
}

func TestApproximateAnswersAreReused(t *testing.T) {
	f := uniformPlane(t)
	var exact, rough History
	_, all := f.walk(0.0005, func() { f.Kth(5000, 0, &exact) })
	if _, leaves := f.walk(0.0005, func() { f.Kth(5000, 0.1, &rough) }); leaves > all/4 {
		t.Errorf("%v leaves a query, against %v for exact answers", leaves, all)
	}
}

func TestNearestFirstOpensFewLeaves(t *testing.T) {
	f := uniformPlane(t)
	if _, leaves := f.walk(0.002, func() { f.Neighbors(1, math.Inf(1), nil) }); leaves > 2 {
		t.Errorf("%v leaves a query", leaves)
	}
}

func TestAPileOfDuplicatesIsNotOpened(t *testing.T) {
	f := newFixture(t, nil, sdk.Dataset{Items: sdk.Items{Points: sdk.Points{Dim: 2, Coords: make([]float64, 2*100_000)}}})
	var h History
	if _, leaves := f.walk(0.002, func() { f.Kth(50_000, 0, &h) }); leaves > 1 {
		t.Errorf("%v leaves a query", leaves)
	}
}
