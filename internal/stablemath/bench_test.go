package stablemath

import (
	"math"
	"testing"
)

func BenchmarkAgainstPackageMath(b *testing.B) {
	for _, c := range []struct {
		name         string
		ours, theirs func(float64) float64
	}{
		{"Asin", Asin, math.Asin}, {"Sin", Sin, math.Sin}, {"Log", Log, math.Log}, {"Log1p", Log1p, math.Log1p}, {"Exp", Exp, math.Exp},
		{"Pow", func(x float64) float64 { return Pow(x, 2.7) }, func(x float64) float64 { return math.Pow(x, 2.7) }},
	} {
		run := func(f func(float64) float64) func(*testing.B) {
			return func(b *testing.B) {
				for i := 0; b.Loop(); i++ {
					f(float64(i%1000+1) / 1024)
				}
			}
		}
		b.Run(c.name+"/ours", run(c.ours))
		b.Run(c.name+"/math", run(c.theirs))
	}
}
