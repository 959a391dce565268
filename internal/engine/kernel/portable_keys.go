package kernel

import (
	"math"

	"github.com/geohost/geohost/internal/metric"
)

// This file finds the keys of boxes and of items, by each formula that package metric defines.

// square has a conversion, like every product here, which forbids the compiler to fuse it with an add.
func square(x float64) float64 { return float64(x * x) }

// nearSquare and farSquare return the squares of the least and the greatest gap from q to the interval
// from lo to hi. They work on negated gaps, as min takes fewer instructions than max on amd64.
func nearSquare(q, lo, hi float64) float64 { return square(min(q-lo, hi-q, 0)) }

func farSquare(q, lo, hi float64) float64 { return square(min(lo-q, q-hi)) }

// column returns a leaf's coordinates on one axis.
func (l *Leaves) column(axis, first int) *[LeafSize]float64 {
	return (*[LeafSize]float64)(l.Columns[axis*l.Stride+first:])
}

func positiveSquared(x float64) float64 {
	x = when(x > 0, x)
	return x * x
}

func ballKey(direct, radius float64) float64 { return positiveSquared(math.Sqrt(direct) - radius) }

func capKey(direct, mirrored, cos, sin float64) float64 {
	return positiveSquared(float64(math.Sqrt(direct)*cos) - float64(math.Sqrt(mirrored)*sin))
}

// finish turns a total of the norm into the key of a point, or of a ball of some radius.
func (p *Probe) finish(total float64, radius *float64) float64 {
	if radius == nil {
		return float64(p.Norm.Key(total))
	}
	return positiveSquared(p.Norm.Length(total) - *radius)
}

func (p *Probe) itemKey(columns []float64, stride int, limit metric.Key) float64 {
	direct := 0.0
	for axis, q := range p.Query {
		x := columns[axis*stride]
		gap := q - x
		if seam := p.seam(axis, limit); seam != nil {
			gap = min(math.Abs(gap), seam.Gap(x))
		}
		direct = p.Norm.Add(direct, gap)
	}
	if p.Shape == metric.Points {
		return p.finish(direct, nil)
	}
	added := columns[len(p.Query)*stride:]
	if p.Shape == metric.Balls {
		return p.finish(direct, &added[0])
	}
	mirrored := 0.0
	for axis, q := range p.Query {
		gap := -q - columns[axis*stride]
		mirrored += float64(gap * gap)
	}
	return capKey(direct, mirrored, added[0], added[stride])
}

// least and greatest compare numbers that are not negative by their bits, which needs no branch.
func least(a, b float64) float64 {
	return math.Float64frombits(min(math.Float64bits(a), math.Float64bits(b)))
}

func greatest(a, b float64) float64 {
	return math.Float64frombits(max(math.Float64bits(a), math.Float64bits(b)))
}

// addGaps takes gaps, which are not negative, into the totals of a norm.
func addGaps(norm metric.Norm, totals, gaps []float64) {
	gaps = gaps[:len(totals)]
	switch norm {
	case metric.L2:
		for i, gap := range gaps {
			totals[i] += float64(gap * gap)
		}
	case metric.L1:
		for i, gap := range gaps {
			totals[i] += gap
		}
	case metric.LInf:
		for i, gap := range gaps {
			totals[i] = greatest(totals[i], gap)
		}
	}
}

// childKeysAnyNorm is childKeys for points and balls under any norm, in a box or not.
func childKeysAnyNorm(p *Probe, boxes []float64, limit metric.Key, near, far *[Lanes]float64) {
	*near, *far = [Lanes]float64{}, [Lanes]float64{}
	var nearGaps, farGaps [Lanes]float64
	for axis, q := range p.Query {
		box := (*[2 * Lanes]float64)(boxes[axis*2*Lanes:])
		for c := range Lanes {
			under, over := box[c]-q, q-box[Lanes+c]
			nearGaps[c] = when(under > 0, under) + when(over > 0, over)
			farGaps[c] = greatest(math.Abs(under), math.Abs(over))
		}
		if seam := p.seam(axis, limit); seam != nil {
			for c := range Lanes {
				toMin, toMax := seam.Gap(box[c]), seam.Gap(box[Lanes+c])
				nearGaps[c] = least(nearGaps[c], least(toMin, toMax))
				farGaps[c] = least(farGaps[c], greatest(toMin, toMax))
			}
		}
		addGaps(p.Norm, near[:], nearGaps[:])
		addGaps(p.Norm, far[:], farGaps[:])
	}
	radii := boxes[2*Lanes*len(p.Query):]
	for c := range Lanes {
		if p.Shape == metric.Points {
			near[c], far[c] = p.finish(near[c], nil), p.finish(far[c], nil)
		} else {
			near[c], far[c] = p.finish(near[c], &radii[Lanes+c]), p.finish(far[c], &radii[c])
		}
	}
}

// pointKeysAnyNorm is leafKeys for points under any norm, in a box or not.
func pointKeysAnyNorm(p *Probe, leaves *Leaves, first int, keys *[LeafSize]float64) {
	*keys = [LeafSize]float64{}
	var gaps [LeafSize]float64
	for axis, q := range p.Query {
		column := leaves.column(axis, first)
		for i, x := range column {
			gaps[i] = math.Abs(q - x)
		}
		if seam := p.seam(axis, p.limit()); seam != nil {
			for i, x := range column {
				gaps[i] = least(gaps[i], seam.Gap(x))
			}
		}
		addGaps(p.Norm, keys[:], gaps[:])
	}
	for i := 0; p.Norm != metric.L2 && i < LeafSize; i++ {
		keys[i] *= keys[i]
	}
}

// boxSquares sets the least and greatest squared distances to a node's children from sign times the query.
func boxSquares(query []float64, sign float64, boxes []float64, near, far *[Lanes]float64) {
	*near, *far = [Lanes]float64{}, [Lanes]float64{}
	for axis, q := range query {
		q = float64(q * sign)
		box := (*[2 * Lanes]float64)(boxes[axis*2*Lanes:])
		for c := range Lanes {
			near[c] += nearSquare(q, box[c], box[Lanes+c])
			far[c] += farSquare(q, box[c], box[Lanes+c])
		}
	}
}

func childKeys(p *Probe, level *Level, node int32, limit metric.Key, near, far *[Lanes]float64) {
	boxes := level.Boxes[int(node)*2*Lanes*(len(p.Query)+int(p.Shape)):]
	if !p.isPlain() {
		childKeysAnyNorm(p, boxes, limit, near, far)
		return
	}
	boxSquares(p.Query, 1, boxes, near, far)
	switch added := boxes[2*Lanes*len(p.Query):]; p.Shape {
	case metric.Balls:
		for c := range Lanes {
			near[c], far[c] = ballKey(near[c], added[Lanes+c]), ballKey(far[c], added[c])
		}
	case metric.Caps:
		var mirroredNear, mirroredFar [Lanes]float64
		boxSquares(p.Query, -1, boxes, &mirroredNear, &mirroredFar)
		for c := range Lanes {
			near[c] = capKey(near[c], mirroredFar[c], added[c], added[3*Lanes+c])
			far[c] = capKey(far[c], mirroredNear[c], added[Lanes+c], added[2*Lanes+c])
		}
	}
}

// leafKeys sets the keys of the leaf that starts at a position, and compares them with the probe's band.
func leafKeys(p *Probe, leaves *Leaves, first int, band ordinalBand, keys *[LeafSize]float64) sides {
	switch {
	case p.isPlainPoints():
		return plainLeafKeys(p.Query, leaves, first, band, keys)
	case p.Shape != metric.Points:
		for i := range keys {
			keys[i] = p.itemKey(leaves.Columns[first+i:], leaves.Stride, p.limit())
		}
	case !p.isPlain():
		pointKeysAnyNorm(p, leaves, first, keys)
	default:
		*keys = [LeafSize]float64{}
		for axis, q := range p.Query {
			for i, x := range leaves.column(axis, first) {
				keys[i] += square(q - x)
			}
		}
	}
	return sidesOf(keys, band)
}
