package xlsx

import (
	"math"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/numeral"
)

// These are the bounds of a sheet in Excel.
const maxRows, maxColumns = 1 << 20, 1 << 14

// notCalculated stands for the value of a formula that has none. It is shown if the cell is used.
const notCalculated = "formula not calculated: open and save the workbook"

// cell is a cell that is not empty.
type cell struct {
	column int
	text   string
	// isNumber is true if the cell is stored as a number, and not as text.
	isNumber bool
}

// row is a row that is not empty. Its number counts from 1, and its cells ascend.
type row struct {
	number int
	cells  []cell
}

// sheetReader streams the rows of a sheet.
type sheetReader struct {
	*part
	book    *workbook
	lastRow int
	// repeats maps the index of each long shared string seen so far to the text for later cells that
	// refer to it, which is usually a placeholder.
	repeats map[int]string
}

func (w *workbook) openSheet(s sheet) (*sheetReader, error) {
	p, err := openPart(w.archive, s.part)
	return &sheetReader{part: p, book: w, repeats: map[int]string{}}, err
}

// nextRow returns io.EOF only at the end of the part, so that the archive's checksum has been tested.
func (s *sheetReader) nextRow() (row, error) {
	const rowDepth = 3 // worksheet, sheetData, row
	for {
		t, err := s.next()
		if err != nil {
			return row{}, err
		}
		if t.Name.Local != "row" || s.depth != rowDepth {
			continue
		}
		if r, err := s.readRow(t); err != nil || len(r.cells) > 0 {
			return r, err
		}
	}
}

// readRow reads the row that start opens. A row or a cell that gives no position follows the one before.
func (s *sheetReader) readRow(start tag) (row, error) {
	r := row{number: s.lastRow + 1}
	if given := start.attr("r"); given != "" {
		r.number, _ = strconv.Atoi(given)
	}
	if r.number <= s.lastRow || r.number > maxRows {
		return r, decode.Invalid("its sheet is damaged: the row after row %d is out of order, or beyond the last", s.lastRow)
	}
	s.lastRow = r.number
	nextColumn, size := 0, 0
	err := s.within(func(t tag) error {
		if t.Name.Local != "c" {
			return nil
		}
		column := nextColumn
		if reference := t.attr("r"); reference != "" {
			column = columnOf(reference)
		}
		if column < nextColumn || column >= maxColumns {
			return decode.Invalid("its sheet is damaged: a cell of row %d is out of order, or beyond the last column", r.number)
		}
		nextColumn = column + 1
		c, err := s.readCell(t)
		if strings.TrimSpace(c.text) != "" {
			c.column = column
			r.cells = append(r.cells, c)
		}
		size += len(s.restore(c.text))
		if size > decode.MaxLine {
			return errLongText
		}
		return err
	})
	return r, err
}

// columnOf returns the column, from 0, of a reference such as AB12. It is out of range if that is malformed.
func columnOf(reference string) int {
	column := 0
	for _, letter := range strings.TrimRight(reference, "0123456789") {
		if letter < 'A' || letter > 'Z' || column > maxColumns {
			return -1
		}
		column = 26*column + int(letter-'A') + 1
	}
	return column - 1
}

func (s *sheetReader) readCell(start tag) (cell, error) {
	var value string
	hasFormula := false
	err := s.within(func(t tag) (err error) {
		switch t.Name.Local {
		case "v":
			value, err = s.text()
		case "is":
			value, err = s.richText()
		case "f":
			hasFormula = true
		}
		return err
	})
	kind := start.attr("t")
	// Libraries that cannot calculate store nothing for a formula, or a zero.
	lacksValue := value == "" && kind != "str" || value == "0" && s.book.uncalculated
	switch {
	case err != nil:
		return cell{}, err
	case hasFormula && lacksValue:
		return cell{text: notCalculated}, nil
	case value == "":
		return cell{}, nil
	}
	switch kind {
	case "", "n":
		return s.book.numberCell(value, start.attr("s")), nil
	case "s":
		index, err := strconv.Atoi(strings.TrimSpace(value))
		if err != nil || index < 0 || index >= len(s.book.strings) {
			return cell{}, decode.Invalid("its sheet is damaged: row %d refers to text that is not there", s.lastRow)
		}
		text, err := s.sharedText(index)
		return cell{text: text}, err
	case "str":
		value = unescape(value)
	case "b":
		value = strconv.FormatBool(value == "1" || value == "true")
	}
	return cell{text: value}, nil
}

// numberCell writes a stored number in its shortest exact form, or as the date or duration that its style makes it.
func (w *workbook) numberCell(value, style string) cell {
	x, ok := numeral.Parse([]byte(value))
	if !ok {
		return cell{text: value}
	}
	switch w.displayOfStyle(style) {
	case asDate:
		if date, ok := dateText(x, w.from1904); ok {
			return cell{text: date}
		}
	case asDuration:
		if duration, ok := durationText(x); ok {
			return cell{text: duration}
		}
	}
	if !strings.ContainsAny(value, ".eE") { // A long integer keeps all its digits.
		return cell{text: value, isNumber: true}
	}
	notation := byte('f')
	if size := math.Abs(x); size >= 1e21 || size > 0 && size < 1e-6 {
		notation = 'e'
	}
	return cell{text: strconv.FormatFloat(x, notation, -1, 64), isNumber: true}
}
