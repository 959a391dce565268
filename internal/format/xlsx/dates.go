package xlsx

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// display is what a number format shows a number as.
type display uint8

const (
	asNumber display = iota
	asDate           // or a time of day
	asDuration
)

// builtInDisplay classifies a built-in number format by its id. The ids are those of ECMA-376, part
// 1, 18.8.30, including the East Asian ones.
func builtInDisplay(id string) display {
	switch n, _ := strconv.Atoi(id); {
	case n == 46 || n == 79: // These are [h]:mm:ss, and the same in Thai.
		return asDuration
	case 14 <= n && n <= 22 || 27 <= n && n <= 36 || n == 45 || n == 47 || 50 <= n && n <= 58:
		return asDate
	}
	return asNumber
}

// displayOf classifies a custom number format by its code.
func displayOf(code string) display {
	shown, hasLetter := asNumber, false
	for i := 0; i < len(code); i++ {
		switch code[i] {
		case '\\', '_', '*': // The next character is shown, or pads.
			i++
		case '"':
			i += 1 + strings.IndexByte(code[i+1:], '"')
		case '[': // A colour, a condition, a locale or a unit of elapsed time is inside.
			inside, _, _ := strings.Cut(code[i+1:], "]")
			if isElapsedUnit(inside) {
				return asDuration
			}
			i += 1 + len(inside)
		case 'y', 'm', 'd', 'h', 's', 'Y', 'M', 'D', 'H', 'S':
			// Some programs leave a unit unquoted, as in 0.0 m. A date has no placeholder for digits before its letters.
			if !hasLetter && !strings.ContainsAny(withoutBrackets(code[:i]), "0#") {
				shown = asDate
			}
			hasLetter = true
		}
	}
	return shown
}

// isElapsedUnit reports whether text is h, m or s, once or repeated.
func isElapsedUnit(text string) bool {
	text = strings.ToLower(text)
	return strings.IndexAny(text, "hms") == 0 && strings.Trim(text, text[:1]) == ""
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

// durationText writes a count of days as hours, minutes and seconds, or returns false if no spreadsheet shows it so.
func durationText(days float64) (string, bool) {
	if !(math.Abs(days) < lastSerial) {
		return "", false
	}
	const millisPerHour = millisPerDay / 24
	millis := int64(math.Round(days * millisPerDay))
	sign := ""
	if millis < 0 {
		sign, millis = "-", -millis
	}
	withinHour := time.UnixMilli(millis % millisPerHour).UTC().Format("04:05.999")
	return fmt.Sprintf("%s%02d:%s", sign, millis/millisPerHour, withinHour), true
}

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
