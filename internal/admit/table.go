package admit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/geohost/geohost/sdk"
)

// TableCheck follows an algorithm's table across its chunks.
type TableCheck struct {
	// Indexed tells that the first column indexes so many Queries.
	Indexed bool
	Queries int64

	// query is the last that was answered.
	query int64
	// first has the names and types of the first chunk.
	first sdk.Table
}

// Next checks the next chunk.
func (c *TableCheck) Next(t sdk.Table) error {
	if i := slices.IndexFunc(t, func(column sdk.Column) bool { return column.Cells == nil }); i >= 0 {
		return fmt.Errorf("column %q has no cells", t[i].Name)
	}
	if c.first == nil {
		c.first = slices.Clone(t)
	}
	if !Fits(c.first, t) {
		return errors.New("the columns changed within the table")
	}
	for _, column := range t {
		if n := column.Cells.Len(); n != t.Len() {
			return fmt.Errorf("column %q has %d cells, not %d", column.Name, n, t.Len())
		}
		if n := len(column.Absent); column.Absent != nil && n != t.Len() {
			return fmt.Errorf("column %q has %d marks of absence, not %d", column.Name, n, t.Len())
		}
		floats, _ := column.Cells.(sdk.Floats)
		for i, x := range floats {
			if math.IsNaN(x) && (column.Absent == nil || !column.Absent[i]) {
				return fmt.Errorf("NaN in column %q", column.Name)
			}
		}
	}
	if !c.Indexed {
		return nil
	}
	if len(t) == 0 || !Fits(sdk.Table{{Name: "query", Cells: sdk.Ints{}}}, t[:1]) {
		return errors.New(`the first column is not "query", of whole numbers`)
	}
	for _, query := range t[0].Cells.(sdk.Ints) {
		if query < c.query || query >= c.Queries {
			return fmt.Errorf("query %d follows query %d of %d", query, c.query, c.Queries)
		}
		c.query = query
	}
	return nil
}
