package search

import "github.com/geohost/geohost/internal/metric"

// startNodes is a few nodes that hold every item within some length of a centre.
// Descents for nearby queries start from them, and skip the levels above.
type startNodes struct {
	centre []float64
	radius metric.Length
	// childLevel is that of the nodes' children, as in a descent.
	childLevel int
	count      int
	nodes      [maxStartNodes]int32
}

const (
	// maxStartNodes leaves some room beyond the 8 boxes that meet at a corner in 3-D.
	maxStartNodes = 12
	// startSteps is how many queries, each a mean step from the last, one set of nodes should serve.
	startSteps = 6
)

func (s *startNodes) open() []int32 { return s.nodes[:s.count] }

// beginNear is begin from a history's start nodes, for a band that ends at about some length.
func (d *descent) beginNear(h *History, lo, hi metric.Key, length metric.Length, bypassAbove float64) {
	h.start.cover(d, length, h.meanStep)
	d.begin(lo, hi, bypassAbove)
	if !d.bypassing {
		d.childLevel, d.open = h.start.childLevel, h.start.open()
	}
}

// cover chooses other nodes, if need be, so that they hold every item within a length of the query.
// It may run a descent, so the caller begins its own afterwards.
func (s *startNodes) cover(d *descent, length, meanStep metric.Length) {
	lengthError, rounding := d.tree.LengthError(), d.metric.TriangleRounding()
	if s.centre == nil {
		s.centre = unsharedPoint(d.metric.Axes)
	} else if farthest := d.lengthTo(s.centre) + length; metric.Length(farthest*(1+rounding))+lengthError < s.radius {
		return
	}
	copy(s.centre, d.point())
	// With twice the margins, a query that has not moved passes the test above.
	s.radius = metric.Length(length*(1+2*rounding)) + metric.Length(startSteps*meanStep) + 2*lengthError

	// Nothing is below this band. Nor is anything set aside or bypassed, as that depends on the query.
	d.lo, d.hi = 0, s.radius.Key().TieCeiling()
	d.childLevel, d.open = d.tree.Top(), rootOnly
	for d.childLevel > 0 {
		children := d.expand().children
		if len(children) > maxStartNodes {
			break
		}
		d.childLevel, d.open = d.childLevel-1, children
	}
	s.childLevel = d.childLevel
	s.count = copy(s.nodes[:], d.open)
}
