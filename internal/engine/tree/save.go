package tree

import (
	"context"
	"slices"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/saved"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/parallel"
)

// Save writes the items in their order: rows, columns, given coordinates, radii and weights. A section
// that would repeat the columns is empty, or holds just the shifts that restore it.
// All else is derived again on loading, so no file can make a search go astray.
func (t *Tree) Save(w *saved.Writer) {
	var radii []float64
	given := t.shifts
	if t.keepsCopy() {
		given = t.given
	}
	if t.shape != metric.Balls {
		radii = t.radii
	}
	saved.Put(w, t.rows)
	for _, section := range [][]float64{t.columns, given, radii, t.weights.leaves.Weights} {
		saved.Put(w, section)
	}
}

// Load checks what Save wrote, and uses it in place.
func Load(ctx context.Context, r *saved.Reader, m *metric.Metric) (*Tree, error) {
	isa, err := kernel.Choose()
	if err != nil {
		return nil, err
	}
	rows := saved.Take[int32](r)
	t := newTree(m, metric.Points, len(rows), isa)
	t.rows = rows
	t.columns = saved.Take[float64](r)
	t.given = saved.Take[float64](r)
	t.radii = saved.Take[float64](r)
	weights := saved.Take[float64](r)
	if r.Err != nil {
		return nil, r.Err
	}
	// The shape is not saved, as the number of columns tells it.
	t.shape = metric.Shape(len(t.columns)/t.stride - m.Axes)
	if m.Periods != nil && len(t.given) == m.Dim {
		t.shifts = t.given
	}
	if !t.sectionsFit(weights) {
		return nil, saved.Damaged("its columns do not match")
	}
	if !t.keepsCopy() {
		t.given = t.columns
	}
	if t.shape == metric.Balls {
		t.radii = t.column(m.Axes)
	}
	if err := t.checkItems(ctx, weights); err != nil {
		return nil, err
	}
	t.rowSpan = spanOf(rows)
	return t, t.summarize(ctx, weights)
}

// sectionsFit reports whether the sections that were just read have the lengths that the rows and the metric call for.
func (t *Tree) sectionsFit(weights []float64) bool {
	hasColumns := func(section []float64, count int) bool { return len(section) == count*t.stride }
	switch {
	case t.size == 0, t.shape != metric.Points && t.shape != t.metric.BallShape():
		return false
	case t.keepsCopy() && !hasColumns(t.given, t.metric.Dim):
		return false
	case (t.radii != nil || t.shape == metric.Caps) && !hasColumns(t.radii, 1):
		return false
	}
	for axis, shift := range t.shifts {
		if shift != 0 && shift != t.metric.Periods[axis] {
			return false
		}
	}
	return hasColumns(t.columns, t.columnCount()) && (weights == nil || hasColumns(weights, 1))
}

// savedColumn is a column from a file, with the range of its items' values and the value that must follow them.
type savedColumn struct {
	values          []float64
	lo, hi, padding float64
}

func (t *Tree) savedColumns(weights []float64) []savedColumn {
	var columns []savedColumn
	limit := t.metric.EmbeddedLimit()
	for i := range t.columnCount() {
		column := savedColumn{t.column(i), -limit, limit, t.padding(i)}
		if i >= t.metric.Axes {
			column.lo = 0
		} else if t.metric.Periods != nil && t.metric.Periods[i] > 0 {
			column.lo, column.hi = -t.metric.Periods[i]/2, t.metric.Periods[i]/2
		}
		columns = append(columns, column)
	}
	for axis := 0; t.keepsCopy() && axis < t.metric.Dim; axis++ {
		lo, hi := t.metric.Limits(axis)
		columns = append(columns, savedColumn{t.given[axis*t.stride:][:t.stride], lo, hi, 0})
	}
	if t.radii != nil && t.shape != metric.Balls {
		columns = append(columns, savedColumn{t.radii, 0, metric.MaxCoordinate, 0})
	}
	if weights != nil {
		columns = append(columns, savedColumn{weights, 0, metric.MaxCoordinate, 0})
	}
	return columns
}

// checkedItems is how many items one task checks: two megabytes of each column.
const checkedItems = 1 << 18

func (t *Tree) checkItems(ctx context.Context, weights []float64) error {
	columns := t.savedColumns(weights)
	for _, c := range columns {
		if slices.ContainsFunc(c.values[t.size:], func(x float64) bool { return x != c.padding }) {
			return saved.Damaged("its padding is wrong")
		}
	}
	// Checking the rows is one long task, so it starts first.
	tasks := 1 + (t.size+checkedItems-1)/checkedItems
	return parallel.Spans(ctx, tasks, 1, func(task, _ int) error {
		if task == 0 {
			return t.checkRows()
		}
		for _, c := range columns {
			for _, x := range c.values[(task-1)*checkedItems : min(task*checkedItems, t.size)] {
				if !(x >= c.lo && x <= c.hi) {
					return saved.Damaged("it holds a number out of range")
				}
			}
		}
		return nil
	})
}

// checkRows refuses a row that is out of range or repeated.
func (t *Tree) checkRows() error {
	bad := saved.Damaged("its row numbers are wrong")
	// seen has a bit for each row up to twice the size. Only a file with many skipped rows has any beyond.
	seen := make([]uint64, t.size/32+1)
	var beyond []int32
	for _, row := range t.rows {
		word, bit := int(row>>6), uint64(1)<<(row&63)
		switch {
		case row < 0 || row == NoRow:
			return bad
		case word >= len(seen):
			beyond = append(beyond, row)
		case seen[word]&bit != 0:
			return bad
		default:
			seen[word] |= bit
		}
	}
	slices.Sort(beyond)
	if len(slices.Compact(beyond)) < len(beyond) {
		return bad
	}
	return nil
}
