package tree

import "github.com/geohost/geohost/internal/engine/kernel"

// Weights gives a weight to every item of a tree, and so to every subtree.
type Weights struct {
	levels []kernel.Level
	leaves kernel.Leaves
	size   int
	total  float64
}

// newMass sums weights, which are by position and padded with 0, or nil where all are 1.
func (t *Tree) newMass(weights []float64) *Weights {
	m := &Weights{size: t.size, leaves: kernel.Leaves{Columns: t.columns, Stride: t.stride, Weights: weights}}
	children := t.leafCount()
	for i, level := range t.levels {
		sums := make([]float64, len(level.lowestRow))
		m.levels = append(m.levels, kernel.Level{Boxes: level.boxes, Weights: sums})
		for id := range children {
			sums[id] = m.sum(child{i, int32(id)})
		}
		children = len(sums) / fanOut
	}
	m.total = m.sum(child{len(t.levels), 0})
	return m
}

// sum adds up the parts of a child. The root counts as child 0 of a level above the top.
func (m *Weights) sum(c child) float64 {
	if c.level == 0 && !m.Weighted() {
		return float64(min(leafSize, m.size-int(c.id)*leafSize))
	}
	total := 0.0
	for _, weight := range m.parts(c) {
		total += weight
	}
	return total
}

func (m *Weights) parts(c child) []float64 {
	if c.level == 0 {
		return m.leaves.Weights[int(c.id)*leafSize:][:leafSize]
	}
	return m.levels[c.level-1].Weights[int(c.id)*fanOut:][:fanOut]
}

// Weighted reports whether the items may weigh other than 1.
func (m *Weights) Weighted() bool { return m.leaves.Weights != nil }

// Total returns the weight of all items.
func (m *Weights) Total() float64 { return m.total }

// Of returns the weight of the item at a position.
func (m *Weights) Of(position int32) float64 {
	if !m.Weighted() {
		return 1
	}
	return m.leaves.Weights[position]
}

// Without returns the weight of all items but the one at a position, which may be [None].
func (m *Weights) Without(position int32) float64 {
	if position == None {
		return m.total
	}
	if weight := m.Of(position); weight <= m.total/2 || !m.Weighted() {
		return m.total - weight
	}
	// Subtracting most of the total would lose the rest to rounding.
	return m.beside(position, len(m.levels))
}

// beside sums the other items of the subtree that holds a position, as a child of the level top.
func (m *Weights) beside(position int32, top int) float64 {
	rest, part := 0.0, position%leafSize
	for level := range top + 1 {
		id := holder(level, position)
		for i, weight := range m.parts(child{level, id}) {
			if int32(i) != part {
				rest += weight
			}
		}
		part = id % fanOut
	}
	return rest
}
