package columns

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/params"
)

// The roles that [role] gives to geographic names.
const (
	latitude  = "latitude"
	longitude = "longitude"
)

// role returns latitude or longitude for names such as Lat, lon_deg and
// pickupLongitude, and the core of any other name in lower case.
func role(name string) string {
	for _, word := range slices.Backward(wordsOf(name)) {
		switch word {
		case "lat", latitude, "decimallatitude":
			return latitude
		case "lon", "lng", "long", longitude, "decimallongitude":
			return longitude
		case "deg", "degree", "degrees", "d", "dd", "dec", "decimal", "wgs":
			continue
		}
		break
	}
	name = strings.ToLower(name)
	// A nested name such as geometry.x, or one with a unit such as "x (m)".
	name, _, _ = strings.Cut(strings.ReplaceAll(name, "[", "("), "(")
	return strings.TrimSpace(name[strings.LastIndexByte(name, '.')+1:])
}

// wordsOf returns a name's runs of letters in lower case. A capital after a small letter starts another.
func wordsOf(name string) []string {
	var spaced strings.Builder
	last := ' '
	for _, r := range name {
		if unicode.IsLower(last) && unicode.IsUpper(r) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(r))
		last = r
	}
	return strings.FieldsFunc(spaced.String(), func(r rune) bool { return !unicode.IsLetter(r) })
}

// withRole returns those of the fields whose names have the role.
func (s chooser) withRole(fields []int, wanted string) []int {
	return filter(fields, func(field int) bool { return role(s.Fields[field].Name) == wanted })
}

// NamesCoordinates reports whether names include x and y, or latitude and longitude.
func NamesCoordinates(names []string) bool {
	has := func(wanted string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return role(name) == wanted })
	}
	return has("x") && has("y") || has(latitude) && has(longitude)
}

// sameName ignores letter case, and whether an accent is stored apart from its letter, as macOS may store it.
func sameName(a, b string) bool { return strings.EqualFold(norm.NFC.String(a), norm.NFC.String(b)) }

// matching returns the fields with exactly this name, or else those that [sameName] accepts.
func (s chooser) matching(name string) []int {
	var exact, folded []int
	for i, field := range s.Fields {
		if field.Name == name {
			exact = append(exact, i)
		} else if sameName(field.Name, name) {
			folded = append(folded, i)
		}
	}
	if exact != nil {
		return exact
	}
	return folded
}

// find returns the field that a user means by a name or a position, given with flag.
func (s chooser) find(flag, column string) (int, error) {
	column = strings.TrimSpace(column)
	if column == "" {
		return 0, decode.Invalid("%s: a column's name is empty", flag)
	}
	switch found := s.matching(column); {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return 0, decode.Invalid("%s: columns %d and %d are both named %q; give a position instead", flag, found[0], found[1], column)
	}
	last := len(s.Fields) - 1
	position, err := strconv.Atoi(column)
	switch {
	case err == nil && position >= 0 && position <= last:
		return position, nil
	case err == nil:
		return 0, decode.Invalid("%s: there is no column %d: positions run from 0 to %d", flag, position, last)
	case !s.Named:
		return 0, decode.Invalid("%s: there is no column %q, as the file has no header: give a position from 0 to %d", flag, column, last)
	}
	known := s.Labels(s.all())
	for i := range known {
		known[i] = decode.Printable(known[i])
	}
	return 0, decode.Invalid("%s: %w", flag, params.Unknown("column", column, known))
}

func (s chooser) findEach(flag string, columns []string) ([]int, error) {
	var fields []int
	for _, column := range columns {
		field, err := s.find(flag, column)
		if err != nil {
			return nil, err
		}
		if slices.Contains(fields, field) {
			return nil, decode.Invalid("%s: column %q is given twice", flag, column)
		}
		fields = append(fields, field)
	}
	return fields, nil
}

// findOptional returns NoField for an empty column.
func (s chooser) findOptional(flag, column string) (int, error) {
	if column == "" {
		return decode.NoField, nil
	}
	return s.find(flag, column)
}

func (s chooser) all() []int {
	fields := make([]int, len(s.Fields))
	for i := range fields {
		fields[i] = i
	}
	return fields
}

func filter(fields []int, keep func(field int) bool) []int {
	return slices.DeleteFunc(slices.Clone(fields), func(field int) bool { return !keep(field) })
}

func without(fields []int, others ...int) []int {
	return filter(fields, func(field int) bool { return !slices.Contains(others, field) })
}

// findKept allows a column twice, since it may be kept both for queries and for their neighbours.
func (s chooser) findKept(columns []string) ([]int, error) {
	var fields []int
	for _, column := range columns {
		field, err := s.find("--keep", column)
		if err != nil {
			return nil, err
		}
		fields = append(fields, field)
	}
	return fields, nil
}
