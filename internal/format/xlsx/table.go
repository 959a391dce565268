package xlsx

import (
	"bytes"
	"io"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/numeral"
)

const (
	// The first rows of a sheet decide its columns: sampleRows of them, or fewer if they take sampleBytes.
	sampleRows  = 1000
	sampleBytes = 4 << 20
	// cellOverhead is the memory that a cell takes beyond its text.
	cellOverhead = 32
	// delimiter is one that no decimal mark can be mistaken for.
	delimiter = ";"
)

// table yields a sheet as delimited text, with a line for each row, and without its empty columns.
type table struct {
	sheet
	rest *sheetReader
	// sample holds the first rows, until they are written.
	sample []row
	// columns lists those of the sheet's columns that are written, in ascending order.
	columns      []int
	decimalComma bool

	text    bytes.Buffer
	lastRow int
	err     error // what follows text
}

func (w *workbook) openTable(s sheet) (*table, error) {
	rest, err := w.openSheet(s)
	if err != nil {
		return nil, err
	}
	t := &table{sheet: s, rest: rest}
	for size := 0; len(t.sample) < sampleRows && size < sampleBytes; {
		r, err := rest.nextRow()
		if err == io.EOF {
			break
		}
		if err != nil {
			return nil, err
		}
		t.sample = append(t.sample, r)
		for _, c := range r.cells {
			size += len(c.text) + cellOverhead
		}
	}
	t.findColumns()
	return t, nil
}

// findColumns takes the columns that the sample uses. A row with a single text cell, such as a
// title in the margin, adds no column if other rows have several cells.
func (t *table) findColumns() {
	isWide := slices.ContainsFunc(t.sample, func(r row) bool { return len(r.cells) > 1 })
	for _, r := range t.sample {
		if isWide && len(r.cells) == 1 && !r.cells[0].holdsNumber() {
			continue
		}
		for _, c := range r.cells {
			t.columns = append(t.columns, c.column)
		}
	}
	slices.Sort(t.columns)
	t.columns = slices.Compact(t.columns)
}

// holdsNumber reports whether a cell is a number, however it is stored.
func (c cell) holdsNumber() bool {
	return c.isNumber || c.text == notCalculated || numeral.Classify(c.text) == numeral.Number
}

// hasCell reports whether any cell of the sample passes a test.
func (t *table) hasCell(test func(cell) bool) bool {
	return slices.ContainsFunc(t.sample, func(r row) bool { return slices.ContainsFunc(r.cells, test) })
}

func (t *table) Read(p []byte) (int, error) {
	for t.text.Len() < len(p) && t.err == nil {
		var r row
		if len(t.sample) > 0 {
			r, t.sample = t.sample[0], t.sample[1:]
		} else {
			r, t.err = t.rest.nextRow()
		}
		if t.err == nil {
			t.write(r)
			t.err = t.rest.book.expand(max(0, len(t.columns)-len(r.cells)))
		}
	}
	if t.text.Len() == 0 {
		return 0, t.err
	}
	return t.text.Read(p)
}

// write adds a row to the text. Text is always quoted, so that none is taken for a comment.
func (t *table) write(r row) {
	t.text.WriteString(strings.Repeat("\n", r.number-t.lastRow-1))
	t.lastRow = r.number
	cells := r.cells
	for i, column := range t.columns {
		if i > 0 {
			t.text.WriteString(delimiter)
		}
		for len(cells) > 0 && cells[0].column < column {
			cells = cells[1:]
		}
		if len(cells) == 0 || cells[0].column != column {
			continue
		}
		switch c := cells[0]; {
		case !c.isNumber:
			t.text.WriteString(`"` + strings.ReplaceAll(c.text, `"`, `""`) + `"`)
		case t.decimalComma:
			t.text.WriteString(strings.Replace(c.text, ".", ",", 1))
		default:
			t.text.WriteString(c.text)
		}
	}
	t.text.WriteByte('\n')
}
