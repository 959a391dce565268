package search

import (
	"math"

	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/stablemath"
)

// bandSearch finds the key at which the weight reaches a goal. Given a band that holds that key, it
// weighs what is below the band and selects from what is in it, at a cost of about k^(1-1/dim).
//
// Its answers hold whatever band it is given: a wrong guess shows in the weights, and costs only time.
type bandSearch struct {
	descent
	found candidates
	leaf  leafItems
	crowd *crowdSearch
	// boxWeights goes with the keys of the boxes that tighten selects from.
	boxWeights []float64
}

// outcome tells how a band turned out.
type outcome int

const (
	hit outcome = iota
	// After a miss, the descent's below holds the weight inside the edge that the answer is beyond:
	// all that is under the band if the answer is lower, and all that is not above it if higher.
	answerIsLower
	answerIsHigher
	// abandoned means that the band opens more than a nearest-first search would.
	abandoned
)

// try looks for the answer between two lengths. Where the band opens too much it is tightened, or else abandoned.
func (b *bandSearch) try(h *History, lo, hi metric.Length, eps float64) (keyAnswer, outcome) {
	g := &h.goal
	if lo < 0 {
		lo = 0
	}
	if !(hi < metric.MaxLength) {
		lo, hi = min(lo, metric.MaxLength), metric.MaxLength
	}
	if h.warm {
		b.beginNear(h, lo.Key().TieFloor(), hi.Key().TieCeiling(), hi, g.need)
	} else {
		b.begin(lo.Key().TieFloor(), hi.Key().TieCeiling(), g.need)
	}
	if eps == 0 {
		b.takeSlice(h)
	}
	for b.childLevel >= 0 {
		next := b.expand()
		if len(next.children) > h.maxOpen(b.childLevel) {
			if g.smallRank {
				return keyAnswer{}, abandoned
			}
			b.tighten(g.need)
			if answer, ok := b.stopAtCrowd(g); ok {
				return answer, hit
			}
			next = b.expand()
		}
		b.descend(next)
	}
	if !h.warm {
		b.touch(b.open...)
	}
	if eps > 0 && len(b.tied) == 0 && b.withinRatio(b.lo, b.hi, eps) {
		return b.confirm(g.need, h.last.witness)
	}
	return b.selectAnswer(g.need)
}

// selectAnswer ends a descent by selecting the exact answer from the band, if that holds it.
func (b *bandSearch) selectAnswer(need float64) (keyAnswer, outcome) {
	b.collect(&b.found)
	below := b.below.Value()
	if below >= need {
		return keyAnswer{}, answerIsLower
	}
	if inBand := b.found.fillPool(); below+inBand < need {
		b.below.Add(inBand)
		return keyAnswer{}, answerIsHigher
	}
	return b.found.answerAt(need - below), hit
}

// confirm ends a descent whose band is narrow enough to be the answer, if it holds it.
// Weighing the band is cheaper than selecting from it. hint is a position near which a witness is likely.
func (b *bandSearch) confirm(need float64, hint int32) (keyAnswer, outcome) {
	belowTheLeaves := b.below
	below, atMost := b.weigh()
	if below >= need {
		return keyAnswer{}, answerIsLower
	}
	if atMost < need {
		b.below.Add(atMost - below)
		return keyAnswer{}, answerIsHigher
	}
	key, witness := b.anyWitness(hint)
	if witness == tree.None {
		b.below = belowTheLeaves
		return b.selectAnswer(need)
	}
	share := (need - below) / (atMost - below)
	estimate := b.lo + metric.Key(float64(b.hi-b.lo)*share)
	return keyAnswer{key: key, lo: b.lo, hi: b.hi, estimate: estimate, witness: witness}, hit
}

// anyWitness looks for an item in the band: first in the leaf of a hint, and then in the open leaves.
func (b *bandSearch) anyWitness(hint int32) (key metric.Key, witness int32) {
	if len(b.open) == 0 {
		return 0, tree.None
	}
	key, witness = b.witnessIn(tree.Ancestor(0, hint))
	for i := 0; witness == tree.None && i < len(b.open); i++ {
		// The first open leaves are at a corner of the shell, and often barely meet it, so this starts half way.
		key, witness = b.witnessIn(b.open[(i+len(b.open)/2)%len(b.open)])
	}
	return key, witness
}

func (b *bandSearch) witnessIn(leaf int32) (key metric.Key, witness int32) {
	keys, positions := b.leaf.filter(b.query, leaf, b.lo, b.hi)
	for i, position := range positions {
		if b.canWitness(position) {
			return keys[i], position
		}
	}
	return 0, tree.None
}

// withinRatio reports whether two keys' distances are within a ratio of 1+eps.
func (b *bandSearch) withinRatio(lo, hi metric.Key, eps float64) bool {
	return b.metric.Distance(hi)*(1+metric.KeyRounding) <= (1+eps)*b.metric.Distance(lo)
}

const (
	// maxRetries is how many missed bands cost about as much as narrowing does.
	maxRetries = 3
	// dimensionMargin is the share of an extrapolation that may be wrong because the items fill
	// fewer dimensions than the space has. On a surface in 3-D that share is a half.
	dimensionMargin = 0.6
	// chanceMargin is the number of standard deviations that a retry allows for chance.
	chanceMargin = 2
)

// retry follows a missed band with better ones, and at last narrows. The answer is probably from floor to ceiling.
func (b *bandSearch) retry(h *History, eps float64, miss outcome, floor, ceiling metric.Length) keyAnswer {
	for range maxRetries {
		var edge metric.Length
		if miss == answerIsLower {
			edge = b.lo.Length()
			ceiling = edge
		} else {
			edge = b.hi.Length()
			floor = edge
		}
		inside := b.below.Value()
		if inside <= 0 || floor > ceiling {
			break
		}
		lo, hi := h.goal.extrapolate(edge, inside, b.metric.Dim)
		lo = min(max(lo, floor), ceiling)
		hi = max(min(hi, ceiling), lo)
		var answer keyAnswer
		answer, miss = b.try(h, lo, hi, eps)
		if miss == hit {
			return answer
		}
	}
	return b.searchUnguided(&h.goal, 0)
}

// retryBeside is retry for a distant query, where weight follows no known power of length. After a band of some width, it tries ever wider ones.
func (b *bandSearch) retryBeside(h *History, eps float64, miss outcome, width metric.Length) keyAnswer {
	for i := 0; i < maxRetries && width > 0; i++ {
		width += width
		lo, hi := b.hi.Length(), b.hi.Length()+width
		if miss == answerIsLower {
			lo, hi = b.lo.Length()-width, b.lo.Length()
		}
		var answer keyAnswer
		answer, miss = b.try(h, lo, hi, eps)
		if miss == hit {
			return answer
		}
	}
	return b.searchUnguided(&h.goal, 0)
}

// extrapolate guesses a band from the weight inside some length. Were the set even, weight would grow as length^dim.
func (g *goal) extrapolate(length metric.Length, inside float64, dim int) (lo, hi metric.Length) {
	logGrowth := stablemath.Log(g.need/inside) / float64(dim)
	size := math.Abs(logGrowth)
	// The number of items between the two lengths is about Poisson, and at least one.
	deviation := math.Sqrt((size + 1/g.items) / g.items)
	margin := float64(dimensionMargin*size) + float64(chanceMargin*deviation)
	return length * metric.Length(stablemath.Exp(logGrowth-margin)), length * metric.Length(stablemath.Exp(logGrowth+margin))
}
