package sdk

import "strconv"

// Table is a chunk of results: columns of equal length.
type Table []Column

// Column is a named column of results.
type Column struct {
	Name  string
	Cells Cells
	// Absent is nil, or marks the cells that hold no value.
	Absent []bool
	// AbsentText, if set, is what text formats write for an absent cell, such as "unknown".
	AbsentText string
}

// Cells is the content of a column: [Floats], [Ints], [Bools] or [Strings].
type Cells interface {
	Len() int
	isCells()
}

// The contents that a column can have.
type (
	// Floats is a column of real numbers.
	Floats []float64
	// Ints is a column of whole numbers.
	Ints []int64
	// Bools is a column of truth values.
	Bools []bool
	// Strings is a column of text.
	Strings []string
)

// Len returns the number of rows.
func (t Table) Len() int {
	if len(t) == 0 {
		return 0
	}
	return t[0].Cells.Len()
}

// Len returns the number of cells.
func (c Floats) Len() int { return len(c) }

// Len returns the number of cells.
func (c Ints) Len() int { return len(c) }

// Len returns the number of cells.
func (c Bools) Len() int { return len(c) }

// Len returns the number of cells.
func (c Strings) Len() int { return len(c) }

func (Floats) isCells()  {}
func (Ints) isCells()    {}
func (Bools) isCells()   {}
func (Strings) isCells() {}

// CoordinateColumns returns points as a column for each axis, named as the oracle's are, or else x0, x1 and so on.
func (in Info) CoordinateColumns(points Points) Table {
	table := make(Table, in.Dim)
	for axis := range table {
		cells := make(Floats, points.Len())
		for i := range cells {
			cells[i] = points.At(i)[axis]
		}
		table[axis] = Column{Name: "x" + strconv.Itoa(axis), Cells: cells}
		if axis < len(in.Columns) {
			table[axis].Name = in.Columns[axis]
		} else if names, spherical := sphericalColumns[in.Metric.Name]; spherical {
			table[axis].Name = names[axis%2]
		}
	}
	return table
}

// sphericalColumns names the coordinates of places that came without names.
var sphericalColumns = map[MetricName][2]string{Geo: {"lat", "lon"}, Sky: {"dec", "ra"}}
