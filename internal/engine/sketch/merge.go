package sketch

import (
	"fmt"
	"math"
	"slices"
)

// part is a proved cell. One that is only a range of values may still merge with its sibling.
type part struct {
	state        state
	lower, upper float64
	node         node
}

func (p part) isLeaf() bool { return p.state != settled || p.node&leafBit != 0 }

type state uint8

const (
	unproved state = iota
	// unreached cells are all far, so that any rule will do.
	unreached
	ranged
	settled
)

func (b *builder) leaf(r rule) part {
	index, known := b.ruleOf[r]
	if !known {
		index = int32(len(b.numbers))
		b.ruleOf[r], b.numbers, b.references = index, append(b.numbers, r.number), append(b.references, r.first, r.count)
	}
	return part{state: settled, node: leafBit | node(index)}
}

// byRange returns the part for a range of values that is within the ratio.
func (b *builder) byRange(lower, upper float64, witness func() int32) part {
	if !b.Witness {
		return part{state: ranged, lower: lower, upper: upper}
	}
	return b.leaf(rule{b.roundest(lower, upper), witness(), byValue})
}

// roundest returns the lower bound with the fewest bits that still covers upper, so that many cells share a rule.
func (b *builder) roundest(lower, upper float64) float64 {
	for bits := 52; bits > 0; bits-- {
		if round := math.Float64frombits(math.Float64bits(lower) >> bits << bits); round*(1+b.Eps) >= upper {
			return round
		}
	}
	return lower
}

func (b *builder) settle(p part) node {
	if p.state == settled {
		return p.node
	}
	// A cell that no query reaches takes item 0, which exists if witnesses are kept.
	return b.leaf(rule{b.roundest(p.lower, p.upper), min(int32(len(b.pooled))-1, 0), byValue}).node
}

// join makes one part of a cell's halves.
func (b *builder) join(low, high part, axis int) part {
	lower, upper := min(low.lower, high.lower), max(low.upper, high.upper)
	switch {
	case low.state == unreached && high.isLeaf():
		return high
	case low.isLeaf() && (high.state == unreached || low == high):
		return low
	case low.state == ranged && high.state == ranged && upper <= lower*(1+b.Eps):
		return part{state: ranged, lower: lower, upper: upper}
	}
	return part{state: settled, node: b.cut(b.settle(low), b.settle(high), axis)}
}

func (b *builder) cut(low, high node, axis int) node {
	b.nodes = append(b.nodes, low, high)
	return node(len(b.nodes)-2)<<axisBits | node(axis)
}

// overlay builds the common refinement of the ranks' diagrams, which cut a given cell alike.
func (b *builder) overlay(separate, at []node, known map[string]node) node {
	cut := slices.IndexFunc(at, func(n node) bool { return n&leafBit == 0 })
	if cut < 0 {
		key := fmt.Sprint(at)
		if known[key] == 0 {
			known[key] = leafBit | node(len(b.records)/len(at))
			for _, leaf := range at {
				b.records = append(b.records, int32(leaf&^leafBit))
			}
		}
		return known[key]
	}
	var halves [2]node
	for side := range halves {
		below := slices.Clone(at)
		for i, n := range at {
			if n&leafBit == 0 {
				below[i] = separate[int(n>>axisBits)+side]
			}
		}
		halves[side] = b.overlay(separate, below, known)
	}
	return b.cut(halves[0], halves[1], int(at[cut]%maxDim))
}
