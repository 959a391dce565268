package tree

import (
	"math"
	"slices"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/metric"
)

// Floors holds a lower bound, for each item, on a function that changes no faster than the
// position does, such as the k-th distance. So one value of the function raises the floors all
// around it, and its minimum is found from few values. All are square roots of keys.
type Floors struct {
	s *Searcher
	// items is by position, and +Inf for an item that is left out.
	items []float64
	// For each level and child, shared is a floor for all of its items,
	// and lowest is the greater of that and the least among its parts.
	shared, lowest [][]float64
	// stretch is 1 and twice the relative rounding of a value and a distance. So their difference,
	// if most of it cancels, is still a floor, and otherwise passes one by no more than that rounding.
	stretch float64
}

// Floors takes over a floor for each position, which is +Inf for an item to leave out.
func (t *Tree) Floors(items []float64) *Floors {
	padding := slices.Repeat([]float64{math.Inf(1)}, t.leafCount()*leafSize-len(items))
	f := &Floors{s: t.Searcher(t.counts), items: append(items, padding...)}
	f.stretch = 1 + 2*metric.KeyRounding + float64(float64(t.dim)*0x1p-51)
	children := t.leafCount()
	for i, level := range t.levels {
		f.shared = append(f.shared, make([]float64, len(level.lowestRow)))
		f.lowest = append(f.lowest, slices.Repeat([]float64{math.Inf(1)}, len(level.lowestRow)))
		for id := range int32(children) {
			f.refresh(child{i, id})
		}
		children = len(level.lowestRow) / fanOut
	}
	return f
}

// parts returns the floors of a leaf's items, or of a node's children. The root is child 0 of a level above the top.
func (f *Floors) parts(c child) []float64 {
	if c.level == 0 {
		return f.items[int(c.id)*leafSize:][:leafSize]
	}
	return f.lowest[c.level-1][int(c.id)*fanOut:][:fanOut]
}

// least returns the first of the least of some floors.
func least(floors []float64) (index int32, floor float64) {
	floor = floors[0]
	for i, other := range floors {
		if other < floor {
			index, floor = int32(i), other
		}
	}
	return index, floor
}

func (f *Floors) refresh(c child) {
	_, floor := least(f.parts(c))
	f.lowest[c.level][c.id] = max(f.shared[c.level][c.id], floor)
}

// Lowest returns an item with the lowest floor, and that floor. Some item must be left.
func (f *Floors) Lowest() (position int32, floor float64) {
	id, floor := least(f.lowest[f.s.top()])
	for level := f.s.top(); level >= 0; level-- {
		parts := f.parts(child{level, id})
		index, _ := least(parts)
		id = id*int32(len(parts)) + index
	}
	return id, floor
}

// Remove leaves items out from now on.
func (f *Floors) Remove(positions []int32) {
	for _, position := range positions {
		f.items[position] = math.Inf(1)
	}
	for level := range f.lowest {
		for i, position := range positions {
			if id := holder(level, position); i == 0 || id != holder(level, positions[i-1]) {
				f.refresh(child{level, id})
			}
		}
	}
}

// Raise takes in the function's value at a point.
func (f *Floors) Raise(point []float64, value float64) {
	f.s.Aim(point, None)
	_, floor := least(f.lowest[f.s.top()])
	// A subtree that is small beside the gain shares one floor, so the work does not grow with the items raised.
	f.raise(f.s.top(), 0, value, (value-floor)/2)
}

// raise visits a node's children, and opens those whose distances differ by more than spread.
func (f *Floors) raise(level int, node int32, value, spread float64) {
	var nearKeys, farKeys [fanOut]float64
	f.s.unit.BoxKeys(&f.s.probe, &f.s.mass.levels[level], []int32{node}, nearKeys[:], farKeys[:])
	for i := range int32(fanOut) {
		c, near := child{level, node*fanOut + i}, math.Sqrt(nearKeys[i])
		if !(value-near > f.lowest[level][c.id]) {
			continue
		}
		far := float64(f.stretch * math.Sqrt(farKeys[i]))
		f.shared[level][c.id] = max(f.shared[level][c.id], value-far)
		switch {
		case far == 0 || near > 0 && far-near <= spread:
		case level == 0:
			f.raiseLeaf(c.id, value)
		default:
			f.raise(level-1, c.id, value, spread)
		}
		f.refresh(c)
	}
}

func (f *Floors) raiseLeaf(leaf int32, value float64) {
	s, gain := f.s, value-f.lowest[0][leaf]
	keys, positions := kernel.Scratch(&s.keys, leafSize), kernel.Scratch(&s.positions, leafSize)
	s.probe.Lo, s.probe.Hi = 0, min(gain*gain, maxKey)
	n, _ := s.unit.FilterLeaves(&s.probe, &s.mass.leaves, []int32{leaf}, keys, positions)
	for i, position := range positions[:n] {
		f.items[position] = max(f.items[position], value-float64(f.stretch*math.Sqrt(keys[i])))
	}
}
