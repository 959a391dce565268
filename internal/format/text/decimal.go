package text

import (
	"bytes"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/geohost/geohost/internal/format/numeral"
)

// The patterns are compiled on first use, as most files never need them.
var (
	commaDecimal = lazyPattern(`^[+-]?(\d*|\d{1,3}(\.\d{3})+),\d+([eE][+-]?\d+)?$`)
	// thousands matches what may be a whole number with its digits grouped.
	thousands = lazyPattern(`^[+-]?[1-9]\d{0,2}([.,]\d{3})+$`)
	// commaGrouped matches a number such as 1,234.5 or 1,234.
	commaGrouped = lazyPattern(`^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$`)
)

// maxShortNumber is the longest cell with a decimal comma that is parsed without allocating.
const maxShortNumber = 32

func lazyPattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

// number parses a cell under the file's decimal mark. It refuses a cell that the other mark would give another value.
func (d *dialect) number(cell []byte) (float64, bool) {
	if d.decimal != ',' {
		if x, ok := numeral.Parse(cell); ok {
			return x, true
		}
	} else if comma := bytes.IndexByte(cell, ','); comma >= 0 && len(cell) <= maxShortNumber {
		var plain [maxShortNumber]byte
		n := copy(plain[:], cell)
		plain[comma] = '.'
		if x, ok := numeral.ParseOrdinary(plain[:n]); ok {
			return x, true
		}
	}
	text := strings.TrimSpace(numeral.Typography.Replace(string(cell)))
	switch {
	case d.decimal == ',' && (commaDecimal().MatchString(text) || d.decimalGiven && thousands().MatchString(text)):
		text = strings.NewReplacer(".", "", ",", ".").Replace(text)
	case d.decimal == ',' && strings.Contains(text, ".") && thousands().MatchString(text):
		return 0, false
	case d.decimal != ',' && commaGrouped().MatchString(text) && (d.decimalGiven || strings.Contains(text, ".")):
		text = strings.ReplaceAll(text, ",", "")
	}
	return numeral.Parse([]byte(text))
}

// plainNumber rewrites a number with a point for its decimal mark, and leaves other text as it is.
func (d *dialect) plainNumber(cell string) string {
	x, ok := d.number([]byte(cell))
	if !ok || !strings.ContainsAny(cell, ".,") {
		return cell
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// detectDecimal takes the comma only where some cell needs it and none needs the point.
func (h *head) detectDecimal(rows []record) byte {
	mark := byte('.')
	for _, row := range rows {
		for _, cell := range row.fields {
			if !strings.ContainsAny(cell, ".,") {
				continue
			}
			cell = numeral.Typography.Replace(cell)
			_, plain := numeral.Parse([]byte(cell))
			mayBeGrouped := plain && len(cell)-strings.IndexByte(cell, '.') == len(".000") && thousands().MatchString(cell)
			if plain && !mayBeGrouped {
				return '.'
			}
			if commaDecimal().MatchString(cell) && (h.delimiter == ';' || !thousands().MatchString(cell)) {
				mark = ','
			}
		}
	}
	return mark
}
