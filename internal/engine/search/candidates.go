package search

import (
	"slices"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
)

// candidates is the items and tied subtrees of a band, from which an answer is selected.
// All keys are from lo to hi. The excluded item is not listed, and a tied subtree's weight leaves it out.
type candidates struct {
	*query
	keys      []metric.Key
	positions []int32
	tied      []tiedSubtree
	lo, hi    metric.Key

	// pool is the candidates as the selector takes them. It is valid after a call of fillPool.
	pool        kernel.Pool
	poolKeys    []metric.Key
	poolWeights []float64
	selector    kernel.Selector
}

func newCandidates(q *query) candidates {
	return candidates{query: q, selector: kernel.Selector{ISA: q.isa}}
}

// resize returns room for n items, with arbitrary content.
func (c *candidates) resize(n int) (keys []metric.Key, positions []int32) {
	return kernel.Scratch(&c.keys, n), kernel.Scratch(&c.positions, n)
}

// removeExcluded takes out the excluded item, which must be in the band.
func (c *candidates) removeExcluded() {
	for i := range c.tied {
		if c.tied[i].Spans(c.excluded) {
			c.tied[i].weight -= c.weights.Of(c.excluded)
			return
		}
	}
	i, last := slices.Index(c.positions, c.excluded), len(c.keys)-1
	c.keys[i], c.positions[i] = c.keys[last], c.positions[last]
	c.keys, c.positions = c.keys[:last], c.positions[:last]
}

// fillPool prepares for keyAt and answerAt, and returns the weight of the candidates. It drops the items that weigh nothing.
func (c *candidates) fillPool() float64 {
	pool := &c.pool
	pool.Lo, pool.Hi = c.lo, c.hi
	if !c.weights.Weighted() && len(c.tied) == 0 {
		pool.Keys, pool.Weights, pool.Total = c.keys, nil, float64(len(c.keys))
		return pool.Total
	}
	var total kernel.Sum
	n, weights := 0, kernel.Scratch(&c.poolWeights, len(c.keys)+len(c.tied))
	for i, position := range c.positions {
		if weight := c.weights.Of(position); weight > 0 {
			c.keys[n], c.positions[n], weights[n] = c.keys[i], position, weight
			total.Add(weight)
			n++
		}
	}
	c.keys, c.positions = c.keys[:n], c.positions[:n]
	keys := kernel.Scratch(&c.poolKeys, len(weights))
	copy(keys, c.keys)
	for _, subtree := range c.tied {
		if subtree.weight > 0 {
			keys[n], weights[n] = subtree.key, subtree.weight
			total.Add(subtree.weight)
			n++
		}
	}
	pool.Keys, pool.Weights, pool.Total = keys[:n], weights[:n], total.Value()
	return pool.Total
}

// keyAt returns the key at which the pool's weight reaches need.
func (c *candidates) keyAt(need float64) metric.Key {
	key, _ := c.selector.Select(&c.pool, need)
	return key
}

// answerAt returns the key at which the pool's weight reaches need, with the lowest row of that key as its witness.
func (c *candidates) answerAt(need float64) keyAnswer {
	key := c.keyAt(need)
	first, count := c.isa.Find(c.keys, key)
	if count == 1 && len(c.tied) == 0 {
		return exactly(key, c.positions[first])
	}
	witness, ties := int32(tree.None), count
	for i := first; count > 0; i++ {
		if c.keys[i] == key {
			witness = c.lowerRow(witness, c.positions[i])
			count--
		}
	}
	for _, subtree := range c.tied {
		if subtree.key == key {
			witness = c.lowestWitness(subtree.Subtree, witness)
			ties += int(c.tree.Counts().OfSubtree(subtree.Subtree))
		}
	}
	answer := exactly(key, witness)
	answer.ties = int32(ties)
	return answer
}

// lowestWitness returns the witness with the lowest row, among best and a subtree's items.
func (c *candidates) lowestWitness(s tree.Subtree, best int32) int32 {
	if c.weights.OfSubtree(s) == 0 || best != tree.None && int64(c.tree.LowestRow(s)) >= c.tree.Row(best) {
		return best
	}
	if s.Level > 0 {
		for i := range int32(tree.FanOut) {
			best = c.lowestWitness(s.Child(i), best)
		}
		return best
	}
	for position := s.First(); position < c.tree.End(s); position++ {
		if c.canWitness(position) {
			best = c.lowerRow(best, position)
		}
	}
	return best
}
