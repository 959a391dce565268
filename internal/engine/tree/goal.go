package tree

import (
	"math"

	"github.com/geohost/geohost/internal/stablemath"
	"github.com/geohost/geohost/sdk"
)

// goal is a rank, and what it should cost to find.
type goal struct {
	// need is the weight to reach, and items the number of average items that weigh as much.
	need, items float64
	// small tells that a best-first search can find it.
	small bool
	// crowd holds, for each level, the number of open children that shows a band to be too wide.
	crowd [maxLevels]int
}

// maxLevels is enough for sdk.MaxRows items.
const maxLevels = 9

// need returns the weight that rank k must reach.
func (s *Searcher) need(k float64) float64 {
	if s.mass.Weighted() {
		return sdk.Threshold(k)
	}
	return math.Ceil(sdk.Threshold(k))
}

func (s *Searcher) newGoal(k float64) goal {
	g := goal{need: s.need(k)}
	g.small = !s.mass.Weighted() && g.need <= shortlistSize
	g.items = g.need / s.mass.total * float64(s.size)
	// A sphere around m equal cubes meets about 2d * m^(1-1/d) of them, and 2^d however small it is.
	dim := float64(min(s.metric.Dim, 20))
	shell, shrink := 6*dim*stablemath.Pow(g.items/leafSize, 1-1/dim), stablemath.Pow(fanOut, 1/dim-1)
	for level := range s.levels {
		g.crowd[level] = 8 + 3<<min(s.dim, 20) + int(shell)
		shell *= shrink
	}
	return g
}

// settlesEarly reports whether subtrees far larger than leaves are small enough to prove a ratio of 1+eps/2.
func (g *goal) settlesEarly(eps float64, dim int) bool {
	items := g.items
	for axis := 0; axis < dim && items >= leafSize; axis++ {
		items *= min(eps, 1) / 2
	}
	return items >= float64(leafSize*fanOut*dim)
}

// guessReach estimates the root of the answer's key from the smallest subtree
// around the query that holds the weight. It returns 0 if it cannot.
func (s *Searcher) guessReach(g *goal) float64 {
	around := child{level: None}
	for level, nodes := s.top(), []int32{0}; level >= 0; level-- {
		near, _ := s.childKeys(level, nodes)
		closest := int32(0)
		for c, key := range near {
			if key < near[closest] {
				closest = int32(c)
			}
		}
		id := nodes[0]*fanOut + closest
		if level < s.top() && s.mass.levels[level].Weights[id] < g.need/2 {
			break
		}
		around, nodes[0] = child{level, id}, id
	}
	reach, logVolume, axes, thinnest := 0.0, 0.0, 0.0, math.Inf(1)
	for axis := range s.dim {
		if box := s.extent(around, axis); box[fanOut] > box[0] {
			side := stablemath.Log(box[fanOut] - box[0])
			axes, logVolume, thinnest = axes+1, logVolume+side, min(thinnest, side)
		}
	}
	if axes > float64(s.metric.Dim) {
		// The items lie on a surface.
		axes, logVolume = axes-1, logVolume-thinnest
	}
	if weight := s.mass.levels[around.level].Weights[around.id]; axes > 0 && weight > 0 {
		// The root is the radius of a ball of volume 1, within 1% in 2-D and 3-D.
		reach = math.Sqrt(0.18+float64(0.068*axes)) * stablemath.Exp((logVolume+stablemath.Log(g.need/weight))/axes)
	}
	return reach
}
