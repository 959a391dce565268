package tree

import (
	"math"

	"github.com/geohost/geohost/internal/metric"
)

// camp is a few nodes that hold every item within some reach of a centre. Sifts
// of nearby queries start from them, and skip the levels above.
type camp struct {
	centre []float64
	reach  float64
	level  int
	count  int
	nodes  [campSize]int32
}

const (
	campSize = 12
	// campSteps is how many steps of a trail a camp should serve.
	campSteps = 6
)

// cover moves the camp, if need be, so that it holds every item within reach of the query.
func (c *camp) cover(s *Searcher, reach, stride float64) {
	if c.centre != nil && float64((math.Sqrt(metric.SquaredGap(s.probe.Query, c.centre))+reach)*(1+stepRounding))+s.blur < c.reach {
		return
	}
	if c.centre == nil {
		c.centre = private(s.dim)
	}
	copy(c.centre, s.probe.Query)
	c.reach = float64(reach*(1+2*stepRounding)) + float64(campSteps*stride) + 2*s.blur
	s.probe.Lo, s.probe.Hi = 0, tieLimit(c.reach*c.reach)
	for s.level, s.nodes = s.top(), rootOnly; s.level > 0; {
		children, _, _ := s.open()
		if len(children) > campSize {
			break
		}
		s.level, s.nodes = s.level-1, children
	}
	c.level, c.count = s.level, copy(c.nodes[:], s.nodes)
}
