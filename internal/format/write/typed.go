package write

import (
	"math"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/numeral"
	"github.com/geohost/geohost/internal/format/temporal"
	"github.com/geohost/geohost/sdk"
)

// asText returns t with each column of [decode.Cells] replaced by its plain text. Angles and times
// keep their type, so that the formula guard leaves their leading sign alone.
func asText(t sdk.Table) sdk.Table {
	plain := make(sdk.Table, len(t))
	for i, column := range t {
		if cells, ok := column.Cells.(decode.Cells); ok && cells.Type != decode.Angle && !cells.Type.IsTime() {
			column.Cells = cells.Strings
		}
		plain[i] = column
	}
	return plain
}

// Values returns t with the values that each column of [decode.Cells] stands for.
func Values(t sdk.Table) (sdk.Table, error) {
	values := make(sdk.Table, len(t))
	for i, column := range t {
		var err error
		if values[i], err = valuesOf(column); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// valuesOf is [Values] for one column. A duration becomes a count of its units, and any other time stays text.
func valuesOf(column sdk.Column) (_ sdk.Column, err error) {
	switch cells, ok := column.Cells.(decode.Cells); {
	case !ok:
	case cells.Type == decode.Bool:
		err = parseColumn[sdk.Bools](&column, cells, parseBool)
	case cells.Type == decode.Int64:
		err = parseColumn[sdk.Ints](&column, cells, parseInt)
	case cells.Type == decode.Float32:
		err = parseColumn[sdk.Floats](&column, cells, parseFloat32)
	case cells.Type.IsNumber():
		err = parseColumn[sdk.Floats](&column, cells, parseFloat)
	case cells.Type.Time.Kind == temporal.Duration:
		err = parseColumn[sdk.Ints](&column, cells, cells.Type.Time.Count)
	default:
		column.Cells = cells.Strings
	}
	return column, err
}

// parseColumn replaces the text of a column by its values.
func parseColumn[C interface {
	~[]E
	sdk.Cells
}, E any](column *sdk.Column, cells decode.Cells, parse func(string) (E, bool)) error {
	values, absent := make(C, cells.Len()), make([]bool, cells.Len())
	copy(absent, column.Absent)
	for row, text := range cells.Strings {
		var ok bool
		if values[row], ok = parse(text); ok || absent[row] {
			continue
		}
		if !isNull(text) {
			return typeMismatch(column.Name, text)
		}
		absent[row] = true
	}
	column.Cells, column.Absent = values, absent
	return nil
}

func typeMismatch(column, text string) error {
	return sdk.Errorf(sdk.ErrInvalid, "column %q holds %q, which is not of the type of its first values: write .jsonl or .csv, or leave the column out",
		column, decode.Clip(text))
}

// isNull reports whether text that failed to parse as its column's type means a missing value.
func isNull(text string) bool { return numeral.Classify(text) == numeral.Missing }

func parseBool(text string) (value, ok bool) {
	value = strings.EqualFold(text, "true")
	return value, value || strings.EqualFold(text, "false")
}

func parseInt(text string) (int64, bool) {
	x, err := strconv.ParseInt(strings.TrimSpace(text), 10, 64)
	return x, err == nil
}

// parseUintBits returns an unsigned number as the signed one with the same bits.
func parseUintBits(text string) (int64, bool) {
	x, err := strconv.ParseUint(text, 10, 64)
	return int64(x), err == nil
}

func parseFloat(text string) (float64, bool) { return numeral.Parse([]byte(text)) }

// parseExactFloat refuses a whole number, such as an identifier, that it would have to round.
func parseExactFloat(text string) (float64, bool) {
	x, ok := parseFloat(text)
	return x, ok && !decode.LosesDigits(text)
}

func parseFloat32(text string) (float64, bool) {
	x, err := strconv.ParseFloat(text, 32)
	return x, err == nil
}

// appendJSONValue appends a cell of a file. One that does not fit its column's type stays text.
func appendJSONValue(buf []byte, text string, sort decode.Type) []byte {
	switch {
	case sort == decode.Bool:
		if value, ok := parseBool(text); ok {
			return strconv.AppendBool(buf, value)
		}
	case sort.IsTime(): // It is text, unless it is a null.
	case !sort.IsNumber():
		return appendJSONString(buf, text)
	case isJSONNumber(text):
		return append(buf, text...)
	default:
		if x, ok := parseFloat(text); ok {
			return appendJSONFloat(buf, x)
		}
	}
	if isNull(text) {
		return append(buf, "null"...)
	}
	return appendJSONString(buf, text)
}

// appendJSONFloat puts an infinity or a NaN, which JSON lacks, in quotes.
func appendJSONFloat(buf []byte, x float64) []byte {
	if math.IsInf(x, 0) || math.IsNaN(x) {
		return append(appendFloat(append(buf, '"'), x), '"')
	}
	return appendFloat(buf, x)
}
