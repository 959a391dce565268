package json

import (
	"fmt"
	"strings"

	"github.com/geohost/geohost/internal/format/columns"
)

// orientWarnings warns about a file that is one object of objects with the same keys, where either
// level could be the rows. pandas writes that shape both with orient="columns", its default, and
// with orient="index". rows holds the rows that the object was read as.
func orientWarnings(object []jsonCell, rows [][]jsonCell) []string {
	outer, inner := map[string]bool{}, map[string]bool{}
	numbered := true
	for _, cell := range object {
		first, second, _ := strings.Cut(cell.key, ".")
		if second == "" || strings.Contains(second, ".") {
			return nil
		}
		outer[first], inner[second] = true, true
		numbered = numbered && isDigits(first) && isDigits(second)
	}
	if len(outer) < 2 || len(inner) < 2 || len(outer)*len(inner) != len(object) {
		return nil
	}
	const advice = `; if that is not its shape, write it from pandas with orient="records"`
	if rows == nil {
		return []string{"it is an object of objects, and is read as one row" + advice}
	}
	// Keys that are not all numbers settle which level is the columns, unless the columns outnumber
	// the rows and so may be row labels.
	names := keysOf(rows[0])
	if !numbered && (len(names) <= len(rows) || columns.NamesCoordinates(names)) {
		return nil
	}
	return []string{fmt.Sprintf("it is read as %d rows of %d columns, but may as well be the transpose", len(rows), len(names)) + advice}
}
