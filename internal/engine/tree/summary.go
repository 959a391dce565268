package tree

import (
	"context"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/parallel"
)

// summarize derives all that is known about subtrees from the arranged items.
func (t *Tree) summarize(ctx context.Context, weights []float64) error {
	for children := t.leafCount(); ; {
		nodes := (children + fanOut - 1) / fanOut
		t.levels = append(t.levels, level{
			boxes:     bulk.Make[float64](nodes * t.axes() * 2 * fanOut),
			lowestRow: make([]int32, nodes*fanOut),
		})
		err := parallel.Spans(ctx, nodes*fanOut, taskSize/leafSize, func(from, to int) error {
			for id := from; id < to; id++ {
				t.describe(child{t.top(), int32(id)}, id < children)
			}
			return nil
		})
		if err != nil {
			return err
		}
		if children = nodes; nodes == 1 {
			break
		}
	}
	t.blur = minTrusted
	if t.shape != kernel.Points {
		// A gap is a difference of two lengths, each as large as the radius, or 2 on the unit sphere.
		least, most := t.nodeExtent(t.top(), 0, t.dim)
		longest := max(most, -least, 2*float64(t.shape-kernel.Balls))
		t.blur += float64(float64(4*(t.dim+4)) * 0x1p-53 * longest)
	}
	t.counts = t.newMass(nil)
	t.weights = t.counts
	if weights != nil {
		t.weights = t.newMass(weights)
	}
	return nil
}

// describe records the box and the lowest row of a child, given the levels below.
func (t *Tree) describe(c child, exists bool) {
	from := int(c.id) * leafSize
	to := min(from+leafSize, t.size)
	for axis := range t.axes() {
		box := t.extent(c, axis)
		switch {
		case !exists && axis >= t.dim:
			box[0], box[fanOut] = t.padding(axis), t.padding(axis)
		case !exists:
			box[0], box[fanOut] = math.Inf(1), math.Inf(-1)
		case c.level == 0:
			box[0], box[fanOut] = t.unit.Extent(t.column(axis)[from:to])
		default:
			box[0], box[fanOut] = t.nodeExtent(c.level-1, c.id, axis)
		}
	}
	lowest := &t.levels[c.level].lowestRow[c.id]
	switch {
	case !exists:
		*lowest = noRow
	case c.level == 0:
		*lowest = slices.Min(t.rows[from:to])
	default:
		*lowest = slices.Min(t.levels[c.level-1].lowestRow[c.id*fanOut:][:fanOut])
	}
}
