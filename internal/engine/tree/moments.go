package tree

// Moments holds the weighted mean and variance of every subtree's points, from
// which the mean of their squared Euclidean distances to any query follows, and on request their scatter.
type Moments struct {
	tree *Tree
	// levels holds, for each subtree, its mean less its box's minimum on each axis, and then its weighted sum
	// of squared distances from that mean. Measuring from the box keeps a large offset out of the rounding.
	levels [][]float64
	// scatters holds the scatter of each subtree, by level. Only sums over neighbourhoods need it.
	scatters lazy[[][]float64]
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

// MaxScatterAxes is the most axes for which scatters are kept. They then take about half as much memory as the items.
const MaxScatterAxes = 32

// ScatterSize returns the length of a scatter, which is the upper triangle of a matrix, row by row.
func ScatterSize(axes int) int { return axes * (axes + 1) / 2 }

// Scatter returns a subtree's mean, less its box's minimum, and the weighted sums of the products of its points' offsets
// from that mean. The first call computes them all.
func (m *Moments) Scatter(s Subtree) (mean, scatter []float64) {
	mean, _ = m.of(s)
	size := ScatterSize(len(mean))
	return mean, m.scatters.get(m.tree, m.sumScatters)[s.Level][int(s.ID)*size:][:size]
}

// sumScatters finds each subtree's scatter from its parts, as sum does its squares.
func (m *Moments) sumScatters(t *Tree) [][]float64 {
	size := ScatterSize(t.metric.Axes)
	levels, centred := make([][]float64, len(t.levels)), make([]float64, t.metric.Axes*LeafSize)
	for level := range levels {
		levels[level] = make([]float64, t.Width(level)*size)
		for id := range t.Width(level) {
			s, scatter := Subtree{level, int32(id)}, levels[level][id*size:][:size]
			if t.weights.OfSubtree(s) == 0 {
				continue
			}
			var offsets, weights [LeafSize]float64
			mean, _ := m.of(s)
			for axis := range mean {
				offsets, weights = m.parts(s, axis)
				for i, offset := range &offsets {
					centred[axis*LeafSize+i] = offset - mean[axis]
				}
			}
			AddProducts(scatter, centred, weights[:])
			for i := 0; level > 0 && i < FanOut*size; i++ {
				scatter[i%size] += levels[level-1][id*FanOut*size+i]
			}
		}
	}
	return levels
}

// AddProducts adds to a scatter the weighted products of some offsets, which are given axis by axis.
func AddProducts(scatter, offsets, weights []float64) {
	n, at := len(weights), 0
	for a := 0; a < len(offsets); a += n {
		for b := a; b < len(offsets); b += n {
			first, second, sum := offsets[a:][:n], offsets[b:][:n], 0.0
			for i, weight := range weights {
				sum += float64(weight * first[i] * second[i])
			}
			scatter[at] += sum
			at++
		}
	}
}
