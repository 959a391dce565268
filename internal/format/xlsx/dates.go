package xlsx

import (
	"math"
	"strconv"
	"strings"
	"time"
)

// isDateFormat reports whether a number format shows a date or a time. code is empty for a built-in format.
func isDateFormat(id, code string) bool {
	if code == "" {
		// These are the ranges of ECMA-376, part 1, 18.8.30, with those for East Asia.
		n, _ := strconv.Atoi(id)
		return 14 <= n && n <= 22 || 27 <= n && n <= 36 || 45 <= n && n <= 47 || 50 <= n && n <= 58
	}
	for i := 0; i < len(code); i++ {
		switch code[i] {
		case '\\', '_', '*': // The next character is shown, or pads.
			i++
		case '"':
			i += 1 + strings.IndexByte(code[i+1:], '"')
		case '[': // A colour, a condition or a locale is inside.
			i += 1 + strings.IndexByte(code[i+1:], ']')
		case 'y', 'm', 'd', 'h', 's', 'Y', 'M', 'D', 'H', 'S':
			// Some programs leave a unit unquoted, as in 0.0 m. A date has no placeholder for digits before its letters.
			return !strings.ContainsAny(withoutBrackets(code[:i]), "0#")
		}
	}
	return false
}

// withoutBrackets returns what follows the last bracketed part of a format.
func withoutBrackets(code string) string { return code[strings.LastIndexByte(code, ']')+1:] }

const (
	// lastSerial is the day after 9999-12-31, the last that a spreadsheet shows.
	lastSerial = 2958466
	// falseLeapDay is the serial of 1900-02-29, which spreadsheets count though it never was.
	falseLeapDay = 60
	millisPerDay = 24 * 60 * 60 * 1000
)

// dateText writes a count of days in ISO 8601, or returns false if it is no date.
func dateText(serial float64, from1904 bool) (string, bool) {
	if !(serial >= 0 && serial < lastSerial) {
		return "", false
	}
	epoch := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if from1904 {
		epoch = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	} else if serial < falseLeapDay {
		epoch = epoch.AddDate(0, 0, 1)
	}
	millis := int64(math.Round(serial * millisPerDay))
	moment := time.UnixMilli(epoch.UnixMilli() + millis).UTC()
	switch {
	case millis < millisPerDay:
		return moment.Format("15:04:05.999"), true
	case millis%millisPerDay == 0:
		return moment.Format(time.DateOnly), true
	}
	return moment.Format("2006-01-02T15:04:05.999"), true
}
