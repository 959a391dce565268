package metric

import (
	"math"
	"math/big"
	"slices"

	"github.com/geohost/geohost/internal/stablemath"
)

// A ball that reaches past half a periodic box meets itself. Its volume is then that of the
// open ball, clipped on each periodic axis to half the period either side of its centre.

func (f *flat) LogDensity(mass float64) func(radius float64) float64 {
	dim, logMass := float64(f.dim), stablemath.Log(mass)
	numerator, denominator := f.norm.logUnitBall(f.dim)
	atRadiusOne := logMass - numerator + denominator
	var halves []float64
	for _, period := range f.periods {
		if period > 0 {
			halves = append(halves, period/2)
		}
	}
	slices.Sort(halves)
	return func(radius float64) float64 {
		if halves == nil || radius <= halves[0] {
			return atRadiusOne - float64(dim*stablemath.Log(radius))
		}
		clipped, _ := slices.BinarySearch(halves, radius)
		return logMass - f.norm.logClippedVolume(f.dim, radius, halves[:clipped])
	}
}

// thinShare returns the share of the radius within which a ball's cross-section is constant, but for rounding.
// At a share s it has shrunk by dim*s^2/2 under L2, by dim*s under L1, and not at all under LInf.
func (n Norm) thinShare() float64 {
	return [...]float64{L2: 0x1p-30, L1: 0x1p-60, LInf: 1}[n]
}

// logClippedVolume returns the logarithm of the volume of a ball that is
// clipped on some axes, or NaN. Their half periods ascend, and are under the radius.
func (n Norm) logClippedVolume(dim int, radius float64, halves []float64) float64 {
	corner := 0.0
	for _, half := range halves {
		corner = n.Add(corner, half)
	}
	fillsBox := len(halves) == dim && n.Length(corner) <= radius
	// An axis that the ball fills evenly is a plain factor, and leaves a ball of one dimension less.
	logFactor := 0.0
	for len(halves) > 0 && (fillsBox || halves[0] <= n.thinShare()*radius) {
		logFactor += stablemath.Log(2 * halves[0])
		halves = halves[1:]
		dim--
	}
	if dim == 0 {
		return logFactor
	}
	numerator, denominator := n.logUnitBall(dim)
	logOpen := logFactor + numerator - denominator + float64(float64(dim)*stablemath.Log(radius))
	switch {
	case len(halves) == 0:
		return logOpen
	case n == L1:
		return logOpen + logManhattanShare(dim, radius, halves)
	}
	relative := make([]float64, len(halves))
	for i, half := range halves {
		relative[i] = half / radius
	}
	return logOpen + stablemath.Log(euclideanShare(dim, relative))
}

// euclideanShare returns the share of the unit ball that clipping leaves, or NaN if caps overlap in over three dimensions.
func euclideanShare(dim int, halves []float64) float64 {
	if len(halves) == 1 || rim(halves[0], halves[1]) == 0 {
		share := slabShare(dim, halves[0])
		for _, half := range halves[1:] {
			share -= 1 - slabShare(dim, half)
		}
		return share
	}
	if dim != 3 {
		// In the plane, caps overlap only by rounding, as the ball then fills the box.
		if dim == 2 {
			return halves[0] * halves[1] / (math.Pi / 4)
		}
		return math.NaN()
	}
	a, b := halves[0], halves[1]
	octant := column(a, b)
	if len(halves) == 3 {
		// The third cap comes off, but for its parts that are off already. What is left of it lies in the column.
		c := halves[2]
		top := float64(math.Pi/12*(1-c)*(1-c)*(2+c)) - wedge(a, c) - wedge(b, c)
		octant -= min(max(top, 0), float64(a*b*(1-c)))
	}
	return octant / (math.Pi / 6)
}

// slabShare returns the share of the unit ball that is within half of its centre on one axis. That is the integral
// of cos^dim up to asin(half), over that up to a right angle. Integrating by parts lowers the power by 2.
func slabShare(dim int, half float64) float64 {
	cosSquared := float64((1 - half) * (1 + half))
	part, whole, term := half, 1.0, float64(half*cosSquared)
	if dim%2 == 0 {
		part = stablemath.Asin(half)
		whole = math.Pi / 2
		term = float64(half * math.Sqrt(cosSquared))
	}
	for power := float64(2 + dim%2); power <= float64(dim); power += 2 {
		part = (term + float64((power-1)*part)) / power
		whole = whole * (power - 1) / power
		term = float64(term * cosSquared)
	}
	return part / whole
}

// rim returns the height of the unit sphere over the point (a, b), or 0 outside it.
func rim(a, b float64) float64 { return math.Sqrt(max(float64((1-b)*(1+b))-float64(a*a), 0)) }

// column returns the volume of the unit ball's first octant where x < a and y < b. The
// point (a, b) is inside the ball. Unlike the octant less its caps, this keeps its digits when it is thin.
func column(a, b float64) float64 {
	h := rim(a, b)
	sides := float64(capFactor(a)*stablemath.Atan2(b, h)) + float64(capFactor(b)*stablemath.Atan2(a, h))
	return (float64(a*b*h) + sides - stablemath.Atan2(float64(a*b), h)) / 3
}

// wedge returns the volume of the unit ball's first octant where x > a and y > b.
func wedge(a, b float64) float64 {
	h := rim(a, b)
	sides := float64(capFactor(a)*stablemath.Atan2(h, b)) + float64(capFactor(b)*stablemath.Atan2(h, a))
	return (float64(a*b*h) - sides + stablemath.Atan2(h, float64(a*b))) / 3
}

// capFactor is slabShare in three dimensions.
func capFactor(a float64) float64 { return float64(a * (3 - float64(a*a)) / 2) }

// maxManhattanTerms bounds the work for one volume. It allows any 12 axes, or any number of one length.
const maxManhattanTerms = 1<<12 + 1

// logManhattanShare returns the logarithm of the share of an L1 ball that clipping leaves, or NaN if that takes too many terms.
// By inclusion and exclusion, it is the sum over sets of axes of +-(1 - their halves/radius)^dim, where the base is positive.
func logManhattanShare(dim int, radius float64, halves []float64) float64 {
	// The terms add up to at most 2 for each axis, and the share is at least the product of half/radius. So this leaves 80 bits.
	precision := uint(80)
	for _, half := range halves {
		precision += uint(2 + math.Ilogb(radius/half))
	}
	number := func(x float64) *big.Float { return new(big.Float).SetPrec(precision).SetFloat64(x) }
	// A term stands for all the sets that take as many axes of each length.
	type term struct{ base, sets *big.Float }
	terms := []term{{number(1), number(1)}}
	for len(halves) > 0 {
		equal := 1
		for equal < len(halves) && halves[equal] == halves[0] {
			equal++
		}
		step := number(0).Quo(number(halves[0]), number(radius))
		for _, t := range terms {
			for taken := 1; taken <= equal && t.base.Cmp(step) > 0; taken++ {
				sets := number(0).Mul(t.sets, number(float64(taken-1-equal)))
				t = term{number(0).Sub(t.base, step), sets.Quo(sets, number(float64(taken)))}
				terms = append(terms, t)
			}
			if len(terms) > maxManhattanTerms {
				return math.NaN()
			}
		}
		halves = halves[equal:]
	}
	share := number(0)
	for _, t := range terms {
		for power := dim; power > 0; power /= 2 {
			if power%2 == 1 {
				t.sets.Mul(t.sets, t.base)
			}
			t.base.Mul(t.base, t.base)
		}
		share.Add(share, t.sets)
	}
	exponent := share.MantExp(share)
	mantissa, _ := share.Float64()
	return stablemath.Log(mantissa) + float64(float64(exponent)*math.Ln2)
}
