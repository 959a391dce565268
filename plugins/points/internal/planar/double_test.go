package planar

import (
	"cmp"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/geohost/geohost/internal/verify/laws"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/sdk"
)

// curves give points that are collinear or cocircular, exactly or but for rounding.
var curves = map[string]func(i float64) point{
	"line":        func(i float64) point { return point{0.1 * i, 0.2 * i} },
	"near a line": func(i float64) point { return point{0.1 * i, 0.3*i + 7} },
	"far line":    func(i float64) point { return point{5e5 + 0.1*i, 5e6 + 0.37*i} },
	"circle":      func(i float64) point { return point{math.Cos(i), math.Sin(i)} },
	"grid":        func(i float64) point { return point{0.1 * math.Mod(i, 3), 0.1 * math.Floor(i/100)} },
}

// rationalSigns returns the signs of orient(a, b, p) and inCircle(a, b, d, p) by rational arithmetic.
func rationalSigns(a, b, d, p point) (orient, inCircle int) {
	sub := func(x, y *big.Rat) *big.Rat { return new(big.Rat).Sub(x, y) }
	mul := func(x, y *big.Rat) *big.Rat { return new(big.Rat).Mul(x, y) }
	exact := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	var xs, ys [3]*big.Rat
	for i, q := range []point{a, b, d} {
		xs[i], ys[i] = sub(exact(q.x), exact(p.x)), sub(exact(q.y), exact(p.y))
	}
	area := func(i, j int) *big.Rat { return sub(mul(xs[i], ys[j]), mul(ys[i], xs[j])) }
	sum := new(big.Rat)
	for i := range xs {
		square := new(big.Rat).Add(mul(xs[i], xs[i]), mul(ys[i], ys[i]))
		sum.Add(sum, mul(square, area((i+1)%3, (i+2)%3)))
	}
	return area(0, 1).Sign(), sum.Sign()
}

func TestSignsOnLinesAndCircles(t *testing.T) {
	var c calculator
	for name, curve := range curves {
		r := rand.New(rand.NewPCG(1, 1))
		for trial := range 1500 {
			var q [4]point
			for i := range q {
				q[i] = curve(float64(trial%2*1000 + r.IntN(300)))
			}
			if corner := trial % 5; corner < 3 {
				q[corner] = point{frameScale * r.NormFloat64(), frameScale * r.NormFloat64()}
			}
			orient, inCircle := rationalSigns(q[0], q[1], q[2], q[3])
			if cmp.Compare(c.orient(q[0], q[1], q[3]), 0) != orient || cmp.Compare(c.inCircle(q[0], q[1], q[2], q[3]), 0) != inCircle {
				t.Fatalf("%s: the signs of %v are %d and %d", name, q, orient, inCircle)
			}
		}
	}
}

func TestListsOnLinesAndCircles(t *testing.T) {
	for name, curve := range curves {
		r, points, queries := rand.New(rand.NewPCG(1, 1)), sdk.Points{Dim: 2}, sdk.Points{Dim: 2}
		for i := range 1500 {
			p := curve(float64(i))
			points.Coords = append(points.Coords, p.x, p.y)
			if i%75 == 0 {
				queries.Coords = append(queries.Coords, p.x, p.y, p.x+r.NormFloat64(), p.y+r.NormFloat64())
			}
		}
		data := sdk.Dataset{Items: sdk.Items{Points: points}}
		if err := (laws.Judge{Oracle: build(t, data), Set: scan.Set{Dataset: data}}).Trial(t.Context(), r, queries); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}
