package read

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/geohost/geohost/sdk"
)

// Layout says which columns of a file are used, and how. Columns without names go by position.
type Layout struct {
	// Columns names the coordinates, or is nil if the file has no names.
	Columns              []string
	Dim                  int
	Metric               sdk.Metric
	WeightCol, RadiusCol string
	Keep                 []string
	// Unused lists the columns that serve no purpose and were not dropped by request.
	Unused []string
}

// String returns one line that tells the user what was chosen.
func (l Layout) String() string {
	metric := l.Metric.Resolved()
	var line string
	switch {
	case metric.Name == sdk.Geo && len(l.Columns) == 2:
		line = fmt.Sprintf("latitude from %s, longitude from %s", printable(l.Columns[0]), printable(l.Columns[1]))
	case metric.Name == sdk.Geo:
		line = "latitude, then longitude"
	case l.Columns == nil:
		line = fmt.Sprintf("%d-D coordinates", l.Dim)
	default:
		line = fmt.Sprintf("%d-D coordinates %s", l.Dim, abridge(l.Columns))
	}
	line += fmt.Sprintf("; %s metric", metric.Name)
	if metric.Name == sdk.Geo {
		line += fmt.Sprintf(" on a sphere of radius %v km", metric.SphereRadius)
	}
	if l.WeightCol != "" {
		line += "; weights from " + printable(l.WeightCol)
	}
	if l.RadiusCol != "" {
		line += "; radii from " + printable(l.RadiusCol)
	}
	if len(l.Keep) > 0 {
		line += "; keeping " + abridge(l.Keep)
	}
	if len(l.Unused) > 0 {
		line += "; columns not used: " + abridge(l.Unused)
	}
	return line
}

// abridge lists names, leaving out the middle of a long list.
func abridge(names []string) string {
	const most = 8
	var shown []string
	for i, name := range names {
		if i < most-2 || i >= len(names)-2 {
			shown = append(shown, printable(name))
		} else if i == most-2 {
			shown = append(shown, "...")
		}
	}
	return strings.Join(shown, ", ")
}

// printable makes a name from a file short, and safe for a terminal.
func printable(name string) string {
	name = clip(name)
	if strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsPrint(r) || r == unicode.ReplacementChar }) {
		return strconv.Quote(name)
	}
	return name
}

func clip(text string) string {
	const most = 60
	if short := fmt.Sprintf("%.*s", most, text); len(short) < len(text) {
		return short + "..."
	}
	return text
}
