package columns

import (
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/internal/setting"
)

// sameName ignores letter case, and whether an accent is stored apart from its letter, as macOS may store it.
func sameName(a, b string) bool { return strings.EqualFold(norm.NFC.String(a), norm.NFC.String(b)) }

// matching returns those of the fields with exactly this name, or else those that [sameName] accepts.
func (s chooser) matching(fields []int, name string) []int {
	var exact, folded []int
	for _, i := range fields {
		if s.Fields[i].Name == name {
			exact = append(exact, i)
		} else if sameName(s.Fields[i].Name, name) {
			folded = append(folded, i)
		}
	}
	if exact != nil {
		return exact
	}
	return folded
}

// find returns the field that a user means by a name or a position, given with flag.
func (s chooser) find(flag setting.Name, column string) (int, error) {
	field, err := s.lookUp(column)
	if err != nil {
		return 0, decode.Invalid("%s: %w", flag.Heading(), err)
	}
	return field, nil
}

// Find returns the field that a user means by a name or a position.
func (c Choice) Find(column string) (int, error) { return c.chooser.lookUp(column) }

func (s chooser) lookUp(column string) (int, error) {
	column = strings.TrimSpace(column)
	if column == "" {
		return 0, decode.Invalid("a column's name is empty")
	}
	switch found := s.matching(s.all(), column); {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return 0, decode.Invalid("columns %d and %d are both named %q; give a position instead", found[0], found[1], column)
	}
	last := s.width - 1
	position, err := strconv.Atoi(column)
	switch {
	case err == nil && position >= 0 && position <= last:
		return position, nil
	case err == nil:
		return 0, decode.Invalid("there is no column %d: positions run from 0 to %d", position, last)
	case !s.Named:
		return 0, decode.Invalid("there is no column %q, as the file has no header: give a position from 0 to %d", column, last)
	}
	return 0, decode.Invalid("%w", params.Unknown("column", column, s.printableLabels()))
}

func (s chooser) printableLabels() []string {
	labels := s.Labels(s.all())
	for i := range labels {
		labels[i] = decode.Printable(labels[i])
	}
	return labels
}

func (s chooser) findEach(flag setting.Name, columns []string) ([]int, error) {
	var fields []int
	for _, column := range columns {
		field, err := s.find(flag, column)
		if err != nil {
			return nil, err
		}
		if slices.Contains(fields, field) {
			return nil, decode.Invalid("%s: column %q is given twice", flag.Heading(), column)
		}
		fields = append(fields, field)
	}
	return fields, nil
}

// findOptional returns NoField for an empty column.
func (s chooser) findOptional(flag setting.Name, column string) (int, error) {
	if column == "" {
		return decode.NoField, nil
	}
	return s.find(flag, column)
}

// all returns the file's own fields.
func (s chooser) all() []int {
	fields := make([]int, s.width)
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
		field, err := s.find(setting.Keep, column)
		if err != nil {
			return nil, err
		}
		fields = append(fields, field)
	}
	return fields, nil
}
