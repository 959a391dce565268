// Package columns decides which columns of a file are the coordinates, and under which metric. It knows no format.
//
// It uses the first of these that decides: the user's options, what the file declares
// (declared.go), the columns' names (named.go), and a guess of every numeric column except
// identifiers. A file of queries is matched to its source, which is the data being searched
// (queries.go). Any remaining doubt becomes a warning (review.go).
package columns

import (
	"cmp"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/names"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// Request is what the user asked of a file's columns. The fields mean what those of read.Options do.
type Request struct {
	Cols, Drop, Keep, By []string
	// NotGuessed are coordinates only if something says so, such as their names.
	NotGuessed           []string
	WeightCol, RadiusCol string
	Space                Space
	SkipInvalid          bool
	Like                 *Layout

	WeighQueries, RadiiOfQueries bool
}

// Choice is how a file is to be read.
type Choice struct {
	decode.Selection
	Layout Layout
	// Readings says how each coordinate comes from its cells. It is nil if each is just the number in its field.
	Readings []Reading
	// MetresPerHeight is not 0 if the coordinates are longitude, latitude and height, to be made Earth-centred.
	MetresPerHeight float64
	// Guessed is true if the coordinates are simply the columns that looked numeric.
	Guessed bool
	// Warnings name what is in doubt before any row is read. [Choice.Review] adds what the rows show.
	Warnings []setting.Message

	chooser chooser
	// metricGiven is true if the user or the file has said what space the points are in.
	metricGiven bool
}

// basis is the kind of evidence that a choice of coordinates rests on.
type basis int

const (
	byNothing basis = iota
	byFlag
	byDeclaration
	byName
	byPosition
	byGuess
)

// position is a choice of coordinates, as it is being made.
type position struct {
	coords   []int
	basis    basis
	evidence setting.Message
	warnings []setting.Message
	// ordered is true if the user, or the source of these queries, set the order of the coordinates.
	ordered bool
	// reversed is true if they were then swapped, to put the latitude first.
	reversed     bool
	metric       sdk.Metric
	earthCentred bool
}

// chooser finds columns in a file's schema. After the file's own fields come the x, y and z of each of its geometries.
type chooser struct {
	// notGuessed holds the fields of [Request.NotGuessed].
	notGuessed []int
	decode.Schema
	// width is the number of the file's own fields.
	width      int
	meanings   []names.Meaning
	geometries []geometry
	// flag is the one that names this file's coordinates.
	flag setting.Name
	// spaceGiven is true if an option, or the source of these queries, says what space the points are
	// in.
	spaceGiven bool
}

func newChooser(offered decode.Schema, opts Request) chooser {
	s := chooser{Schema: offered, width: len(offered.Fields), flag: setting.Cols}
	spherical := opts.Space.Metric != "" && !opts.Space.isFlat()
	if opts.Like != nil {
		s.flag, spherical = setting.QueryCols, onSphere(opts.Like.Metric)
	}
	s.spaceGiven = opts.Like != nil || opts.Space.Metric != "" || opts.Space.Box != nil
	s.readNames(spherical)
	s.applyCRS(s.Coords, s.Declared.CRS)
	s.findGeometries()
	return s
}

// Choose decides which of a file's columns are read as what, and under which metric.
func Choose(offered decode.Schema, opts Request) (Choice, error) {
	s := newChooser(offered, opts)
	given, colsErr := s.findEach(s.flag, opts.Cols)
	dropped, dropErr := s.findEach(setting.Drop, opts.Drop)
	keep, keepErr := s.findKept(opts.Keep)
	keys, byErr := s.findEach(setting.By, opts.By)
	weight, radius, attributeErr := s.findAttributes(opts, given)
	if err := cmp.Or(colsErr, dropErr, byErr, keepErr, attributeErr); err != nil {
		return Choice{}, err
	}

	for _, column := range opts.NotGuessed {
		if field, err := s.find(setting.Keep, column); err == nil { // Whoever reads the column reports a wrong name.
			s.notGuessed = append(s.notGuessed, field)
		}
	}

	// The free fields are those that may be coordinates.
	free := without(without(s.all(), slices.Concat(dropped, keys)...), weight, radius)
	var p position
	var err error
	switch {
	case given != nil:
		p, err = s.givenPosition(without(given, dropped...), opts.Space)
	case opts.Like != nil:
		p, err = s.positionLike(*opts.Like, free, keep)
	default:
		p, err = s.defaultPosition(free, preferredFrames(sdk.MetricName(opts.Space.Metric)))
	}
	switch {
	case err != nil:
	case opts.Like != nil:
		err = s.settleLike(&p, *opts.Like)
	default:
		if err = s.checkDim(p.coords); err == nil {
			err = s.settleSpace(&p, opts.Space)
		}
	}
	if err != nil {
		return Choice{}, err
	}
	s.putLatitudeFirst(&p)
	readings := s.readings(p, free)
	conversions, err := s.applyUnits(&p, readings, opts.Like)
	if err != nil {
		return Choice{}, err
	}
	if opts.Like != nil {
		warnings, notes := s.doubtQueryUnit(p, *opts.Like)
		p.warnings, conversions = append(p.warnings, warnings...), append(conversions, notes...)
	}

	c := Choice{chooser: s, Warnings: slices.Concat(setting.PlainAll(offered.Warnings), p.warnings), Guessed: p.basis == byGuess && opts.Like == nil}
	c.metricGiven = s.spaceGiven || s.crsOf(p.coords) != decode.UnknownCRS
	c.Selection = decode.Selection{Keep: keep, Weight: weight, Radius: radius, SkipInvalid: opts.SkipInvalid, GuessedEncoding: new(atomic.Bool)}
	if p.earthCentred {
		c.MetresPerHeight = cmp.Or(s.Declared.MetresPerHeight, 1)
	}
	unused := without(free, keep...)
	for _, reading := range readings {
		c.Coords = append(c.Coords, reading.Field)
		unused = without(unused, reading.Fields()...)
	}
	if slices.ContainsFunc(readings, Reading.converts) {
		c.Readings = readings
	}
	c.Layout = s.layout(p, c.Selection, unused, opts.Space)
	if !p.earthCentred && !onSphere(p.metric) {
		c.Layout.Lengths = s.lengthsOf(p.coords, opts.Like)
	}
	if c.Layout.origin.system.Mercator && opts.Like == nil && opts.Space.Metric != string(sdk.Euclidean) {
		c.Warnings = append(c.Warnings, mercatorWarning)
	}
	c.Layout.origin.units, c.Layout.origin.conversions = s.units(p.coords), conversions
	return c, nil
}

// givenPosition takes the columns that the user named. One that holds a geometry stands for its coordinates.
func (s chooser) givenPosition(given []int, space Space) (position, error) {
	if len(given) == 1 {
		if i := slices.IndexFunc(s.geometries, func(g geometry) bool { return g.field == given[0] }); i >= 0 {
			return s.geometries[i].position()
		}
	}
	if !space.isFlat() && len(given) > 2 {
		// The minutes, seconds and hemispheres of a pair of angles are read along with it.
		whole := filter(given, func(field int) bool { return s.meanings[field].Part <= names.Degrees })
		if len(whole) == 2 && s.frameOf(whole).metric() != "" {
			given = whole
		}
	}
	return position{coords: given, basis: byFlag, evidence: s.flag.Message(), ordered: true}, nil
}

// defaultPosition picks among the free fields by the file's declarations, then by names, and last by a guess.
func (s chooser) defaultPosition(free []int, frames []frame) (position, error) {
	if p, err := s.declaredPosition(free); err != nil || p.basis != byNothing {
		return p, err
	}
	p, err := s.namedPosition(free, frames)
	switch {
	case err != nil || p.basis != byNothing:
		return p, err
	case s.PositionWidth > 0:
		p.coords = filter(free, func(field int) bool { return field >= s.PositionStart && field < s.PositionStart+s.PositionWidth })
		p.basis, p.evidence = byPosition, setting.Plain("the format's order of columns")
		return p, nil
	}
	numeric := filter(free, func(field int) bool { return s.Fields[field].Numeric })
	numeric = without(numeric, s.notGuessed...)
	p.coords = filter(numeric, func(field int) bool { return !s.isIdentifier(field) })
	p.basis, p.evidence = byGuess, setting.Plain("a guess: every numeric column")
	if identifiers := without(numeric, p.coords...); len(identifiers) > 0 {
		p.evidence = setting.Messagef("%s but the identifiers (%s)", p.evidence, decode.Abridge(s.Labels(identifiers)))
	}
	return p, nil
}

// isIdentifier reports whether a field is declared or named as an identifier, or as the row labels of pandas, R or a spreadsheet.
func (s chooser) isIdentifier(field int) bool {
	name := s.Fields[field].Name
	isIndex := name == "" || name == "#" || name == "...1" || strings.HasPrefix(name, "Unnamed: ") || strings.HasPrefix(name, "__index_level_")
	return s.Named && isIndex || s.Fields[field].Identifier || s.meanings[field].Role == names.Identifier
}

func (s chooser) checkDim(coords []int) error {
	switch {
	case len(coords) == 0:
		return decode.Invalid("none of its columns (%s) is left to hold numeric coordinates: check %s, %s and %s",
			decode.Abridge(s.Labels(s.all())), s.flag, setting.Drop, setting.Delimiter)
	case len(coords) > sdk.MaxDim:
		return decode.Invalid("%d dimensions are more than the limit of %d", len(coords), sdk.MaxDim)
	}
	return nil
}

// layout describes a choice by its columns' labels.
func (s chooser) layout(p position, chosen decode.Selection, unused []int, space Space) Layout {
	layout := Layout{Dim: len(p.coords), Metric: p.metric, Keep: s.Labels(chosen.Keep), Unused: s.Labels(unused), Evidence: s.evidence(p, space)}
	if s.Named {
		layout.Columns = s.Labels(p.coords)
	}
	layout.origin = origin{names: layout.Columns, roles: s.roles(p.coords), numeric: s.numeric(), basis: p.basis, crs: s.crsOf(p.coords)}
	layout.origin.namedInReverse = p.reversed && (p.basis == byFlag || p.basis == byName && s.frameOf(p.coords) != cartesian)
	layout.origin.system = s.systemOf(p.coords)
	if p.basis != byDeclaration {
		layout.origin.positions = p.coords
	}
	areLengths := layout.origin.crs == decode.Projected || s.meanings[p.coords[0]].Survey
	layout.origin.anyPlane = space.Metric == string(sdk.Euclidean) && !areLengths
	if p.earthCentred {
		layout.Columns = slices.Clone(earthCentredColumns)
		layout.origin.otherHeights = cmp.Or(s.Declared.MetresPerHeight, 1) != 1
	}
	if chosen.Weight != decode.NoField {
		layout.WeightCol = s.Label(chosen.Weight)
	}
	if chosen.Radius != decode.NoField {
		layout.RadiusCol = s.Label(chosen.Radius)
	}
	return layout
}

// numeric tells which of the file's fields hold numbers.
func (s chooser) numeric() []bool {
	numeric := make([]bool, s.width)
	for field := range numeric {
		numeric[field] = s.Fields[field].Numeric
	}
	return numeric
}

// evidence says what decided the coordinates, and what decided the space.
func (s chooser) evidence(p position, space Space) setting.Message {
	var metric any = "default"
	switch crs := s.crsOf(p.coords); {
	case space.Metric != "":
		metric = setting.Metric
	case p.earthCentred:
		metric = "a scan in a geographic CRS, measured in Earth-centred metres on WGS 84"
	case crs == decode.Geographic:
		metric = "a geographic CRS"
	case crs == decode.Projected && !p.hasBox():
		metric = "a projected CRS"
	case onSphere(p.metric) && p.coords[0] >= s.width:
		metric = "values in the range of degrees, with no CRS"
	case onSphere(p.metric):
		metric = "the names of " + s.frameOf(p.coords).String()
	}
	text := setting.Messagef("coordinates by %s; metric by %s", p.evidence, metric)
	switch {
	case space.Box != nil:
		return setting.Messagef("%s; box by %s", text, setting.Box)
	case p.hasBox():
		return setting.Messagef("%s; box by %s", text, cmp.Or(s.Declared.By, "the file"))
	}
	return text
}

func (p position) hasBox() bool {
	_, box := p.metric.Box()
	return box != nil
}
