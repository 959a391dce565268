package density_test

import (
	"math/rand/v2"
	"testing"

	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/plugins/density"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

func BenchmarkExactSumOfAnExpression(b *testing.B) {
	r := rand.New(rand.NewPCG(1, 1))
	index, err := points.NewIndex(b.Context(), synth.Uniform.Dataset(r, 500_000, 2))
	if err != nil {
		b.Fatal(err)
	}
	queries := sdk.Queries{Points: synth.Uniform.Points(r, 2000, 2)}
	for b.Loop() {
		if _, err := density.Estimate(b.Context(), index, queries, density.Options{Measure: density.Sum, Expr: "log1p(x)", K: 1000}); err != nil {
			b.Fatal(err)
		}
	}
}
