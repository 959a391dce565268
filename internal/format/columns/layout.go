package columns

import (
	"fmt"

	"github.com/geohost/geohost/internal/format/decode"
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
		line = fmt.Sprintf("latitude from %s, longitude from %s", decode.Printable(l.Columns[0]), decode.Printable(l.Columns[1]))
	case metric.Name == sdk.Geo:
		line = "latitude, then longitude"
	case l.Columns == nil:
		line = fmt.Sprintf("%d-D coordinates", l.Dim)
	default:
		line = fmt.Sprintf("%d-D coordinates %s", l.Dim, decode.Abridge(l.Columns))
	}
	line += fmt.Sprintf("; %s metric", metric.Name)
	if metric.Name == sdk.Geo {
		line += fmt.Sprintf(" on a sphere of radius %v km", metric.SphereRadius)
	}
	if l.WeightCol != "" {
		line += "; weights from " + decode.Printable(l.WeightCol)
	}
	if l.RadiusCol != "" {
		line += "; radii from " + decode.Printable(l.RadiusCol)
	}
	if len(l.Keep) > 0 {
		line += "; keeping " + decode.Abridge(l.Keep)
	}
	if len(l.Unused) > 0 {
		line += "; columns not used: " + decode.Abridge(l.Unused)
	}
	return line
}

// Notes returns what the user should know about a choice that may be the wrong one.
func (l Layout) Notes() []string {
	if l.Metric.Name != sdk.Geo || l.Columns == nil || role(l.Columns[0]) != "x" {
		return nil
	}
	const note = "%[1]s is taken for the latitude, as it comes first; if it is the longitude, give the columns as %[2]s,%[1]s"
	return []string{fmt.Sprintf(note, decode.Printable(l.Columns[0]), decode.Printable(l.Columns[1]))}
}
