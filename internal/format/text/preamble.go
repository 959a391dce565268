package text

import (
	"bytes"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/numeral"
	"github.com/geohost/geohost/internal/format/trajectory"
	"github.com/geohost/geohost/internal/setting"
)

// preambleRecords is how many leading records are searched for the start of the table.
const preambleRecords = 40

// takeSeparatorLine consumes the line "sep=;" that spreadsheets understand, and returns its delimiter or 0.
func (h *head) takeSeparatorLine() byte {
	line, _, _ := bytes.Cut(h.text[h.start:], []byte{h.lineEnd})
	const prefix = "sep="
	bare := bytes.Trim(line, "\"\r")
	if len(bare) == len(prefix)+1 && bytes.EqualFold(bare[:len(prefix)], []byte(prefix)) {
		h.start = min(h.start+len(line)+1, len(h.text))
		return bare[len(prefix)]
	}
	return 0
}

// takeCountLine consumes the number of points that an .xyz or .pts file may start with, and returns it.
func (h *head) takeCountLine() int64 {
	if h.extension != ".xyz" && h.extension != ".pts" {
		return 0
	}
	top := bytes.SplitN(h.text, []byte{h.lineEnd}, 4) // three lines, and the rest
	count, isCount := trajectory.Count(top[0])
	if !isCount || len(top) < 3 {
		return 0
	}
	second, third := len(bytes.Fields(top[1])), len(bytes.Fields(top[2]))
	h.hasScans = h.extension == ".pts" && max(second, third) >= 3
	if h.hasScans || third >= 3 && second == third {
		h.start = len(top[0]) + 1
	}
	return count
}

// usualWidth returns the number of fields that most of the later records have, or 0.
func usualWidth(records []record) int {
	later := records[len(records)/2:]
	for _, candidate := range later {
		alike := 0
		for _, r := range later {
			if len(r.fields) == len(candidate.fields) {
				alike++
			}
		}
		if 2*alike > len(later) {
			return len(candidate.fields)
		}
	}
	return 0
}

// countCells counts a record's cells by kind.
func (r record) countCells() (words, numbers int) {
	for _, cell := range r.fields {
		switch numeral.Classify(cell) {
		case numeral.Word:
			words++
		case numeral.Number:
			numbers++
		}
	}
	return words, numbers
}

// skipTitle moves the start past any lines above the header, or above the rows if there is none.
func (h *head) skipTitle() error {
	records, _ := h.sample(preambleRecords) // Parsing reports a malformed record.
	width := usualWidth(records)
	if width < 2 {
		return nil
	}
	isRow := func(r record) bool {
		words, numbers := r.countCells()
		return numbers > 0 && (words == 0 || len(r.fields) == width && (h.delimiter != blanks || words <= numbers))
	}
	firstRow := slices.IndexFunc(records, isRow)
	if firstRow < 0 {
		// If no cell is a number, the coordinates may be text, such as WKT or sexagesimal angles.
		isRow = func(r record) bool { return len(r.fields) == width && slices.ContainsFunc(r.fields, isTextCoordinate) }
		firstRow = slices.IndexFunc(records, isRow)
	}
	if firstRow < 1 {
		return nil
	}
	above := records[:firstRow]
	top := slices.IndexFunc(above, func(r record) bool { return h.vocabulary.NamesCoordinates(r.fields) })
	if top < 0 {
		top = slices.IndexFunc(above, func(r record) bool {
			words, _ := r.countCells()
			return words > 1 && len(r.fields) >= width-1 && r.cell(width) == ""
		})
	}
	if top < 0 {
		// Without a header, only a line of prose is a title.
		top = slices.IndexFunc(records, func(r record) bool {
			words, numbers := r.countCells()
			return isRow(r) || h.delimiter != blanks && (words+numbers > 1 || r.fields[0] == "")
		})
		row := records[top]
		mayBeOneColumn := top > 0 && !h.decimalGiven && h.delimiter == ',' && width == 2
		if mayBeOneColumn && commaDecimal().MatchString(strings.Join(row.fields, ",")) {
			return decode.FaultAt(h.place(row.start), "this may be two columns, or one with a decimal comma: give %s or %s",
				setting.Decimal.To("."), setting.Decimal.To(","))
		}
	}
	h.start = records[top].start
	return nil
}
