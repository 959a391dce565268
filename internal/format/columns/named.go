package columns

import (
	"math"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/names"
	"github.com/geohost/geohost/internal/format/numeral"
	"github.com/geohost/geohost/internal/setting"
)

// Vocabulary is the [decode.Vocabulary] of the names by which columns are chosen.
type Vocabulary struct{}

// NamesCoordinates implements [decode.Vocabulary].
func (Vocabulary) NamesCoordinates(header []string) bool { return NamesCoordinates(header) }

// MayNameCoordinate implements [decode.Vocabulary].
func (Vocabulary) MayNameCoordinate(name string) bool {
	return names.Of(name).Role.Partner() != names.None
}

// NamesCoordinates reports whether a header names a pair of coordinates, such as x and y.
func NamesCoordinates(header []string) bool {
	var roles []names.Role
	for _, meaning := range names.All(header) {
		roles = append(roles, meaning.Role)
	}
	return frameOfRoles(roles) != noFrame
}

// readNames sets the meanings of the fields. Unless the points are known to be on a sphere, an
// ambiguous name counts only if the field's values fit it.
func (s *chooser) readNames(spherical bool) {
	header := make([]string, s.width)
	for i, field := range s.Fields {
		header[i] = field.Name
	}
	s.meanings = names.All(header)
	for field, meaning := range s.meanings {
		if !spherical && s.contradictsName(field, meaning) {
			s.meanings[field] = names.Meaning{}
		}
	}
	s.applySkyAxes()
}

// contradictsName reports whether a field's unit or sampled values rule out the meaning that its
// name suggests.
func (s chooser) contradictsName(field int, meaning names.Meaning) bool {
	if quantity := s.unitOf(field).Quantity; quantity != "" && frameOfRole(meaning.Role).metric() != "" {
		// A declared unit tells more than the values do: l in metres is a length.
		isAmbiguous := meaning.Doubtful || meaning.NeedsPartner && frameOfRole(meaning.Role) == galactic
		return isAmbiguous && quantity != names.Angle
	}
	values := s.numbers(field)
	if len(values) == 0 || meaning.Part > names.Degrees {
		return false
	}
	limit := 360.0
	if axisOf(meaning.Role) == 1 {
		limit = 90
	}
	inRange := func(x float64) bool { return math.Abs(x) <= limit }
	switch frame := frameOfRole(meaning.Role); {
	case frame == cartesian:
		// A lone E or N is an easting or a northing if it is as large as those of a map grid, and not like an energy or a count.
		const leastGridCoordinate = 1000
		return meaning.Survey && meaning.Doubtful && slices.Max(values) < leastGridCoordinate
	case frame == terrestrial && meaning.Doubtful:
		return !all(values, inRange) || !slices.ContainsFunc(values, isPrecise)
	case frame == galactic && meaning.NeedsPartner:
		// Among other columns, an l of small whole numbers is rather a length.
		return !all(values, inRange) || meaning.Role == names.GalacticLongitude && s.width > 2 && all(values, isWhole) && slices.Max(values) <= 180
	}
	return false
}

// numbers returns the finite numbers among a field's first cells.
func (s chooser) numbers(field int) []float64 {
	var values []float64
	for _, cell := range s.Fields[field].Sample {
		if x, ok := sampledNumber(cell); ok && math.Abs(x) <= math.MaxFloat64 {
			values = append(values, x)
		}
	}
	return values
}

// sampledNumber reads a cell of a sample, whose decimal mark is not known.
func sampledNumber(cell string) (float64, bool) {
	return numeral.Parse([]byte(strings.Replace(strings.TrimSpace(numeral.Typography.Replace(cell)), ",", ".", 1)))
}

// namedPosition returns the coordinates that the names of the free fields give, in the first of the frames that has any.
// Without them its basis is byNothing, though it may hold warnings.
func (s chooser) namedPosition(free []int, frames []frame) (position, error) {
	var p position
	for i, f := range frames {
		pairs := s.pairsIn(f, free)
		if len(pairs) == 0 {
			continue
		}
		// Only columns named just x and y take precedence over angles. Next to angles, X_IMAGE or an
		// easting is a second form of the same position.
		others := slices.DeleteFunc(slices.Clone(frames[i+1:]), func(other frame) bool { return other == cartesian || len(s.pairsIn(other, free)) == 0 })
		if f == cartesian && len(others) > 0 && !s.isBare(pairs[0][0]) && s.flag == setting.Cols {
			continue
		}
		best, rivals := pairs[0], slices.Concat(pairs[1:]...)
		isClear := len(pairs) == 1 || s.meanings[best[0]].Rest == ""
		switch {
		case !isClear && f == cartesian:
			// These may just as well be the features of a table, so leave them to the guess.
			p.warnings = append(p.warnings, setting.Messagef("it has several positions (%s), and all are taken together as one point; %s chooses",
				s.list(slices.Concat(pairs...)), s.flag))
			continue
		case !isClear:
			return p, s.errSeveral(slices.Concat(pairs...))
		case len(best) > 2:
			return p, s.errSeveral(best)
		}
		p = position{coords: best, basis: byName, evidence: setting.Plain("the columns' names")}
		if f == cartesian {
			return s.withHeight(p, free)
		}
		if len(rivals) > 0 {
			p.warnings = append(p.warnings, setting.Messagef("%s are taken for the position, and not %s; %s chooses", s.list(best), s.list(rivals), s.flag))
		}
		slices.Sort(p.coords)
		return p, nil
	}
	return p, nil
}

// pairsIn returns the pairs of free fields that are named as the first two axes of a frame. One with no
// other words in its names comes first. A pair has more than two fields if several are named alike.
func (s chooser) pairsIn(f frame, free []int) [][]int {
	first, second := s.withRole(free, frameRoles[f][0]), s.withRole(free, frameRoles[f][1])
	var pairs [][]int
	seen := map[string]bool{}
	for _, field := range first {
		rest := s.meanings[field].Rest
		if seen[rest] {
			continue
		}
		seen[rest] = true
		partners := s.plainest(second, rest)
		switch pair := slices.Concat(s.plainest(first, rest), partners); {
		case len(partners) == 0:
		case rest == "":
			pairs = slices.Insert(pairs, 0, pair)
		default:
			pairs = append(pairs, pair)
		}
	}
	if pairs == nil && f != cartesian && len(first) > 0 && len(second) > 0 {
		return [][]int{slices.Concat(first, second)}
	}
	return pairs
}

// withRole returns those of the fields that are named as the whole of a coordinate, or as its
// degrees. A name that is ambiguous or has other words counts only if the field holds numbers or
// angles.
func (s chooser) withRole(fields []int, role names.Role) []int {
	return filter(fields, func(field int) bool {
		meaning := s.meanings[field]
		if meaning.Role != role || meaning.Part > names.Degrees {
			return false
		}
		isHedged := meaning.NeedsPartner || meaning.Rest != ""
		return !isHedged || s.Fields[field].Numeric || s.holdsAngles(field, role)
	})
}

// plainest returns the fields whose [names.Meaning.Rest] is rest. Of several forms of one
// coordinate it keeps the plainest: numbers before text, and degrees before other units.
func (s chooser) plainest(fields []int, rest string) []int {
	fields = filter(fields, func(field int) bool { return s.meanings[field].Rest == rest })
	for _, isPlain := range []func(field int) bool{
		s.isBare,
		func(field int) bool { return s.Fields[field].Numeric && !s.holdsAngles(field, s.meanings[field].Role) },
		func(field int) bool { return degreesPer[s.meanings[field].Unit] == 0 },
		func(field int) bool { return !s.meanings[field].Survey },
		func(field int) bool { return s.meanings[field].Part == names.Whole },
	} {
		if plain := filter(fields, isPlain); len(plain) > 0 {
			fields = plain
		}
	}
	return fields
}

// isBare reports whether a field is named x, y or z, with at most a remark in brackets.
func (s chooser) isBare(field int) bool {
	name, _, _ := strings.Cut(strings.ReplaceAll(s.Fields[field].Name, "[", "("), "(")
	return slices.Contains([]string{"x", "y", "z"}, strings.ToLower(strings.TrimSpace(name)))
}

// withHeight adds to an x and a y the z that goes with them. Beside a bare x and y, an elevation is an attribute.
func (s chooser) withHeight(p position, free []int) (position, error) {
	x := s.meanings[p.coords[0]]
	heights := s.plainest(s.withRole(free, names.Z), x.Rest)
	if s.isBare(p.coords[0]) {
		heights = filter(heights, func(field int) bool { return !s.meanings[field].Survey })
	}
	if len(heights) > 1 {
		return p, s.errSeveral(slices.Concat(p.coords, heights))
	}
	p.coords = append(p.coords, heights...)
	for _, field := range p.coords[1:] {
		areDeclared := s.Fields[field].Unit != "" && s.Fields[p.coords[0]].Unit != ""
		if unit := s.meanings[field].Unit; unit != x.Unit && unit != "" && x.Unit != "" && !areDeclared {
			p.warnings = append(p.warnings, setting.Messagef("%s are named in different units, and none is converted; %s chooses the coordinates",
				s.list(p.coords), s.flag))
			break
		}
	}
	return p, nil
}

func (s chooser) errSeveral(fields []int) error {
	return decode.Invalid("several columns could be the same coordinate (%s): choose with %s", s.list(fields), s.flag)
}

// list names fields in a message.
func (s chooser) list(fields []int) string { return decode.Abridge(s.Labels(fields)) }

func all[T any](values []T, holds func(T) bool) bool {
	return !slices.ContainsFunc(values, func(value T) bool { return !holds(value) })
}

func isWhole(x float64) bool { return x == math.Trunc(x) }

// isPrecise reports whether x has more than two decimals, as the degrees of a place do.
func isPrecise(x float64) bool {
	// This is far above the rounding of a 32-bit float up to 360, and below the 0.1 that a third decimal adds.
	const slack = 0.01
	hundredths := float64(x * 100)
	return math.Abs(hundredths-math.Round(hundredths)) > slack
}
