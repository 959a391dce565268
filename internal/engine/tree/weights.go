package tree

import "github.com/geohost/geohost/internal/engine/kernel"

// Weights gives a weight to every item of a tree, and so to every subtree. One tree may have several.
type Weights struct {
	levels []kernel.Level
	leaves kernel.Leaves
	size   int
	total  float64
}

// newWeights sums the items' weights, which are by position and padded with 0, or nil where all are 1.
func (t *Tree) newWeights(items []float64) *Weights {
	w := &Weights{size: t.size, leaves: kernel.Leaves{Columns: t.columns, Stride: t.stride, Weights: items}}
	w.levels = make([]kernel.Level, len(t.levels))
	subtrees := t.Leaves()
	for i, level := range t.levels {
		sums := make([]float64, t.Width(i))
		w.levels[i] = kernel.Level{Boxes: level.boxes, Weights: sums}
		for id := range int32(subtrees) {
			sums[id] = w.sumParts(Subtree{i, id})
		}
		subtrees = len(sums) / FanOut
	}
	w.total = w.sumParts(t.root())
	return w
}

func (w *Weights) sumParts(s Subtree) float64 {
	if s.Level == 0 && !w.Weighted() {
		return float64(min(LeafSize, w.size-int(s.First())))
	}
	total := 0.0
	for _, weight := range w.Parts(s) {
		total += weight
	}
	return total
}

// Level returns a level's boxes and weights, as the kernels take them.
func (w *Weights) Level(level int) *kernel.Level { return &w.levels[level] }

// Leaves returns the items and their weights, as the kernels take them.
func (w *Weights) Leaves() *kernel.Leaves { return &w.leaves }

// Weighted reports whether the items may weigh other than 1.
func (w *Weights) Weighted() bool { return w.leaves.Weights != nil }

// Total returns the weight of all items.
func (w *Weights) Total() float64 { return w.total }

// Of returns the weight of the item at a position.
func (w *Weights) Of(position int32) float64 {
	if !w.Weighted() {
		return 1
	}
	return w.leaves.Weights[position]
}

// OfSubtree returns the weight of a subtree other than the root.
func (w *Weights) OfSubtree(s Subtree) float64 { return w.levels[s.Level].Weights[s.ID] }

// Parts returns the weights of a node's children or, if the items are Weighted, of a leaf's items.
func (w *Weights) Parts(s Subtree) []float64 {
	if s.Level == 0 {
		return w.leaves.Weights[s.First():][:LeafSize]
	}
	return w.levels[s.Level-1].Weights[int(s.ID)*FanOut:][:FanOut]
}

// Without returns the weight of all items but the one at a position, which may be [None].
func (w *Weights) Without(position int32) float64 {
	if position == None {
		return w.total
	}
	if weight := w.Of(position); weight <= w.total/2 || !w.Weighted() {
		return w.total - weight
	}
	// Subtracting most of the total would lose the rest to rounding.
	return w.OthersIn(len(w.levels), position)
}

// OthersIn sums, without subtracting, the other items of the subtree of a level that spans a position. The items must be Weighted.
func (w *Weights) OthersIn(level int, position int32) float64 {
	others, own := 0.0, position%LeafSize
	for below := range level + 1 {
		id := Ancestor(below, position)
		for i, weight := range w.Parts(Subtree{below, id}) {
			if int32(i) != own {
				others += weight
			}
		}
		own = id % FanOut
	}
	return others
}

// Removable returns a copy of the tree's weights from which items can be removed.
func (t *Tree) Removable() *Weights {
	items := make([]float64, t.stride)
	for position := range t.size {
		items[position] = t.weights.Of(int32(position))
	}
	return t.newWeights(items)
}

// Remove sets to 0 the weight of some items, in weights from [Tree.Removable]. Sums are
// made afresh, as subtracting would leave rounding behind.
func (w *Weights) Remove(positions []int32) {
	for _, position := range positions {
		w.leaves.Weights[position] = 0
	}
	EachAncestor(len(w.levels), positions, func(s Subtree) { w.levels[s.Level].Weights[s.ID] = w.sumParts(s) })
	w.total = w.sumParts(Subtree{Level: len(w.levels)})
}

// EachAncestor visits the subtrees that span some positions, from the leaves up through so
// many levels. It visits one subtree only once for positions that are next to each other in the list.
func EachAncestor(levels int, positions []int32, visit func(Subtree)) {
	for level := range levels {
		last := int32(None)
		for _, position := range positions {
			if id := Ancestor(level, position); id != last {
				visit(Subtree{level, id})
				last = id
			}
		}
	}
}
