package columns

import (
	"fmt"
	"slices"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/names"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/setting"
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
	// Lengths holds the units of projected coordinates.
	Lengths Lengths
	// Evidence says what decided the coordinates and the metric.
	Evidence setting.Message
	// ReadFor, if not empty, names a kind of oracle that interprets Columns itself. They are then not
	// coordinates.
	ReadFor string

	// origin is the zero value in a layout that was not read from a file, such as that of a saved oracle.
	origin origin
}

// origin records how a source's coordinates were found in its file, so that files of queries can be
// matched to it.
type origin struct {
	// names and roles are those of the coordinates, before any conversion.
	names []string
	roles []names.Role
	// units are those that the file declares for them, and conversions tell the user which were converted.
	units, conversions []string
	// positions are the fields of the coordinates, or nil if the file declared them. numeric tells which of all its fields hold numbers.
	positions []int
	numeric   []bool
	basis     basis
	crs       decode.CRS
	system    decode.SystemID
	// anyPlane is true if the user asked for the Euclidean metric and nothing says that the axes are
	// lengths. Queries in degrees are then accepted.
	anyPlane bool
	// namedInReverse is true if the user, or the header, names the longitude before the latitude.
	namedInReverse bool
	// otherHeights is true if a scan's heights were not in metres.
	otherHeights bool
}

// earthCentredColumns name the coordinates of a scan that was converted from degrees. They
// are saved with an oracle, and are how its queries are known to need the same conversion.
var earthCentredColumns = []string{"earth_centred_x", "earth_centred_y", "earth_centred_z"}

// EarthCentred reports whether the coordinates are metres from the Earth's centre, made from degrees and heights.
func (l Layout) EarthCentred() bool { return slices.Equal(l.Columns, earthCentredColumns) }

// MetresPerUnit returns the unit of distances in flat space, or 0 if it is not known.
func (l Layout) MetresPerUnit() float64 {
	if l.EarthCentred() {
		return 1
	}
	return l.Lengths.MetresPerUnit
}

// System returns the reference system that the file declares for the coordinates. It is zero unless
// they include both horizontal axes, and also if projected axes are measured on a sphere.
func (l Layout) System() decode.SystemID {
	has := func(x, y names.Role) bool {
		return slices.Contains(l.origin.roles, x) && slices.Contains(l.origin.roles, y)
	}
	if has(names.Longitude, names.Latitude) || has(names.X, names.Y) && !onSphere(l.Metric) {
		return l.origin.system
	}
	return decode.SystemID{}
}

// String returns one line that tells the user what was chosen.
func (l Layout) String() string {
	angles, spherical := metric.Coordinates(l.Metric.Name)
	var line string
	switch {
	case l.ReadFor != "":
		line = fmt.Sprintf("%d columns for %s", l.Dim, l.ReadFor)
		if l.Columns != nil {
			line += ": " + decode.Abridge(l.Columns)
		}
	case l.EarthCentred() && !slices.Equal(l.origin.names, l.Columns):
		line = "longitude, latitude and height"
		if l.origin.names != nil {
			line += " from " + decode.Abridge(l.origin.names)
		}
		line += ", as Earth-centred metres on WGS 84"
	case spherical && len(l.Columns) == 2:
		line = fmt.Sprintf("%s from %s, %s from %s", angles[0], decode.Printable(l.Columns[0]), angles[1], decode.Printable(l.Columns[1]))
	case spherical:
		line = angles[0] + ", then " + angles[1]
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

// DoubtBarePoints returns a warning for queries given as plain numbers, if the user or the header
// names the longitude first. Such numbers are always read latitude first.
func (l Layout) DoubtBarePoints() []setting.Message {
	if !l.origin.namedInReverse {
		return nil
	}
	const warning = "%s names %s first, but %s are read as %s,%s; if they are in that order, give %s"
	first, second := decode.Printable(l.Columns[0]), decode.Printable(l.Columns[1])
	var namer any = "the source"
	if l.origin.basis == byFlag {
		namer = setting.Cols
	}
	return []setting.Message{setting.Messagef(warning, namer, second, setting.BarePoints, first, second, setting.Cols.To(first, second))}
}

// Notes returns what the user should know about converted units, and about a choice that may be the wrong one.
func (l Layout) Notes() []string {
	if l.Lengths.ScalesHeights() {
		return append(slices.Clip(l.origin.conversions), l.Lengths.note())
	}
	angles, spherical := metric.Coordinates(l.Metric.Name)
	if !spherical || l.Columns == nil || names.Of(l.Columns[0]).Role != names.X {
		return l.origin.conversions
	}
	const note = "%[1]s is taken for the %[3]s, as it comes first; if it is the %[4]s, give the columns as %[2]s,%[1]s"
	return append(slices.Clip(l.origin.conversions), fmt.Sprintf(note, decode.Printable(l.Columns[0]), decode.Printable(l.Columns[1]), angles[0], angles[1]))
}
