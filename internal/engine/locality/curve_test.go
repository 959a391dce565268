package locality

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

func TestCodesStepBetweenAdjacentCells(t *testing.T) {
	const side = 32
	for dim, n := range map[int]int{2: side * side, 3: side * side * side} {
		points, entries := sdk.Points{Dim: dim}, make([]entry, n)
		for i := range entries {
			entries[i] = entry(i)
			points.Coords = append(points.Coords, []float64{float64(i % side), float64(i / side % side), float64(i / side / side)}[:dim]...)
		}
		b := box{lo: [3]float64{-0.5, -0.5, -0.5}, hi: [3]float64{side - 0.5}}
		b.encode(points, entries)
		slices.Sort(entries)
		for i, e := range entries[1:] {
			if from, to := points.At(indexOf(entries[i])), points.At(indexOf(e)); metric.SquaredGap(from, to) != 1 {
				t.Fatalf("the curve jumps from %v to %v", from, to)
			}
		}
	}
}

func TestCurveVisitsEachPointOnce(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 3))
	for _, shape := range synth.Shapes {
		for _, n := range []int{1, looseCell + 1, 500, curveTask + 100} {
			order, err := AlongCurve(t.Context(), shape.Points(r, n, 2+r.IntN(2)))
			slices.Sort(order)
			if err != nil || order[0] != 0 || int(order[n-1]) != n-1 || len(slices.Compact(order)) != n {
				t.Errorf("%s, %d points: not a permutation, or %v", shape.Name, n, err)
			}
		}
	}
}

func TestCurveAdaptsToAnOutlier(t *testing.T) {
	const n = 10_000
	points := synth.Uniform.Points(rand.New(rand.NewPCG(2, 3)), n, 2)
	points.Coords[0] = 1e12
	order, err := AlongCurve(t.Context(), points)
	if err != nil {
		t.Fatal(err)
	}
	long := 0
	for i, index := range order[1:] {
		// The points are about 0.01 apart.
		if metric.SquaredGap(points.At(int(order[i])), points.At(int(index))) > 0.1*0.1 {
			long++
		}
	}
	if long > 2 {
		t.Errorf("%d steps are long", long)
	}
}
