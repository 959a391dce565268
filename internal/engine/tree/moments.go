package tree

// Moments holds the weighted mean and variance of every subtree's points, from
// which the mean of their squared Euclidean distances to any query follows.
type Moments struct {
	tree *Tree
	// levels holds, for each subtree, its mean less its box's minimum on each axis, and then its weighted sum
	// of squared distances from that mean. Measuring from the box keeps a large offset out of the rounding.
	levels [][]float64
}

// Moments returns the moments under the tree's own weights. The first call computes them.
func (t *Tree) Moments() *Moments { return t.moments.get(t, (*Tree).sumMoments) }

func (t *Tree) sumMoments() *Moments {
	m := &Moments{tree: t, levels: make([][]float64, len(t.levels))}
	for level := range t.levels {
		m.levels[level] = make([]float64, t.Width(level)*(t.metric.Axes+1))
		for id := range int32(t.Width(level)) {
			if s := (Subtree{level, id}); t.weights.OfSubtree(s) > 0 {
				m.sum(s)
			}
		}
	}
	return m
}

// of returns a subtree's mean, less its box's minimum, and its sum of squares.
func (m *Moments) of(s Subtree) (mean []float64, squares *float64) {
	axes := m.tree.metric.Axes
	own := m.levels[s.Level][int(s.ID)*(axes+1):]
	return own[:axes], &own[axes]
}

// sum finds a subtree's moments from its parts. The sum of squares about the whole's
// mean is that of the parts' means, plus the parts' own.
func (m *Moments) sum(s Subtree) {
	mean, squares := m.of(s)
	total := m.tree.weights.OfSubtree(s)
	for axis := range mean {
		offsets, weights := m.parts(s, axis)
		for i, offset := range offsets {
			mean[axis] += float64(weights[i] / total * offset)
		}
		for i, offset := range offsets {
			*squares += float64(weights[i] * (offset - mean[axis]) * (offset - mean[axis]))
		}
	}
	for i := int32(0); s.Level > 0 && i < FanOut; i++ {
		_, inner := m.of(s.Child(i))
		*squares += *inner
	}
}

// parts returns where a subtree's items, or its children's means, lie from its box's minimum on an axis, and their weights.
func (m *Moments) parts(s Subtree, axis int) (offsets, weights [LeafSize]float64) {
	t := m.tree
	corner, _ := t.Extent(s, axis)
	if s.Level == 0 {
		for i, x := range t.column(axis)[s.First():t.End(s)] {
			offsets[i], weights[i] = x-corner, t.weights.Of(s.First()+int32(i))
		}
		return offsets, weights
	}
	for i := range int32(FanOut) {
		child := s.Child(i)
		if weight := t.weights.OfSubtree(child); weight > 0 {
			childCorner, _ := t.Extent(child, axis)
			childMean, _ := m.of(child)
			offsets[i], weights[i] = childCorner-corner+childMean[axis], weight
		}
	}
	return offsets, weights
}

// MeanSquare returns the weighted mean of the squared distances from a query to a subtree that weighs something.
func (m *Moments) MeanSquare(query []float64, s Subtree) float64 {
	mean, squares := m.of(s)
	sum := *squares / m.tree.weights.OfSubtree(s)
	for axis, q := range query {
		gap := q - m.tree.side(s, axis)[0] - mean[axis]
		sum += float64(gap * gap)
	}
	return sum
}
