package index

import (
	"math"
	"slices"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/search"
	"github.com/geohost/geohost/internal/engine/tree"
)

// scatterer finds the mean and the scatter of neighbourhoods in flat space. It only ever rounds differences between
// nearby coordinates, so the distance from the origin does not matter.
type scatterer struct {
	tree    *tree.Tree
	periods []float64
	// plain tells that the items weigh 1 each, in open 3-D space, which has a loop of its own.
	plain bool
	// moments is nil until a whole subtree needs it.
	moments *tree.Moments

	// query is as it was given, and embedded as the tree would hold it.
	query, embedded []float64
	// weight, mean and scatter describe what has been added so far. The mean is less the query.
	weight        float64
	mean, scatter []float64

	offset, offsets, weights, point []float64
	opened                          []int32
}

func newScatterer(t *tree.Tree) *scatterer {
	m := t.Metric()
	s := &scatterer{tree: t, periods: m.Periods, plain: m.Dim == 3 && m.Periods == nil && !t.Weights().Weighted()}
	s.embedded, s.offset = make([]float64, m.Dim), make([]float64, m.Dim)
	return s
}

// sum sets a query's mean and scatter, which must be 0.
func (s *scatterer) sum(query []float64, parts *search.Parts, mean, scatter []float64) {
	s.query, s.weight, s.mean, s.scatter = query, 0, mean, scatter
	if s.periods == nil {
		s.embedded = query
	} else {
		s.tree.Metric().Embed(s.embedded, query)
	}
	if !s.plain || !s.startPlain(parts.Positions) {
		s.addItems(parts.Positions)
	}
	for _, subtree := range parts.Subtrees {
		s.addSubtree(subtree)
	}
}

// maxCancelled is the greatest share of a sum of squares that centring it may take away, which loses 6 bits.
const maxCancelled = 63.0 / 64

// startPlain starts with some plain items, in one pass about the first. It fails if that one is too far from their mean.
func (s *scatterer) startPlain(positions []int32) bool {
	if len(positions) == 0 {
		return true
	}
	var p kernel.Products
	s.tree.ISA().SumProducts(s.tree.Counts().Leaves(), positions, &p)
	n := float64(len(positions))
	x, y, z := p.Sums[0]/n, p.Sums[1]/n, p.Sums[2]/n
	xx, yy, zz := float64(x*p.Sums[0]), float64(y*p.Sums[1]), float64(z*p.Sums[2])
	if xx > maxCancelled*p.Squares[0] || yy > maxCancelled*p.Squares[1] || zz > maxCancelled*p.Squares[2] {
		return false
	}
	s.weight = n
	mean, scatter, query := s.mean[:3], s.scatter[:6], s.query[:3]
	mean[0], mean[1], mean[2] = p.Pivot[0]-query[0]+x, p.Pivot[1]-query[1]+y, p.Pivot[2]-query[2]+z
	scatter[0], scatter[3], scatter[5] = p.Squares[0]-xx, p.Squares[1]-yy, p.Squares[2]-zz
	scatter[1], scatter[4], scatter[2] = p.Crossed[0]-float64(x*p.Sums[1]), p.Crossed[1]-float64(y*p.Sums[2]), p.Crossed[2]-float64(z*p.Sums[0])
	return true
}

// itemsAtOnce bounds the scratch space of addItems.
const itemsAtOnce = 256

// addItems adds any items, in two passes.
func (s *scatterer) addItems(positions []int32) {
	for positions := range slices.Chunk(positions, itemsAtOnce) {
		n, total, heaviest := len(positions), 0.0, 0
		s.weights, s.offsets = resize(s.weights, n), resize(s.offsets, n*len(s.mean))
		for i, position := range positions {
			s.weights[i] = s.tree.Weights().Of(position)
			total += s.weights[i]
			if s.weights[i] > s.weights[heaviest] {
				heaviest = i
			}
		}
		if total == 0 {
			continue
		}
		for axis := range s.mean {
			offsets := s.offsets[axis*n:][:n]
			s.findOffsets(offsets, positions, axis)
			s.offset[axis] = centre(offsets, s.weights, total, offsets[heaviest])
		}
		tree.AddProducts(s.scatter, s.offsets, s.weights)
		s.addPoint(total)
	}
}

// centre takes their weighted mean from some offsets, and returns it. Measuring from one of them makes it exact where all are equal.
func centre(offsets, weights []float64, total, pivot float64) float64 {
	shift := 0.0
	for i, offset := range offsets {
		shift += float64(weights[i] * (offset - pivot))
	}
	shift /= total
	for i, offset := range offsets {
		offsets[i] = offset - pivot - shift
	}
	return pivot + shift
}

// findOffsets finds some items' coordinates on an axis less the query's, the shortest way round.
func (s *scatterer) findOffsets(offsets []float64, positions []int32, axis int) {
	column, from, period := s.tree.Coordinates(axis), s.embedded[axis], s.period(axis)
	for i, position := range positions {
		offsets[i] = column[position] - from
		if period == 0 || math.Abs(offsets[i]) < nearlyHalf*period {
			continue
		}
		offsets[i] = acrossSeam(from, column[position], period)
		if math.Abs(offsets[i]) >= nearlyHalf*period {
			// Both ways are about as short, and the coordinates as they were given decide.
			s.point = s.tree.AppendPoint(s.point[:0], position)
			offsets[i] = math.Remainder(s.point[axis]-s.query[axis], period)
		}
	}
}

// nearlyHalf is the share of a period under which an offset is the shortest, whatever rounding did to it.
const nearlyHalf = 0.5 - 0x1p-30

// acrossSeam returns the offset between two embedded coordinates by way of the seam, where each is measured from.
func acrossSeam(from, to, period float64) float64 {
	seam := math.Copysign(period/2, to-from)
	return (to - seam) - (from + seam)
}

// period returns 0 for an open axis.
func (s *scatterer) period(axis int) float64 {
	if s.periods == nil {
		return 0
	}
	return s.periods[axis]
}

// addSubtree adds a whole subtree, unopened if it can.
func (s *scatterer) addSubtree(subtree tree.Subtree) {
	switch weight := s.tree.Weights().OfSubtree(subtree); {
	case weight == 0:
		// It may not even exist.
	case len(s.mean) <= tree.MaxScatterAxes && s.findCorner(subtree):
		if s.moments == nil {
			s.moments = s.tree.Moments()
		}
		mean, scatter := s.moments.Scatter(subtree)
		for axis, x := range mean {
			s.offset[axis] += x
		}
		for i, x := range scatter {
			s.scatter[i] += x
		}
		s.addPoint(weight)
	case subtree.Level == 0:
		s.opened = s.tree.AppendPositions(s.opened[:0], subtree)
		s.addItems(s.opened)
	default:
		for i := range int32(tree.FanOut) {
			s.addSubtree(subtree.Child(i))
		}
	}
}

// findCorner sets offset to that of a box's minimum. It fails unless all of the box is reached the same way round.
func (s *scatterer) findCorner(subtree tree.Subtree) bool {
	for axis, from := range s.embedded {
		lo, hi := s.tree.Extent(subtree, axis)
		offset := lo - from
		if period := s.period(axis); period > 0 {
			if math.Abs(offset) >= nearlyHalf*period {
				offset = acrossSeam(from, lo, period)
			}
			if offset <= -nearlyHalf*period || offset+(hi-lo) >= nearlyHalf*period {
				return false
			}
		}
		s.offset[axis] = offset
	}
	return true
}

// addPoint adds a weight that lies at offset, by the formula of "Updating Formulae and a Pairwise Algorithm for Computing Sample Variances".
func (s *scatterer) addPoint(weight float64) {
	total, gaps, mean := s.weight+weight, s.offset, s.mean[:len(s.offset)]
	lighter := min(s.weight, weight)
	share := lighter / total
	for axis, offset := range gaps {
		gaps[axis] = offset - mean[axis]
		// The mean moves from the heavier of the two, so that the lighter's rounding counts for as little as it weighs.
		if weight > s.weight {
			mean[axis] = offset - float64(share*gaps[axis])
		} else {
			mean[axis] += float64(share * gaps[axis])
		}
	}
	at, reduced := 0, lighter*(1-share)
	for a, gap := range gaps {
		for _, other := range gaps[a:] {
			s.scatter[at] += float64(reduced * gap * other)
			at++
		}
	}
	s.weight = total
}
