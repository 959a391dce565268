package text

import (
	"slices"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/cells"
	"github.com/geohost/geohost/internal/format/numeral"
)

// isTextCoordinate reports whether a cell is a position or an angle written as text, such as POINT
// (1 2) or 48°51′24″N. Such cells are data, although they are not numbers.
func isTextCoordinate(cell string) bool {
	if numeral.Classify(cell) != numeral.Word {
		return false
	}
	isAngle := func(kind cells.Kind) bool {
		_, err := cells.Angle(cell, kind)
		return err == nil
	}
	return cells.IsGeometry(cell) || isAngle(cells.Latitude) || isAngle(cells.Longitude) || isAngle(cells.RightAscension)
}

// classifyWithCoordinates is [numeral.Classify], but counts a text coordinate as a number.
func classifyWithCoordinates(cell string) numeral.Kind {
	if isTextCoordinate(cell) {
		return numeral.Number
	}
	return numeral.Classify(cell)
}

// hasTextCoordinates reports whether the first record has a text coordinate with another below it,
// and so is not a header.
func hasTextCoordinates(first record, rest []record) bool {
	for i, cell := range first.fields {
		beneath := func(r record) bool { return isTextCoordinate(r.cell(i)) }
		if isTextCoordinate(cell) && (len(rest) == 0 || slices.ContainsFunc(rest, beneath)) {
			return true
		}
	}
	return false
}

// isGeometryList reports whether each line is one geometry, whose blanks, commas and semicolon then part no columns.
func (h *head) isGeometryList() bool {
	trial := *h
	trial.delimiter = '\t'
	records, _ := trial.sample(preambleRecords)
	if len(records) == 0 {
		return false
	}
	last := records[len(records)-1].fields
	if len(last) != 1 || !cells.IsGeometry(last[0]) {
		return false
	}
	// The bracket that ends the geometry must end the line.
	depth := 0
	for i, c := range last[0] {
		switch c {
		case '(', '{':
			depth++
		case ')', '}':
			depth--
			if depth == 0 {
				return i == len(last[0])-1
			}
		}
	}
	return false
}

// endsInSRID reports whether a cell was cut at the semicolon of SRID=4326;POINT (1 2).
func endsInSRID(cell string) bool {
	_, code, found := strings.Cut(strings.ToUpper(cell), "SRID=")
	_, err := strconv.Atoi(code)
	return found && err == nil
}

// hasFittingHeader reports whether some record names just as many columns as the last has. Numbers with
// blanks between them, such as 00 42 44.3, are then an angle in one cell.
func (h *head) hasFittingHeader(records []record) bool {
	width := len(records[len(records)-1].fields)
	return width > 1 && slices.ContainsFunc(records, func(r record) bool {
		words, _ := r.countCells()
		hasBlank := slices.ContainsFunc(r.fields, func(name string) bool { return strings.ContainsAny(name, " \t") })
		return len(r.fields) == width && words == width && (!hasBlank || h.vocabulary.NamesCoordinates(r.fields))
	})
}
