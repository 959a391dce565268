package kernel

import (
	"math"
	"slices"
)

// This file says what the group kernels compute.

func measureChildrenGo(g *Group, boxes []float64, c *Children) {
	for child := range Lanes {
		var sum float32
		for lane := range Lanes {
			var key float32
			for axis := range g.Axes {
				sides, x := boxes[axis*2*Lanes+child:], g.Queries[axis][lane]
				lo, hi := float32(sides[0]-g.Centre[axis]), float32(sides[Lanes]-g.Centre[axis])
				gap := max(min(x, hi), lo) - x
				key += float32(gap * gap)
			}
			c.Near[lane][child] = math.Float32bits(key)
			sum += key
		}
		c.Ranks[child] = math.Float32bits(sum)&^(Lanes-1) | uint32(child)
	}
}

func pickChildGo(g *Group, c *Children) {
	c.Least = noChild
	for child, rank := range c.Ranks {
		for lane, bound := range g.Bounds {
			if c.Near[lane][child] <= bound {
				c.Least = min(c.Least, rank)
			}
		}
	}
}

func measureLeafGo(g *Group, columns []float64, stride int) {
	for item := range LeafSize {
		for lane := range Lanes {
			var key float32
			for axis := range g.Axes {
				gap := float32(columns[axis*stride+item]-g.Centre[axis]) - g.Queries[axis][lane]
				key += float32(gap * gap)
			}
			g.Candidates[item][lane] = math.Float32bits(key)&^NumberMask | (g.Number + uint32(item))
		}
	}
}

func keepGo(g *Group, k int) {
	best := g.Best[:Kept(k)]
	for block := range slices.Chunk(g.Candidates[:], Lanes) {
		if k > fewKept && !slices.ContainsFunc(block, g.needs) {
			continue
		}
		for _, candidates := range block {
			for lane, candidate := range candidates {
				for i := range best {
					best[i][lane], candidate = min(best[i][lane], candidate), max(best[i][lane], candidate)
				}
				g.Dropped[lane] = min(g.Dropped[lane], candidate)
			}
		}
	}
	for lane, kth := range best[k-1] {
		g.Bounds[lane] = min(g.Bounds[lane], g.Bound(lane, kth))
	}
}

// needs reports whether an item is within any query's bound.
func (g *Group) needs(candidates Vector) bool {
	for lane, candidate := range candidates {
		if candidate <= g.Bounds[lane] {
			return true
		}
	}
	return false
}
