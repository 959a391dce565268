package lines

import "github.com/geohost/geohost/internal/format/decode"

// remembered is the size of the ring buffer of line numbers. It exceeds the rows that
// [decode.ByRows] reads ahead.
const remembered = 1 << 13

// Places maps recent rows to their line numbers, for formats in which not every line is a row.
type Places struct {
	lines [remembered]int
	rows  int
}

// Add records the line of the next row.
func (p *Places) Add(line int) {
	p.lines[p.rows%remembered] = line
	p.rows++
}

// Place names a row by its line, or by its number if that is forgotten.
func (p *Places) Place(row int) string {
	if row >= p.rows || row < p.rows-remembered {
		return decode.RowPlace(row)
	}
	return decode.LinePlace(p.lines[row%remembered])
}
