package numeral

import (
	"math"
	"slices"
	"strings"
)

// Kind is what a cell of text holds.
type Kind int

// The kinds of cell.
const (
	Missing Kind = iota
	Number
	Word
)

// Classify returns the kind of a cell. Numbers joined by a separator, such as 1,5, count
// as a number, since they are meant as data. NaN and infinities count as missing.
func Classify(cell string) Kind {
	if IsMissingMark(cell) {
		return Missing
	}
	kind := Missing
	isSeparator := func(r rune) bool { return strings.ContainsRune(",; \t", r) }
	for part := range strings.FieldsFuncSeq(Typography.Replace(cell), isSeparator) {
		x, ok := Parse([]byte(part))
		if !ok {
			return Word
		}
		if math.Abs(x) <= math.MaxFloat64 {
			kind = Number
		}
	}
	return kind
}

// IsMissingMark reports whether a cell is one of the words that programs write in place of a missing number.
func IsMissingMark(cell string) bool {
	return slices.Contains([]string{"na", "n/a", "null", "none"}, strings.ToLower(cell)) || slices.Contains(SpreadsheetErrors, cell)
}

// IsNumericColumn reports whether a column has any number, or no word. So a column
// with gaps or stray words fails at their line, rather than being left out.
func IsNumericColumn(rows int, cell func(row int) string) bool {
	hasWord := false
	for row := range rows {
		switch Classify(cell(row)) {
		case Number:
			return true
		case Word:
			hasWord = true
		}
	}
	return !hasWord
}

// Typography undoes what word processors and spreadsheets do to a number.
var Typography = strings.NewReplacer("\u2212", "-", "\u00a0", " ", "\u202f", " ", "\xa0", " ")

// SpreadsheetErrors look like comments, but stand where a value should.
var SpreadsheetErrors = []string{"#N/A", "#VALUE!", "#DIV/0!", "#REF!", "#NUM!", "#NAME?", "#NULL!"}
