package tree

import (
	"context"
	"slices"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/saved"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/parallel"
	"github.com/geohost/geohost/sdk"
)

// Save writes the items in their order. All else is derived again on loading, so no file can make a search go astray.
func (t *Tree) Save(w *saved.Writer) {
	var given, radii []float64
	if t.metric.Embeds() {
		given = t.given
	}
	if t.shape != kernel.Balls {
		radii = t.radii
	}
	saved.Put(w, t.rows)
	for _, columns := range [][]float64{t.columns, given, radii, t.weights.leaves.Weights} {
		saved.Put(w, columns)
	}
}

// Load checks what Save wrote, and uses it in place.
func Load(ctx context.Context, r *saved.Reader, m *metric.Metric, unit kernel.ISA) (*Tree, error) {
	rows := saved.Take[int32](r)
	columns, given, radii, weights := saved.Take[float64](r), saved.Take[float64](r), saved.Take[float64](r), saved.Take[float64](r)
	if r.Err != nil {
		return nil, r.Err
	}
	t := newTree(m, kernel.Points, len(rows), unit)
	t.shape, t.rows, t.columns, t.given, t.radii = kernel.Shape(len(columns)/t.stride-t.dim), rows, columns, columns, radii
	whole := func(values []float64, count int) bool { return len(values) == count*t.stride }
	valid := t.size > 0 && whole(columns, t.axes()) && (radii == nil || whole(radii, 1)) && (weights == nil || whole(weights, 1))
	if m.Embeds() {
		t.given, valid = given, valid && whole(given, 2) && (t.shape == kernel.Points || t.shape == kernel.Caps && radii != nil)
	} else if valid = valid && (t.shape == kernel.Points || t.shape == kernel.Balls); valid && t.shape == kernel.Balls {
		t.radii = t.column(t.dim)
	}
	if !valid {
		return nil, saved.Damaged("its columns do not match")
	}
	if err := t.checkItems(ctx, weights); err != nil {
		return nil, err
	}
	return t, t.summarize(ctx, weights)
}

func (t *Tree) checkItems(ctx context.Context, weights []float64) error {
	type column struct {
		values          []float64
		lo, hi, padding float64
	}
	columns := []column{{weights, 0, sdk.MaxCoordinate, 0}}
	for axis := range t.axes() {
		c := column{t.column(axis), -sdk.MaxCoordinate, sdk.MaxCoordinate, t.padding(axis)}
		if t.metric.Embeds() {
			c.lo, c.hi = -1.001, 1.001
		}
		if axis >= t.dim {
			c.lo = 0
		}
		columns = append(columns, c)
	}
	if t.metric.Embeds() {
		columns = append(columns, column{t.given[:t.stride], -90, 90, 0}, column{t.given[t.stride:], -180, 360, 0})
	}
	if t.shape != kernel.Balls {
		columns = append(columns, column{t.radii, 0, sdk.MaxCoordinate, 0})
	}
	columns = slices.DeleteFunc(columns, func(c column) bool { return c.values == nil })
	for _, c := range columns {
		if slices.ContainsFunc(c.values[t.size:], func(x float64) bool { return x != c.padding }) {
			return saved.Damaged("its padding is wrong")
		}
	}
	// The rows are one task, so they go first.
	const part = 1 << 18
	return parallel.Spans(ctx, 1+(t.size+part-1)/part, 1, func(task, _ int) error {
		if task == 0 {
			return t.checkRows()
		}
		for _, c := range columns {
			for _, x := range c.values[(task-1)*part : min(task*part, t.size)] {
				if !(x >= c.lo && x <= c.hi) {
					return saved.Damaged("it holds a number out of range")
				}
			}
		}
		return nil
	})
}

func (t *Tree) checkRows() error {
	bad := saved.Damaged("its row numbers are wrong")
	seen := make([]uint64, t.size/32+1)
	var beyond []int32 // Only a file with many skipped rows has any.
	for _, row := range t.rows {
		switch word := int(row >> 6); {
		case row < 0 || row == noRow:
			return bad
		case word >= len(seen):
			beyond = append(beyond, row)
		case seen[word]>>(row&63)&1 != 0:
			return bad
		default:
			seen[word] |= 1 << (row & 63)
		}
	}
	if slices.Sort(beyond); len(slices.Compact(beyond)) < len(beyond) {
		return bad
	}
	return nil
}
