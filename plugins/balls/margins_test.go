package balls_test

import (
	"testing"

	"github.com/geohost/geohost/internal/verify/laws"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/sdk"
)

// The distance to a giant ball is a difference of two large lengths, so it moves in
// steps of an ulp of the radius, 1e-7 here. An answer that is reused for a nearby
// query must allow for that absolute error; a relative margin is far too small.
func TestAReusedAnswerAllowsForTheRoundingOfLargeRadii(t *testing.T) {
	const radius = 1e9
	data := sdk.Dataset{Items: sdk.Items{
		Points: sdk.Points{Dim: 1, Coords: []float64{-1, radius + 1}},
		Radii:  []float64{0, radius},
	}}
	queries := sdk.Queries{Points: sdk.Points{Dim: 1}}
	for i := range 30 {
		queries.Points.Coords = append(queries.Points.Coords, float64(i)/997)
	}
	judge := laws.Judge{Oracle: build(t, data), Set: scan.Set{Dataset: data}}
	if err := judge.Kth(t.Context(), sdk.KthRequest{Queries: queries, K: sdk.Ranks(1), Eps: 0.5}); err != nil {
		t.Fatal(err)
	}
}
