package points_test

import (
	"math"
	"slices"
	"testing"

	"github.com/geohost/geohost/internal/verify/laws"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/sdk"
)

// Each test here needs one margin for rounding, and fails if that margin is 0.

// An approximate answer may be an earlier one, widened by the step between the two
// queries. On a line the triangle inequality is tight, so a step that ends just short
// of an item leaves a lower bound that is a difference of nearly equal distances.
func TestAReusedAnswerAllowsForTheRoundingOfItsStep(t *testing.T) {
	r := seeded(1)
	for range 200 {
		start, gap := r.Float64(), 1+r.Float64()
		data := plain(1, start-gap, start+gap)
		queries := sdk.Queries{Points: sdk.Points{Dim: 1, Coords: []float64{start, start + gap - 1e-7}}}
		judge := laws.Judge{Oracle: build(t, data), Set: scan.Set{Dataset: data}}
		if err := judge.Kth(t.Context(), sdk.KthRequest{Queries: queries, K: sdk.Ranks(1), Eps: 1e9}); err != nil {
			t.Fatal(err)
		}
	}
}

// Where squares underflow, computed distances do not obey the triangle inequality.
func TestAnAnswerIsNotReusedWhereSquaresUnderflow(t *testing.T) {
	const scale = 1e-161
	r := seeded(1)
	for range 200 {
		gap := scale * (1 + r.Float64())
		data := plain(1, -gap, gap)
		queries := sdk.Queries{Points: sdk.Points{Dim: 1, Coords: []float64{0, scale * r.Float64() / 2}}}
		judge := laws.Judge{Oracle: build(t, data), Set: scan.Set{Dataset: data}}
		if err := judge.Kth(t.Context(), sdk.KthRequest{Queries: queries, K: sdk.Ranks(1), Eps: 3}); err != nil {
			t.Fatal(err)
		}
	}
}

// gapThatFusingRoundsUp returns a gap whose square, added to a number from 1 to 2 with
// an even last digit, comes out an ulp higher if the multiply is fused with the add. The
// rounded square is a tie, which rounds down to even, but the exact square is just above it.
func gapThatFusingRoundsUp() float64 {
	for ulps := 0.5; ; ulps += 2 {
		square := ulps * 0x1p-52
		gap := math.Sqrt(square)
		if float64(gap*gap) == square && math.FMA(gap, gap, -square) > 0 {
			return gap
		}
	}
}

// In high dimensions a fused pass screens each leaf before the exact one. Here it
// overestimates the nearest row's key by 400 ulps, and must not skip that row's leaf.
// The portable kernel screens nothing, so only the vector kernels need the margin.
func TestScreeningAllowsForFusedRounding(t *testing.T) {
	const dim, rows = 400, 256
	nearest := slices.Repeat([]float64{gapThatFusingRoundsUp()}, dim)
	nearest[0] = 1
	data := plain(dim, nearest...)
	r := seeded(1)
	for range (rows - 1) * dim {
		data.Points.Coords = append(data.Points.Coords, r.Float64()-0.5)
	}
	origins := sdk.Queries{Points: sdk.Points{Dim: dim, Coords: make([]float64, 16*dim)}}
	res, err := build(t, data).Kth(t.Context(), sdk.KthRequest{Queries: origins, K: sdk.Ranks(1)})
	if err != nil {
		t.Fatal(err)
	}
	want := scan.Set{Dataset: data}.Rank(origins.Points.At(0), sdk.NoRow)[0]
	if want.Row != 0 || res.Value[0] != want.Distance || res.Witnesses.Rows[0] != want.Row {
		t.Errorf("got row %d at %v, want %+v", res.Witnesses.Rows[0], res.Value[0], want)
	}
}
