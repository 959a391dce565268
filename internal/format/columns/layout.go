package columns

import (
	"fmt"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/metric"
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
	names, spherical := metric.Coordinates(l.Metric.Name)
	var line string
	switch {
	case spherical && len(l.Columns) == 2:
		line = fmt.Sprintf("%s from %s, %s from %s", names[0], decode.Printable(l.Columns[0]), names[1], decode.Printable(l.Columns[1]))
	case spherical:
		line = names[0] + ", then " + names[1]
	case l.Columns == nil:
		line = fmt.Sprintf("%d-D coordinates", l.Dim)
	default:
		line = fmt.Sprintf("%d-D coordinates %s", l.Dim, decode.Abridge(l.Columns))
	}
	line += "; " + metric.Describe(l.Metric)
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
	names, spherical := metric.Coordinates(l.Metric.Name)
	if !spherical || l.Columns == nil || role(l.Columns[0]) != "x" {
		return nil
	}
	const note = "%[1]s is taken for the %[3]s, as it comes first; if it is the %[4]s, give the columns as %[2]s,%[1]s"
	return []string{fmt.Sprintf(note, decode.Printable(l.Columns[0]), decode.Printable(l.Columns[1]), names[0], names[1])}
}
