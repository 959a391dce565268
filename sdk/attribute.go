package sdk

import "math"

// Attribute is a column of the user's data, which a [ColumnParam] or a [ColumnsParam] names. It is read-only,
// and safe for concurrent use. In a kind's Check and Derive, which come before any data is read, it has only its Name.
//
// A column of the source has a value for each of its rows. One of the queries has a value for each query of
// the request, and query i counts as row i.
type Attribute struct {
	// Name is the column's name, as the user gave it.
	Name string
	// Numbers holds the values in order of row, with NaN for an absent one. It is nil if the column is text.
	Numbers []float64
	// Texts holds them instead if the column is text, with "" for an absent one.
	Texts []string
	// Whole tells that every number of the source's column is whole or absent, in all groups, and fits an int64. A result
	// that repeats such values can then be [Ints] throughout. It is never set where a job goes by frame or file.
	Whole bool

	// index is nil where the rows are 0, 1, 2 and so on.
	index *rowIndex
}

// Number returns a row's number in constant time. It is NaN if the value is absent or text, or if there is no such row.
func (a Attribute) Number(row int64) float64 {
	if at := a.index.find(row); uint64(at) < uint64(len(a.Numbers)) {
		return a.Numbers[at]
	}
	return math.NaN()
}

// Text returns a row's text in constant time. It is "" if the value is absent or a number, or if there is no such row.
func (a Attribute) Text(row int64) string {
	if at := a.index.find(row); uint64(at) < uint64(len(a.Texts)) {
		return a.Texts[at]
	}
	return ""
}

// Len returns the number of values, absent ones included.
func (a Attribute) Len() int { return max(len(a.Numbers), len(a.Texts)) }

// Rows returns the row of each value. They ascend, with gaps where rows take no part; nil means 0, 1, 2 and so on.
func (a Attribute) Rows() []int64 {
	if a.index == nil {
		return nil
	}
	return a.index.rows
}

// WithRows returns the same values as those of the given rows, which must ascend. Only a caller of a kind needs it.
func (a Attribute) WithRows(rows []int64) Attribute {
	a.index = newRowIndex(rows)
	return a
}

// rowIndex finds a row's position among ascending rows. It uses a table where they are dense, and a map where they are not.
type rowIndex struct {
	rows []int64
	// table holds, at row - first, one more than the row's position, or 0 in a gap.
	first  int64
	table  []int32
	sparse map[int64]int32
}

// maxSpanPerRow bounds a table at 64 bytes for each row that it finds, which is about twice what a map takes.
const maxSpanPerRow = 16

func newRowIndex(rows []int64) *rowIndex {
	n := int64(len(rows))
	if n == 0 || rows[0] == 0 && rows[n-1] == n-1 {
		return nil
	}
	index := &rowIndex{rows: rows, first: rows[0]}
	if span := rows[n-1] - rows[0]; span < maxSpanPerRow*n {
		index.table = make([]int32, span+1)
		for at, row := range rows {
			index.table[row-index.first] = int32(at + 1)
		}
		return index
	}
	index.sparse = make(map[int64]int32, n)
	for at, row := range rows {
		index.sparse[row] = int32(at + 1)
	}
	return index
}

// find returns a row's position, or a negative number. A nil index returns the row itself.
func (x *rowIndex) find(row int64) int64 {
	if x == nil {
		return row
	}
	if offset := uint64(row - x.first); offset < uint64(len(x.table)) {
		return int64(x.table[offset]) - 1
	}
	return int64(x.sparse[row]) - 1
}
