package read

import (
	"math"
	"slices"
	"strings"
)

type cellKind int

const (
	missingCell cellKind = iota
	numberCell
	wordCell
)

// classify takes numbers joined by a separator, such as 1,5, for a number: they are meant as data.
func classify(cell string) cellKind {
	if slices.Contains([]string{"na", "n/a", "null", "none"}, strings.ToLower(cell)) || slices.Contains(spreadsheetErrors, cell) {
		return missingCell
	}
	kind := missingCell
	for part := range strings.FieldsFuncSeq(typography.Replace(cell), func(r rune) bool { return strings.ContainsRune(",; \t", r) }) {
		x, ok := parseFloat([]byte(part))
		if !ok {
			return wordCell
		}
		if math.Abs(x) <= math.MaxFloat64 {
			kind = numberCell
		}
	}
	return kind
}

// isNumericColumn reports whether a column has any number, or no word. So a column
// with gaps or stray words fails at their line, rather than being left out.
func isNumericColumn(rows int, cell func(row int) string) bool {
	hasWord := false
	for row := range rows {
		switch classify(cell(row)) {
		case numberCell:
			return true
		case wordCell:
			hasWord = true
		}
	}
	return !hasWord
}

// typography undoes what word processors and spreadsheets do to a number.
var typography = strings.NewReplacer("\u2212", "-", "\u00a0", " ", "\u202f", " ", "\xa0", " ")

// spreadsheetErrors look like comments, but stand where a value should.
var spreadsheetErrors = []string{"#N/A", "#VALUE!", "#DIV/0!", "#REF!", "#NUM!", "#NAME?", "#NULL!"}
