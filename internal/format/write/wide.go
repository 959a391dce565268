package write

import (
	"math"
	"slices"
	"strconv"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/sdk"
)

// This file handles whole numbers, such as identifiers, that are too wide for a format or its readers.

// roundsInFloat64 reports whether a column has a whole number that a float64 cannot hold.
func roundsInFloat64(column sdk.Column) bool {
	switch cells := column.Cells.(type) {
	case sdk.Ints:
		for row, n := range cells {
			// The largest integers round to 2^63, which cannot be converted back.
			if x := float64(n); (x >= math.MaxInt64 || int64(x) != n) && (column.Absent == nil || !column.Absent[row]) {
				return true
			}
		}
	case decode.Cells:
		return slices.ContainsFunc(cells.Strings, decode.LosesDigits)
	}
	return false
}

// cloudValues is [Values], but leaves unsigned numbers as text. From that a point cloud's writer takes every
// digit of those that fit a signed integer, and can tell that it rounds the others.
func cloudValues(t sdk.Table) (sdk.Table, error) {
	t = slices.Clone(t)
	for i, column := range t {
		if cells, ok := column.Cells.(decode.Cells); ok && cells.Type == decode.Uint64 {
			t[i].Cells = cells.Strings
		}
	}
	return Values(t)
}

// quotedIfWide is a column of unsigned numbers, of which JSON gets those from 2^63 up as text.
type quotedIfWide struct{ decode.Cells }

// exceedsInt64 reports whether text is an unsigned number that no int64 holds.
func exceedsInt64(text string) bool {
	n, err := strconv.ParseUint(text, 10, 64)
	return err == nil && n > math.MaxInt64
}

func (q quotedIfWide) appendJSON(buf []byte, row int) []byte {
	if exceedsInt64(q.Strings[row]) {
		return appendJSONString(buf, q.Strings[row])
	}
	return appendJSONValue(buf, q.Strings[row], q.Type)
}

// columnSet lists the names of the columns that a note is about, each once.
type columnSet []string

func (s *columnSet) add(name string) {
	if !slices.Contains(*s, name) {
		*s = append(*s, name)
	}
}
