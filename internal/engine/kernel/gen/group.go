package main

import (
	"fmt"
	"math"
	"unsafe"

	"github.com/geohost/geohost/internal/engine/kernel"
)

// This file describes the group kernels over a laneMachine. portable_group.go in the parent package says what they compute.

// laneMachine emits code for a processor with 14 vectors of eight 32-bit lanes, and 6 words. A vector may be two registers.
type laneMachine interface {
	// begin starts a function with no results, whose parameters are put in words 0, 1 and so on.
	begin(name, signature string, parameters ...string)
	end()

	load(to vector, from place)
	store(to place, from vector)
	// broadcast fills a vector with the 32 bits at a place, and fill with a constant.
	broadcast(to vector, from place)
	fill(to vector, bits uint32)
	// count sets each lane to its index.
	count(to vector)
	// loadRelative subtracts the float64 at centre from eight float64, and rounds the differences to float32.
	loadRelative(to vector, from, centre place)
	// apply sets to, which may be either operand, to a op b.
	apply(op laneOp, to, a, b vector)
	// storeLeast stores the least lane, as an unsigned integer.
	storeLeast(to place, from vector)

	// point sets a word to the address of a place.
	point(to word, at place)
	addWord(to, other word)
	label(name string)
	jumpIfEqual(a, b word, label string)
	jumpUnlessEqual(a, b word, label string)
	// jumpIfAllAbove jumps if every lane of a is above that of b. Both are integers under 2^31.
	jumpIfAllAbove(a, b vector, label string)
}

type (
	vector int
	word   int
	// place is the memory at so many bytes, perhaps negative, from the address in a word.
	place struct {
		base   word
		offset int
	}
	laneOp int
)

// No operand of a float operation is NaN, and it does not matter which zero floatMin and floatMax return.
const (
	floatAdd laneOp = iota
	floatSub
	floatMul
	floatMin
	floatMax
	uintAdd
	uintMin
	uintMax
	// uintAbove sets every bit of a lane in which a > b, and clears the others. Both are under 2^31.
	uintAbove
	bitAnd
	bitOr
)

const (
	vectorBytes = 4 * kernel.Lanes
	blockBytes  = vectorBytes * kernel.Lanes
	// groupWord is the first parameter of every kernel.
	groupWord word = 0
)

var (
	groupLayout    kernel.Group
	childrenLayout kernel.Children

	groupQueries    = groupWord.at(unsafe.Offsetof(groupLayout.Queries))
	groupBounds     = groupWord.at(unsafe.Offsetof(groupLayout.Bounds))
	groupFloors     = groupWord.at(unsafe.Offsetof(groupLayout.Floors))
	groupCandidates = groupWord.at(unsafe.Offsetof(groupLayout.Candidates))
	groupBest       = groupWord.at(unsafe.Offsetof(groupLayout.Best))
	groupDropped    = groupWord.at(unsafe.Offsetof(groupLayout.Dropped))
	groupItems      = groupWord.at(unsafe.Offsetof(groupLayout.Items))
	groupCentre     = groupWord.at(unsafe.Offsetof(groupLayout.Centre))
	groupNumber     = groupWord.at(unsafe.Offsetof(groupLayout.Number))
)

func (w word) at(offset uintptr) place { return place{w, int(offset)} }

func (p place) plus(bytes int) place { return place{p.base, p.offset + bytes} }

// nth returns the place of one of consecutive vectors.
func (p place) nth(i int) place { return p.plus(i * vectorBytes) }

// groupKernels describes each group kernel to a machine.
type groupKernels struct{ laneMachine }

func (m groupKernels) all() {
	for axes := 2; axes <= kernel.MaxGroupAxes; axes++ {
		m.measureChildren(axes)
		m.measureLeaf(axes)
	}
	m.pickChild()
	m.keepFew()
	m.keepMany()
}

// accumulate adds a term to a sum, or starts the sum with the term of index 0. term writes to the vector that it is given.
func (m groupKernels) accumulate(op laneOp, index int, sum, scratch vector, term func(to vector)) {
	if index == 0 {
		term(sum)
		return
	}
	term(scratch)
	m.apply(op, sum, sum, scratch)
}

// measureChildren has a child in each lane, and takes the queries in turn.
func (m groupKernels) measureChildren(axes int) {
	const boxes, children word = 1, 2
	const sides, x, gap, key, sum vector = 0, 6, 7, 8, 9
	m.begin(fmt.Sprint("measureChildren", axes), "func(group *Group, boxes *float64, c *Children)", "group", "boxes", "c")
	for side := range 2 * axes {
		m.loadRelative(sides+vector(side), place{boxes, side * 8 * kernel.Lanes}, groupCentre.plus(side/2*8))
	}
	m.fill(sum, 0)
	for lane := range kernel.Lanes {
		for axis := range axes {
			lo, hi := sides+vector(2*axis), sides+vector(2*axis+1)
			m.broadcast(x, groupQueries.nth(axis).plus(4*lane))
			m.accumulate(floatAdd, axis, key, gap, func(to vector) {
				m.apply(floatMin, to, x, hi)
				m.apply(floatMax, to, to, lo)
				m.apply(floatSub, to, to, x)
				m.apply(floatMul, to, to, to)
			})
		}
		m.store(children.at(unsafe.Offsetof(childrenLayout.Near)).nth(lane), key)
		m.apply(floatAdd, sum, sum, key)
	}
	m.fill(x, ^uint32(kernel.Lanes-1))
	m.apply(bitAnd, sum, sum, x)
	m.count(x)
	m.apply(bitOr, sum, sum, x)
	m.store(children.at(unsafe.Offsetof(childrenLayout.Ranks)), sum)
	m.end()
}

func (m groupKernels) pickChild() {
	const children word = 1
	const unneeded, near, bound, ranks vector = 0, 1, 2, 3
	m.begin("pickChild", "func(group *Group, c *Children)", "group", "c")
	for lane := range kernel.Lanes {
		m.broadcast(bound, groupBounds.plus(4*lane))
		m.accumulate(bitAnd, lane, unneeded, near, func(to vector) {
			m.load(to, children.at(unsafe.Offsetof(childrenLayout.Near)).nth(lane))
			m.apply(uintAbove, to, to, bound)
		})
	}
	m.load(ranks, children.at(unsafe.Offsetof(childrenLayout.Ranks)))
	m.apply(bitOr, ranks, ranks, unneeded)
	m.storeLeast(children.at(unsafe.Offsetof(childrenLayout.Least)), ranks)
	m.end()
}

// measureLeaf has a query in each lane, and takes the items in turn.
func (m groupKernels) measureLeaf(axes int) {
	const columns, stride, items, candidates, last word = 1, 2, 3, 4, 5
	const queries, gap, key, keyMask, number, one vector = 0, 3, 4, 5, 6, 7
	const itemColumnBytes = 4 * kernel.LeafSize
	m.begin(fmt.Sprint("measureLeaf", axes), "func(group *Group, columns *float64, strideBytes int)", "group", "columns", "strideBytes")
	for axis := range axes {
		for part := range kernel.LeafSize / kernel.Lanes {
			m.loadRelative(gap, place{columns, part * 8 * kernel.Lanes}, groupCentre.plus(8*axis))
			m.store(groupItems.plus(axis*itemColumnBytes).nth(part), gap)
		}
		m.addWord(columns, stride)
		m.load(queries+vector(axis), groupQueries.nth(axis))
	}
	m.fill(keyMask, ^uint32(kernel.NumberMask))
	m.fill(one, 1)
	m.broadcast(number, groupNumber)
	m.point(items, groupItems)
	m.eachBlock(candidates, last, func() {
		for item := range kernel.Lanes {
			for axis := range axes {
				m.accumulate(floatAdd, axis, key, gap, func(to vector) {
					m.broadcast(to, place{items, axis*itemColumnBytes + 4*item})
					m.apply(floatSub, to, to, queries+vector(axis))
					m.apply(floatMul, to, to, to)
				})
			}
			m.apply(bitAnd, key, key, keyMask)
			m.apply(bitOr, key, key, number)
			m.apply(uintAdd, number, number, one)
			m.store(candidates.at(0).nth(item), key)
		}
		m.point(items, items.at(vectorBytes))
	})
	m.end()
}

// eachBlock runs body with a word pointing at each block of eight candidates. It uses a second word for their end.
func (m groupKernels) eachBlock(block, last word, body func()) {
	m.point(block, groupCandidates)
	m.point(last, groupCandidates.nth(kernel.LeafSize))
	m.label("block")
	body()
	m.point(block, block.at(blockBytes))
	m.jumpUnlessEqual(block, last, "block")
}

// keepFew inserts each candidate in turn.
func (m groupKernels) keepFew() {
	const kth, candidates, last word = 1, 2, 3
	const first, second, dropped, candidate, loser vector = 0, 1, 2, 3, 4
	m.begin("keepFew", "func(group *Group, kth *Vector)", "group", "kth")
	m.load(first, groupBest)
	m.load(second, groupBest.nth(1))
	m.load(dropped, groupDropped)
	m.eachBlock(candidates, last, func() {
		for item := range kernel.Lanes {
			m.load(candidate, candidates.at(0).nth(item))
			m.apply(uintMax, loser, first, candidate)
			m.apply(uintMin, first, first, candidate)
			m.apply(uintMax, candidate, second, loser)
			m.apply(uintMin, second, second, loser)
			m.apply(uintMin, dropped, dropped, candidate)
		}
	})
	m.store(groupBest, first)
	m.store(groupBest.nth(1), second)
	m.store(groupDropped, dropped)
	m.lowerBounds(kth)
	m.end()
}

// The comparisons that sort any eight values, and those that sort eight which rise and then fall, or fall and then rise.
var (
	sortingNetwork = [][2]int{
		{0, 2}, {1, 3}, {4, 6}, {5, 7}, {0, 4}, {1, 5}, {2, 6}, {3, 7}, {0, 1}, {2, 3}, {4, 5}, {6, 7},
		{2, 4}, {3, 5}, {1, 4}, {3, 6}, {1, 2}, {3, 4}, {5, 6},
	}
	bitonicNetwork = [][2]int{{0, 4}, {1, 5}, {2, 6}, {3, 7}, {0, 2}, {1, 3}, {4, 6}, {5, 7}, {0, 1}, {2, 3}, {4, 5}, {6, 7}}
)

// heldBlock says which vectors hold a block of candidates, and which one is spare. Sorting renames them, to save moves.
type heldBlock struct {
	values [kernel.Lanes]vector
	spare  vector
}

func (m groupKernels) loadBlock(from place) *heldBlock {
	b := &heldBlock{spare: kernel.Lanes}
	for i := range b.values {
		b.values[i] = vector(i)
		m.load(b.values[i], from.nth(i))
	}
	return b
}

func (m groupKernels) storeBlock(to place, b *heldBlock) {
	for i, value := range b.values {
		m.store(to.nth(i), value)
	}
}

func (m groupKernels) sortBlock(b *heldBlock, network [][2]int) {
	for _, pair := range network {
		low, high := b.values[pair[0]], b.values[pair[1]]
		m.apply(uintMin, b.spare, low, high)
		m.apply(uintMax, high, low, high)
		b.values[pair[0]], b.spare = b.spare, low
	}
}

// keepMany sorts each block of candidates, and merges it into the blocks of the best from the last to the first.
// Pairing one sorted block with the reverse of another parts them into a lower and an upper half, both bitonic.
func (m groupKernels) keepMany() {
	const kth, lastBlock, candidates, last, block word = 1, 2, 3, 4, 5
	const other, least, dropped, bounds vector = 9, 10, 11, 12
	m.begin("keepMany", "func(group *Group, kth, lastBlock *Vector)", "group", "kth", "lastBlock")
	m.load(dropped, groupDropped)
	m.load(bounds, groupBounds)
	m.eachBlock(candidates, last, func() {
		b := m.loadBlock(candidates.at(0))
		m.apply(uintMin, least, b.values[0], b.values[1])
		for _, value := range b.values[2:] {
			m.apply(uintMin, least, least, value)
		}
		m.jumpIfAllAbove(least, bounds, "skip")
		m.sortBlock(b, sortingNetwork)
		for i, value := range b.values {
			m.load(other, lastBlock.at(0).nth(kernel.Lanes-1-i))
			m.apply(uintMax, least, value, other)
			m.apply(uintMin, dropped, dropped, least)
			m.apply(uintMin, value, value, other)
		}
		m.storeBlock(lastBlock.at(0), b)

		// The block is bitonic and those before it are sorted. The word for the candidates' end is borrowed meanwhile.
		m.point(block, lastBlock.at(0))
		m.point(last, groupBest)
		m.jumpIfEqual(block, last, "first")
		m.label("merge")
		b = m.loadBlock(block.at(0))
		m.sortBlock(b, bitonicNetwork)
		m.point(block, place{block, -blockBytes})
		for i, value := range b.values {
			before := block.at(0).nth(kernel.Lanes - 1 - i)
			m.load(other, before)
			m.apply(uintMin, least, value, other)
			m.apply(uintMax, value, value, other)
			m.store(before, least)
		}
		m.sortBlock(b, bitonicNetwork)
		m.storeBlock(block.at(blockBytes), b)
		m.jumpUnlessEqual(block, last, "merge")
		m.label("first")
		b = m.loadBlock(groupBest)
		m.sortBlock(b, bitonicNetwork)
		m.storeBlock(groupBest, b)
		m.point(last, groupCandidates.nth(kernel.LeafSize))
		m.label("skip")
	})
	m.store(groupDropped, dropped)
	m.lowerBounds(kth)
	m.end()
}

// lowerBounds adds before it multiplies, since some processors are slow to multiply a subnormal number.
func (m groupKernels) lowerBounds(kth word) {
	const bound, mask, operand vector = 0, 1, 2
	m.load(bound, kth.at(0))
	m.fill(mask, kernel.NumberMask)
	m.apply(bitOr, bound, bound, mask)
	m.load(operand, groupFloors)
	m.apply(floatAdd, bound, bound, operand)
	m.fill(operand, math.Float32bits(kernel.BoundRatio))
	m.apply(floatMul, bound, bound, operand)
	m.apply(bitOr, bound, bound, mask)
	m.load(operand, groupBounds)
	m.apply(uintMin, bound, bound, operand)
	m.store(groupBounds, bound)
}
