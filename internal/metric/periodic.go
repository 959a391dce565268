package metric

import "math"

// On a periodic axis of length L, a coordinate is embedded in the range from -L/2 up to L/2, whose ends
// meet at the seam. Unlike the range from 0 to L, that takes every number without rounding, -1e-20 too.
//
// The gap between two embedded coordinates is the lesser of the direct one and the one across the seam.
// The latter is the sum of their gaps to the seam. It is never L less the direct gap, in which the
// rounding of a number near L would swamp a short gap. So every gap is within 2 ulps of the truth.

// wrap returns the embedded form of a coordinate on an axis of some period, where 0 means open.
func wrap(x, period float64) float64 {
	half := float64(period / 2)
	if period == 0 {
		return x
	}
	if -half <= x && x <= period {
		// Taking off the period is exact, as the two are within a factor of 2. Half of all
		// coordinates need it, so the choice is made among integers, which takes no branch.
		var turn uint64
		if bits := math.Float64bits(period); x >= half {
			turn = bits
		}
		return x - math.Float64frombits(turn)
	}
	x = math.Remainder(x, period)
	if x == half {
		return -half
	}
	return x
}

// WrapColumn embeds, in place, many coordinates on one axis of a flat metric.
func (m *Metric) WrapColumn(axis int, coords []float64) {
	period := m.Periods[axis]
	for i, x := range coords {
		coords[i] = wrap(x, period) + 0 // Adding 0 turns -0 into 0.
	}
}

// Seam says how far a query is from embedded coordinates the other way round one axis. The kernels read it by offset.
type Seam struct {
	// Far is the end of the axis that is the farther from the query. Past is the query's coordinate less the nearer end.
	Far, Past float64
	// Least is the least key of a point that is nearer across the seam. A search that stays under it need not look there.
	Least Key
	_     float64 // The kernels step by a power of two.
}

// seamOf returns the seam of an embedded coordinate.
func seamOf(q, period float64) Seam {
	if period == 0 {
		// This gives the direct gap again.
		return Seam{Past: q, Least: Key(math.Inf(1))}
	}
	near := math.Copysign(float64(period/2), q)
	return Seam{Far: -near, Past: q - near, Least: Length(q - near).Key()}
}

// Gap returns the gap to an embedded coordinate across the seam. It only rises, or only falls, with x.
func (s *Seam) Gap(x float64) float64 { return math.Abs(x - s.Far - s.Past) }

// Seams appends a seam for each axis of an embedded query, unless no axis is periodic.
func (m *Metric) Seams(seams []Seam, query []float64, shape Shape) []Seam {
	for axis, period := range m.Periods {
		seam := seamOf(query[axis], period)
		if shape != Points && period > 0 {
			seam.Least = 0 // A ball may reach over the seam from anywhere.
		}
		seams = append(seams, seam)
	}
	return seams
}

// periodicGap returns the size of the shortest gap between two coordinates.
func periodicGap(a, b, period float64) float64 {
	return embeddedGap(wrap(a, period), wrap(b, period), period)
}

// embeddedGap is periodicGap for embedded coordinates. It has the same bits as a search by [Seam].
func embeddedGap(a, b, period float64) float64 {
	direct, half := math.Abs(a-b), float64(period/2)
	if around := (half - math.Abs(a)) + (half - math.Abs(b)); period > 0 && around < direct {
		return around
	}
	return direct
}

// periodicStep returns the shortest move from one coordinate to another, with its sign.
func periodicStep(from, to, period float64) float64 {
	direct, gap := wrap(to, period)-wrap(from, period), periodicGap(from, to, period)
	if gap < math.Abs(direct) {
		return math.Copysign(gap, -direct)
	}
	return direct
}

// periodicRange bounds the gap from a coordinate to any from lo to hi, on an axis whose period is not 0.
func periodicRange(q, lo, hi, period float64) (near, far float64) {
	half := float64(period / 2)
	q = wrap(q, period)
	seam := seamOf(q, period)
	unbroken := func(lo, hi float64) (near, far float64) {
		near = min(max(lo-q, q-hi, 0), seam.Gap(lo), seam.Gap(hi))
		far = min(max(q-lo, hi-q), max(seam.Gap(lo), seam.Gap(hi)), half)
		return near, far
	}
	if -half <= lo && hi <= half {
		return unbroken(lo, hi)
	}
	if hi-lo >= period {
		return 0, half
	}
	lo, hi = wrap(lo, period), wrap(hi, period)
	if lo <= hi {
		return unbroken(lo, hi)
	}
	nearBefore, farBefore := unbroken(lo, half)
	nearAfter, farAfter := unbroken(-half, hi)
	return min(nearBefore, nearAfter), max(farBefore, farAfter)
}

// Shifts returns, for points within the box from lo to hi, what to add on each axis to a negative embedded
// coordinate to restore the one given. It is nil if that cannot be done, and then a copy must be kept.
func (m *Metric) Shifts(lo, hi []float64) []float64 {
	if m.Periods == nil {
		return nil
	}
	shifts := make([]float64, m.Dim)
	for axis, period := range m.Periods {
		switch {
		case period == 0, -period/2 <= lo[axis] && hi[axis] < period/2:
			// Embedding changes nothing on this axis.
		case 0 <= lo[axis] && hi[axis] < period:
			shifts[axis] = period
		default:
			return nil
		}
	}
	return shifts
}
