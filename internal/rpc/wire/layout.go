package wire

import (
	"fmt"

	"github.com/geohost/geohost/sdk"
)

// layout binds the columns of a batch to the fields of a value.
type layout []binding

// binding maps a column to a field. If the field is nil, the column is not sent.
type binding struct {
	name string
	// field is a *[]float64, *[]int64, *sdk.Points, **sdk.OwnRows, or a *[]sdk.Values or *[][]int64 for a column that repeats.
	field any
}

func queriesLayout(q *sdk.Queries) layout {
	return layout{{"points", &q.Points}, {"exclude", &q.Exclude}, {"own", &q.Own}}
}

func itemsLayout(it *sdk.Items) layout {
	return layout{{"rows", &it.Rows}, {"points", &it.Points}, {"radii", &it.Radii}, {"weights", &it.Weights}}
}

func listingLayout(l *sdk.Listing) layout {
	return append(itemsLayout(&l.Items), layout{{"query", &l.Query}, {"distances", &l.Distances}}...)
}

func cellsLayout(c *sdk.CellBatch) layout {
	return layout{{"min", &c.Min}, {"max", &c.Max}, {"lower", &c.Lower}, {"upper", &c.Upper}}
}

// batch returns the fields as columns, without copying.
func (l layout) batch() (b batch) {
	b.columns = make(sdk.Table, 0, len(l))
	add := func(name string, cells sdk.Cells, present bool) {
		if present {
			b.columns = append(b.columns, sdk.Column{Name: name, Cells: cells})
		}
	}
	for _, bound := range l {
		switch field := bound.field.(type) {
		case *[]float64:
			add(bound.name, sdk.Floats(*field), *field != nil)
		case *[]int64:
			add(bound.name, sdk.Ints(*field), *field != nil)
		case *sdk.Points:
			add(bound.name, sdk.Floats(field.Coords), field.Coords != nil)
			b.dim = max(b.dim, field.Dim)
		case **sdk.OwnRows:
			add(bound.name, ownToWire(*field), *field != nil)
		case *[]sdk.Values:
			for _, values := range *field {
				add(bound.name, sdk.Floats(values), true)
			}
		case *[][]int64:
			for _, values := range *field {
				add(bound.name, sdk.Ints(values), true)
			}
		}
	}
	return b
}

// fill sets the fields, which must be empty, from b's columns, without copying.
func (l layout) fill(b batch) error {
	for _, bound := range l {
		if points, ok := bound.field.(*sdk.Points); ok {
			points.Dim = b.dim
		}
		for _, column := range b.columns {
			if column.Name == bound.name && !bound.set(column.Cells) {
				return fmt.Errorf("column %q has the wrong type", column.Name)
			}
		}
	}
	return nil
}

func (b binding) set(cells sdk.Cells) bool {
	floats, ok := cells.(sdk.Floats)
	switch field := b.field.(type) {
	case *[]float64:
		*field = floats
	case *[]int64:
		*field, ok = cells.(sdk.Ints)
	case *sdk.Points:
		field.Coords = floats
	case **sdk.OwnRows:
		*field, ok = ownFromWire(cells)
	case *[]sdk.Values:
		*field = append(*field, sdk.Values(floats))
	case *[][]int64:
		var ints sdk.Ints
		ints, ok = cells.(sdk.Ints)
		*field = append(*field, ints)
	}
	return ok
}
