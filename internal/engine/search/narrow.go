package search

import (
	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
)

// sumRounding covers the difference between two ways to sum the same weights,
// each within 3e-14 (see kernel.SumRun), with an excluded weight as large again.
const sumRounding = 2e-13

// searchUnguided finds the answer with no guess, by the narrowing of "Down the Rabbit Hole", section 6:
// each level's boxes prove a band, and only those in it are opened. It stops as
// soon as the band's ratio is within 1+eps, after work that does not grow with k.
func (b *bandSearch) searchUnguided(g *goal, eps float64) keyAnswer {
	need := g.need
	b.begin(0, metric.MaxKey, need)
	for b.childLevel >= 0 {
		b.tighten(need)
		next := b.expand()
		if eps > 0 && b.withinRatio(b.lo, b.hi, eps) {
			if answer, ok := b.stopEarly(next.children, eps); ok {
				return answer
			}
		}
		if answer, ok := b.stopAtCrowd(g); ok {
			return answer
		}
		b.descend(next)
	}
	b.collect(&b.found)
	b.found.fillPool()
	// The band is proved to hold the answer, even if rounding makes it seem that nothing is still needed.
	return b.found.answerAt(max(need-b.below.Value(), need*sumRounding))
}

// stopEarly looks among the first items of some subtrees of this level for a witness that keeps the band within 1+eps.
func (b *bandSearch) stopEarly(subtrees []int32, eps float64) (keyAnswer, bool) {
	for _, id := range subtrees {
		witness := tree.Subtree{Level: b.childLevel, ID: id}.First()
		key := b.key(witness)
		lo, hi := min(b.lo, key), max(b.hi, key)
		if b.canWitness(witness) && b.withinRatio(lo, hi, eps) {
			return keyAnswer{key: key, lo: lo, hi: hi, estimate: key, witness: witness}, true
		}
	}
	return keyAnswer{}, false
}

// stopAtCrowd ends a descent whose band has shrunk to one key, if the answer is a crowd there.
func (b *bandSearch) stopAtCrowd(g *goal) (keyAnswer, bool) {
	if b.lo < b.hi {
		return keyAnswer{}, false
	}
	return b.crowd.answerAt(g, b.lo, tree.None)
}

// tighten shrinks the band by what the open nodes' children prove. Were all their
// items at their boxes' near keys, the answer would be at its lowest, and at their
// far keys its highest. An answer that was in the band stays in it.
func (b *bandSearch) tighten(need float64) {
	near, far := b.boxPools()
	rest, margin := need-b.below.Value(), float64(need*sumRounding)
	// The excluded item is still in some box, unless it is bypassed. In that case the other
	// items of its ancestor are in no box yet, and may be nearer than all of them.
	var boxedExcluded, unboxed float64
	if b.bypassing {
		unboxed = b.weights.OthersIn(b.childLevel+1, b.excluded)
	} else if b.excluded != tree.None {
		boxedExcluded = b.weights.Of(b.excluded)
	}
	if most := rest + boxedExcluded + margin; most > 0 && most <= far.Total {
		b.hi = b.selectInBand(&far, most)
	}
	if least := rest - unboxed - margin; least > 0 && len(near.Keys) > 0 {
		b.lo = b.selectInBand(&near, least)
	}
}

// boxPools returns the near and the far keys of the open nodes' children and of the tied subtrees, where those weigh anything.
func (b *bandSearch) boxPools() (near, far kernel.Pool) {
	nearKeys, farKeys := b.childKeys.measure(b.query, b.childLevel, b.open, len(b.tied))
	weights := kernel.Scratch(&b.boxWeights, len(nearKeys))
	for i, id := range b.open {
		copy(weights[i*tree.FanOut:], b.weights.Parts(tree.Subtree{Level: b.childLevel + 1, ID: id}))
	}
	for i, subtree := range b.tied {
		at := len(b.open)*tree.FanOut + i
		nearKeys[at], farKeys[at], weights[at] = subtree.key, subtree.key, subtree.weight
	}
	var total kernel.Sum
	n := 0
	for i, weight := range weights {
		if weight > 0 {
			nearKeys[n], farKeys[n], weights[n] = nearKeys[i], farKeys[i], weight
			total.Add(weight)
			n++
		}
	}
	near = kernel.Pool{Keys: nearKeys[:n], Weights: weights[:n], Total: total.Value()}
	far = kernel.Pool{Keys: farKeys[:n], Weights: weights[:n], Total: total.Value()}
	return near, far
}

// selectInBand returns the key at which a pool reaches need, or the nearer edge of the band if that key is outside it.
func (b *bandSearch) selectInBand(pool *kernel.Pool, need float64) metric.Key {
	pool.Lo, pool.Hi = b.isa.KeyRange(pool.Keys)
	key, _ := b.found.selector.Select(pool, need)
	return min(max(key, b.lo), b.hi)
}
