package laws

import (
	"math"
	"math/big"
	"slices"

	"github.com/geohost/geohost/internal/stablemath"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/sdk"
)

// LogVolume returns the logarithm of a ball's volume, or NaN if it cannot be found. In a periodic box the
// ball is clipped to half the box on each side. The methods differ from those of package metric, which they check.
func LogVolume(space sdk.Metric, dim int, radius float64) float64 {
	open, box := space.Resolved().Box()
	if scan.OnSphere(open) {
		// A cap has the area of the disc whose radius is its chord.
		radius = 2 * open.SphereRadius * stablemath.Sin(min(radius/open.SphereRadius, math.Pi)/2)
	}
	// halves holds the half lengths that clip the ball, in units of its radius.
	var halves []float64
	for _, length := range box {
		if length > 0 && length/2 < radius {
			halves = append(halves, length/2/radius)
		}
	}
	slices.Sort(halves)
	logScale := float64(float64(dim) * stablemath.Log(radius))
	logOrthants := float64(float64(dim) * math.Ln2)
	switch {
	case open.Name == sdk.Chebyshev:
		return logScale + logOrthants + logProduct(halves)
	case open.Name == sdk.Manhattan:
		return logScale + logOrthants - stablemath.LogHalfFactorial(2*dim) + logSimplexShare(dim, halves)
	case halves == nil:
		return logScale + logUnitBall(dim)
	case len(halves) == dim && scan.Between(sdk.Metric{}, halves, make([]float64, dim)) <= 1:
		return logScale + logOrthants + logProduct(halves)
	case dim <= 3:
		sides := append(slices.Clone(halves), 1, 1)[:dim]
		return logScale + logOrthants + logProduct(halves) + stablemath.Log(filled(1, sides))
	case len(halves) > 1 && stablemath.Hypot(halves[0], halves[1]) < 1:
		return math.NaN()
	}
	section := func(x float64) float64 { return stablemath.Pow(max((1-x)*(1+x), 0), float64(dim-1)/2) }
	length := integral(section, 0, halves[0])
	for _, half := range halves[1:] {
		length -= integral(section, half, 1)
	}
	return logScale + logUnitBall(dim-1) + stablemath.Log(2*length)
}

func logUnitBall(dim int) float64 {
	return float64(float64(dim)/2*stablemath.Log(math.Pi)) - stablemath.LogHalfFactorial(dim)
}

func logProduct(factors []float64) (sum float64) {
	for _, factor := range factors {
		sum += stablemath.Log(factor)
	}
	return sum
}

// filled returns the share of a box, of up to three sides, that is within a squared radius of one corner. It integrates slices.
func filled(square float64, sides []float64) float64 {
	reach := min(math.Sqrt(max(square, 0)), sides[0])
	if len(sides) == 1 {
		return reach / sides[0]
	}
	// The slices change smoothly, except where they pass a corner of the other sides.
	corners := []float64{0}
	for _, side := range sides[1:] {
		for _, corner := range corners {
			corners = append(corners, corner+float64(side*side))
		}
	}
	cuts := []float64{0}
	for _, corner := range corners {
		cuts = append(cuts, min(math.Sqrt(max(square-corner, 0)), reach))
	}
	slices.Sort(cuts)
	cuts = slices.Compact(cuts)
	sum := 0.0
	for i := range len(cuts) - 1 {
		sum += integral(func(x float64) float64 { return filled(square-float64(x*x), sides[1:]) }, cuts[i], cuts[i+1])
	}
	return sum / sides[0]
}

// tanhSinh holds the places, from 0 to 1, and the weights of a rule of quadrature that bears roots
// at the ends. The weights left out are under 1e-17.
var tanhSinh = func() (rule [105][2]float64) {
	const step = 1.0 / 16
	for i := range rule {
		grow := stablemath.Exp(float64(i-len(rule)/2) * step)
		odds := stablemath.Exp(math.Pi / 2 * (grow - 1/grow))
		rule[i] = [2]float64{odds / (1 + odds), step * math.Pi / 2 * (grow + 1/grow) * odds / ((1 + odds) * (1 + odds))}
	}
	return rule
}()

func integral(f func(float64) float64, from, to float64) float64 {
	sum := 0.0
	for _, node := range tanhSinh {
		sum += float64(node[1] * f(from+float64(node[0]*(to-from))))
	}
	return float64(sum * (to - from))
}

// mostCorners bounds the work of logSimplexShare.
const mostCorners = 1 << 13

// logSimplexShare returns the logarithm of the share of the unit simplex that is within
// halves on its first axes, or NaN. It includes and excludes the box's corners, in exact fractions.
func logSimplexShare(dim int, halves []float64) float64 {
	// A corner cuts off a simplex of some side, so many times. Those of one side are merged.
	type corner struct{ side, times *big.Rat }
	corners := []corner{{big.NewRat(1, 1), big.NewRat(1, 1)}}
	for _, half := range halves {
		for _, c := range corners {
			if side := new(big.Rat).Sub(c.side, new(big.Rat).SetFloat64(half)); side.Sign() > 0 {
				corners = append(corners, corner{side, new(big.Rat).Neg(c.times)})
			}
		}
		slices.SortFunc(corners, func(a, b corner) int { return a.side.Cmp(b.side) })
		merged := corners[:1]
		for _, c := range corners[1:] {
			if last := merged[len(merged)-1]; last.side.Cmp(c.side) == 0 {
				last.times.Add(last.times, c.times)
			} else {
				merged = append(merged, c)
			}
		}
		corners = merged
		if len(corners) > mostCorners {
			return math.NaN()
		}
	}
	share, power := new(big.Rat), big.NewInt(int64(dim))
	for _, c := range corners {
		volume := new(big.Rat).SetFrac(new(big.Int).Exp(c.side.Num(), power, nil), new(big.Int).Exp(c.side.Denom(), power, nil))
		share.Add(share, volume.Mul(volume, c.times))
	}
	rounded := new(big.Float).SetRat(share)
	exponent := rounded.MantExp(rounded)
	mantissa, _ := rounded.Float64()
	return stablemath.Log(mantissa) + float64(float64(exponent)*math.Ln2)
}
