package columns

import (
	"math"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/names"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// Review returns warnings about a source's rows, all of which are in the outline, where they suggest that the choice was wrong.
func (c Choice) Review(rows *Outline) []setting.Message {
	if rows.count < 2 || c.Layout.EarthCentred() {
		return nil
	}
	warnings := []setting.Message{
		c.degreesOnPlane(rows.sample), c.hoursAsDegrees(rows.sample), c.skyIgnored(), c.colours(rows.sample), c.indicators(rows.sample),
		c.axisLeftOut(), c.keyLeftOut(), c.vectorsLeftOut(), c.Totals(rows),
	}
	return slices.DeleteFunc(warnings, setting.Message.IsEmpty)
}

// column is some of the values of a coordinate, with their least and greatest.
type column struct {
	values    []float64
	low, high float64
}

func columnOf(points sdk.Points, axis int) column {
	var values []float64
	for row := range points.Len() {
		values = append(values, points.At(row)[axis])
	}
	return column{values, slices.Min(values), slices.Max(values)}
}

func (c column) span() float64                 { return c.high - c.low }
func (c column) within(low, high float64) bool { return c.low >= low && c.high <= high }

// isOffset reports whether the values are far from 0 for their range, as the degrees of a region
// are and synthetic coordinates seldom are.
func (c column) isOffset() bool {
	const leastGap = 10 // degrees
	gap := max(c.low, -c.high)
	return gap >= leastGap && gap > c.span()/2
}

// degreesOnPlane warns of an x and a y that look like the longitudes and latitudes of a region or of the world.
func (c Choice) degreesOnPlane(points sdk.Points) setting.Message {
	roles := c.Layout.origin.roles
	if c.metricGiven || c.Guessed || frameOfRoles(roles) != cartesian || len(roles) > 3 || c.Layout.Metric != (sdk.Metric{}).Resolved() {
		return setting.Message{}
	}
	xAxis, yAxis := slices.Index(roles, names.X), slices.Index(roles, names.Y)
	if unit := names.Of(c.Layout.Columns[xAxis]).Unit; unit != "" || c.chooser.unitOf(c.Coords[xAxis]).Quantity == names.Length {
		return setting.Message{}
	}
	x, y := columnOf(points, xAxis), columnOf(points, yAxis)
	// Prices and measurements have few decimals too, but are not negative.
	hasNegative := min(x.low, y.low) < 0
	hasDecimals := func(c column) bool {
		return slices.ContainsFunc(c.values, isPrecise) || hasNegative && !all(c.values, isWhole)
	}
	if !x.within(-180, 180) || !y.within(-90, 90) || !hasDecimals(x) || !hasDecimals(y) {
		return setting.Message{}
	}
	pair := decode.Printable(c.Layout.Columns[xAxis]) + " and " + decode.Printable(c.Layout.Columns[yAxis])
	isRegion := x.isOffset() || y.isOffset()
	if zAxis := slices.Index(roles, names.Z); zAxis >= 0 {
		// Metres of height dwarf the fraction of a degree that a survey covers.
		extent := max(x.span(), y.span())
		if !isRegion || extent > 1 || columnOf(points, zAxis).span() < 10*extent {
			return setting.Message{}
		}
		return setting.Messagef("%s look like degrees beside a height, but all three are measured as lengths; "+
			"give %s if they are degrees, or else %s", pair, setting.Metric.To("geo"), setting.Metric.To("euclidean"))
	}
	// Places on several continents reach far, and unlike an embedding are seldom centred on 0.
	isWorld := hasNegative && (!x.within(-90, 90) || !x.within(-45, 45) && math.Abs(x.low+x.high) > x.span()/2)
	if !isRegion && !isWorld {
		return setting.Message{}
	}
	return setting.Messagef("%s look like longitude and latitude, but are measured on a plane; give %s if they are, or else %s",
		pair, setting.Metric.To("geo"), setting.Metric.To("euclidean"))
}

// hoursAsDegrees warns of right ascensions that fill 0 to 24 and no more, while the declinations range widely.
func (c Choice) hoursAsDegrees(points sdk.Points) setting.Message {
	if c.metricGiven || frameOfRoles(c.Layout.origin.roles) != equatorial || c.Readings != nil || names.Of(c.Layout.Columns[1]).Unit != "" {
		return setting.Message{}
	}
	if c.Layout.origin.units[1] != "" {
		return setting.Message{}
	}
	dec, ra := columnOf(points, 0), columnOf(points, 1)
	if !ra.within(0, 24) || ra.span() < 12 || dec.span() < ra.span() {
		return setting.Message{}
	}
	return setting.Messagef("%s stays within 0 to 24, as hours do, but is read as degrees; name it ra_hours if it is hours, or else give %s",
		decode.Printable(c.Layout.Columns[1]), setting.Metric.To("sky"))
}

// skyIgnored warns that a catalogue is measured in its x and y, or in the place of its telescope.
func (c Choice) skyIgnored() setting.Message {
	s := c.chooser
	if c.metricGiven || c.Layout.origin.basis != byName || c.Layout.Metric.Name == sdk.Sky || c.Layout.Dim > 2 {
		return setting.Message{}
	}
	pairs := s.pairsIn(equatorial, s.all())
	if len(pairs) == 0 {
		return setting.Message{}
	}
	return setting.Messagef("%s are taken for the position, and not %s; give %s for those, or %s",
		decode.Abridge(c.Layout.Columns), s.list(pairs[0]), setting.Metric.To("sky"), setting.Cols)
}

// colours warns of a guess that has taken red, green and blue along with a position.
func (c Choice) colours(points sdk.Points) setting.Message {
	if !c.Guessed {
		return setting.Message{}
	}
	s := c.chooser
	tinted := filter(c.Coords, func(field int) bool { return s.meanings[field].Role == names.Colour })
	if others := len(c.Coords) - len(tinted); len(tinted) < 3 || others < 2 || others > 3 {
		tinted = nil
	}
	// Without names, a scan has x, y and z, perhaps an intensity or normals, and three bytes.
	if !s.Named && slices.Contains([]int{6, 7, 9, 10}, points.Dim) {
		for _, first := range []int{3, 4, points.Dim - 3} {
			if first+3 <= points.Dim && areColours(points, first) && !areColours(points, 0) {
				tinted = c.Coords[first : first+3]
			}
		}
	}
	if tinted == nil {
		return setting.Message{}
	}
	position := without(c.Coords, tinted...)[:min(3, len(c.Coords)-len(tinted))]
	return setting.Messagef("columns %s look like colours, but are taken for coordinates; %s names the coordinates, as in %s",
		s.list(tinted), setting.Cols, setting.Cols.To(strings.Split(s.list(position), ", ")...))
}

// indicators warns of a guess that has taken a column of 0 and 1 along with measurements.
func (c Choice) indicators(points sdk.Points) setting.Message {
	const (
		// With few rows, a real coordinate may hold only 0 and 1 by chance. So the warning needs
		// leastRows, or leastNamedRows if the table has a header and two other coordinates.
		leastRows, leastNamedRows = 8, 3
		// A wider array is an embedding or an image, whose columns are all meant.
		widestArray = 32
	)
	s := c.chooser
	if !c.Guessed || !s.Named && points.Dim > widestArray {
		return setting.Message{}
	}
	var indicators, measurements []int
	for axis, field := range c.Coords {
		switch values := columnOf(points, axis); {
		case !values.within(0, 1) || !all(values.values, isWhole):
			measurements = append(measurements, field)
		case values.span() > 0:
			indicators = append(indicators, field)
		}
	}
	hasRows := points.Len() >= leastRows || s.Named && len(measurements) >= 2 && points.Len() >= leastNamedRows
	if indicators == nil || measurements == nil || !hasRows {
		return setting.Message{}
	}
	return setting.Messagef("every numeric column is taken for a coordinate, even those that hold only 0 and 1 (%s); %s names the coordinates",
		s.list(indicators), setting.Cols)
}

// areColours reports whether three coordinates, from first on, are bytes that reach into the upper half of their range.
func areColours(points sdk.Points, first int) bool {
	brightest := 0.0
	for axis := first; axis < first+3; axis++ {
		channel := columnOf(points, axis)
		if !channel.within(0, math.MaxUint8) || !all(channel.values, isWhole) {
			return false
		}
		brightest = max(brightest, channel.high)
	}
	return brightest > math.MaxInt8
}

// totalLabels are what spreadsheets call a row that sums up the others.
var totalLabels = []string{
	"total", "totals", "grand total", "sum", "average", "mean", "summe", "gesamt", "gesamtergebnis", "totale", "totaal", "total général",
	"total general", "suma", "somme", "итого", "всего", "合计", "总计", "合計", "합계",
}

// labels returns the fields that hold text.
func (c Choice) labels() []int {
	s := c.chooser
	return filter(s.all(), func(field int) bool { return !s.Fields[field].Numeric && len(s.Fields[field].Sample) > 0 })
}

// WithSamples returns a copy of the choice with the given sample for each field, so that
// [Choice.Totals] can check another file of a set. nil samples turn that check off.
func (c Choice) WithSamples(samples [][]string) Choice {
	c.chooser.Fields = slices.Clone(c.chooser.Fields)
	for field := range c.chooser.width {
		c.chooser.Fields[field].Sample = nil
		if samples != nil {
			c.chooser.Fields[field].Sample = samples[field]
		}
	}
	return c
}

// Totals warns of a first or last row that sums up the others, by its label or by its values. Only a table with labels has one.
func (c Choice) Totals(rows *Outline) setting.Message {
	const warning = "row %d%s looks like a total of the others, but is taken for a point; remove it, or clear its coordinates and give %s"
	labels := c.labels()
	if len(labels) == 0 || rows.count < 2 {
		return setting.Message{}
	}
	isTotal := func(cell string) bool {
		return slices.Contains(totalLabels, strings.ToLower(strings.Trim(cell, " :")))
	}
	for _, ends := range [][2]endRow{{rows.last, rows.first}, {rows.first, rows.last}} {
		row := ends[0].number - int(rows.Start)
		for _, field := range labels {
			// A label that other rows have too is a name, such as the filling stations called Total.
			sample := c.chooser.Fields[field].Sample
			if row < len(sample) && isTotal(sample[row]) && !slices.Contains(slices.Concat(sample[:row], sample[row+1:]), sample[row]) {
				return setting.Messagef(warning, row, " ("+decode.Printable(sample[row])+")", setting.SkipInvalid)
			}
		}
		if rows.isSumOfOthers(ends[0], ends[1]) {
			return setting.Messagef(warning, row, ", like a spreadsheet's Total,", setting.SkipInvalid)
		}
	}
	return setting.Message{}
}
