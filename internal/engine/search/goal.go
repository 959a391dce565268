package search

import (
	"math"

	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/stablemath"
)

// goal is a rank, and what it should cost to find. Only need bears on an exact answer.
type goal struct {
	// need is the weight to reach, and items the number of average items that weigh as much.
	need, items float64
	// smallRank tells that the items weigh 1 each, and that k is small enough for a nearest-first search.
	smallRank bool
	// maxOpen holds, for each level, the number of open subtrees past which a band is too wide.
	maxOpen [tree.MaxLevels]int
}

const (
	// shellSlack is how many times the expected shell a band may open.
	shellSlack = 3
	// maxCountedDim keeps 2^dim, the number of boxes that meet at a corner, in range. By then boxes prune nothing.
	maxCountedDim = 20
)

func newGoal(q *query, k float64) goal {
	g := goal{need: q.need(k)}
	g.smallRank = !q.weights.Weighted() && g.need <= maxNearestFirst
	g.items = g.need / q.weights.Total() * float64(q.tree.Len())
	// A sphere around m equal cubes meets about 2d * m^(1-1/d) of them, and up to 2^d however small it is.
	dim := float64(min(q.metric.Dim, maxCountedDim))
	shell := shellSlack * 2 * dim * stablemath.Pow(g.items/tree.LeafSize, 1-1/dim)
	corner := shellSlack << min(q.metric.Axes, maxCountedDim)
	perLevel := stablemath.Pow(tree.FanOut, 1/dim-1)
	for level := range q.tree.Top() + 1 {
		g.maxOpen[level] = tree.FanOut + corner + int(shell)
		shell *= perLevel
	}
	return g
}

// stopsEarly reports whether subtrees far larger than leaves are small enough to prove a ratio of 1+eps/2.
// Such a subtree spans eps/2 of the answer on each axis, and so holds about (eps/2)^dim of its items.
func (g *goal) stopsEarly(eps float64, dim int) bool {
	items := g.items
	for axis := 0; axis < dim && items >= tree.LeafSize; axis++ {
		items *= min(eps, 1) / 2
	}
	return items >= float64(tree.LeafSize*tree.FanOut*dim)
}

// estimate guesses the answer's length from the density of the items around the query. It returns 0 if it cannot.
func (g *goal) estimate(q *query) metric.Length {
	around := subtreeAround(q, g.need/2)
	logVolume, dimensions := measureBox(q, around)
	weight := q.weights.OfSubtree(around)
	if dimensions == 0 || weight == 0 {
		return 0
	}
	logBallVolume := logVolume + stablemath.Log(g.need/weight)
	return q.metric.Norm.UnitBallRadius(dimensions) * metric.Length(stablemath.Exp(logBallVolume/dimensions))
}

// subtreeAround follows the nearest children down from the root, for as long as they weigh at least minWeight.
func subtreeAround(q *query, minWeight float64) tree.Subtree {
	var keys childKeys
	around := q.root()
	for around.Level > 0 {
		keys.measure(q, around)
		child := around.Child(keys.nearest())
		if around != q.root() && q.weights.OfSubtree(child) < minWeight {
			break
		}
		around = child
	}
	return around
}

// measureBox returns the logarithm of a box's volume, in as many dimensions as its items fill.
func measureBox(q *query, s tree.Subtree) (logVolume, dimensions float64) {
	thinnest := math.Inf(1)
	for axis := range q.metric.Axes {
		if lo, hi := q.tree.Extent(s, axis); hi > lo {
			logSide := stablemath.Log(hi - lo)
			dimensions++
			logVolume += logSide
			thinnest = min(thinnest, logSide)
		}
	}
	if dimensions > float64(q.metric.Dim) {
		// The items are embedded on a surface, which the thinnest side crosses.
		return logVolume - thinnest, dimensions - 1
	}
	return logVolume, dimensions
}
