// Package extxyz reads and writes the header of a frame of chemical XYZ: the number of atoms, and a title in which
// extended XYZ declares the columns and the cell. The atoms themselves are a table, which package text reads.
package extxyz

import (
	"slices"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/lines"
	"github.com/geohost/geohost/internal/format/numeral"
	"github.com/geohost/geohost/internal/format/trajectory"
)

// Header is a [trajectory.Header].
type Header struct{ title string }

// Starts reports whether a line is a number of atoms.
func (*Header) Starts(line []byte) bool {
	_, isCount := trajectory.Count(line)
	return isCount
}

// Parse reads the title that follows the number of atoms.
func (h *Header) Parse(first []byte, rest *lines.Reader) (int64, error) {
	atoms, _ := trajectory.Count(first)
	title, err := rest.Next()
	h.title = string(title)
	return atoms, err
}

// IsExtended reports whether a title declares columns or a cell.
func IsExtended(title string) bool {
	keys := pairs(title)
	return strings.Contains(keys["properties"], ":") || len(items(keys["lattice"])) > 1
}

// Schema returns what the title declares. It has no fields if the title names none.
func (h *Header) Schema() (s decode.Schema, err error) {
	s.PositionStart, s.PositionWidth = 1, 3 // An atom's element or type comes first.
	if !IsExtended(h.title) {
		return s, nil
	}
	keys := pairs(h.title)
	if properties, declared := keys["properties"]; declared {
		s.Named = true
		if s.Fields, s.PositionStart, err = parseProperties(properties); err != nil {
			return s, err
		}
	}
	s.Coords = []int{s.PositionStart, s.PositionStart + 1, s.PositionStart + 2}
	s.Declared.By = "its extended XYZ header"
	s.Declared.Box, s.Declared.BadBox = parseBox(keys)
	return s, nil
}

// parseProperties returns the fields of a list such as species:S:1:pos:R:3, and the index of x.
func parseProperties(list string) (fields []decode.Field, position int, err error) {
	malformed := decode.Invalid("its Properties, %q, are not a list of name:type:columns", decode.Clip(list))
	position = decode.NoField
	for property := range slices.Chunk(strings.Split(list, ":"), 3) {
		if len(property) < 3 {
			return nil, 0, malformed
		}
		name, kind := property[0], strings.ToUpper(property[1])
		width, err := strconv.Atoi(property[2])
		switch {
		case err != nil || width < 1 || len(kind) != 1 || !strings.Contains("SRIL", kind):
			return nil, 0, malformed
		case width > decode.MaxFields-len(fields):
			return nil, 0, decode.Invalid("its Properties have more than the limit of %d columns", decode.MaxFields)
		}
		isPosition := position == decode.NoField && width == 3 && (strings.EqualFold(name, "pos") || strings.EqualFold(name, "positions"))
		if isPosition {
			position = len(fields)
		}
		for i := range width {
			field := decode.Field{Name: name, Numeric: kind == "R" || kind == "I"}
			if isPosition {
				field.Name = "xyz"[i : i+1]
			} else if width > 1 {
				field.Name = decode.Clip(name) + "_" + strconv.Itoa(i)
			}
			fields = append(fields, field)
		}
	}
	if position == decode.NoField {
		return nil, 0, decode.Invalid("its Properties, %q, have no pos:R:3 to give the positions", decode.Clip(list))
	}
	return fields, position, nil
}

// parseBox returns the box that Lattice and pbc give. Without pbc, a lattice repeats along all its edges.
func parseBox(keys map[string]string) ([]float64, error) {
	edges, hasLattice := keys["lattice"]
	cell := trajectory.Lattice{Periodic: [3]bool{hasLattice, hasLattice, hasLattice}}
	if pbc, declared := keys["pbc"]; declared {
		flags := items(strings.ToLower(pbc))
		if len(flags) == 1 {
			flags = slices.Repeat(flags, 3)
		}
		for i, flag := range flags {
			periodic, err := strconv.ParseBool(strings.Trim(flag, "."))
			if err != nil || len(flags) != 3 {
				return nil, decode.Invalid("its pbc, %q, is not three of T and F", decode.Clip(pbc))
			}
			cell.Periodic[i] = periodic
		}
	}
	if cell.Periodic == [3]bool{} {
		return nil, nil
	}
	if !hasLattice {
		return nil, decode.Invalid("its pbc says that it is periodic, but it has no Lattice")
	}
	numbers := items(edges)
	for i, number := range numbers {
		x, ok := numeral.Parse([]byte(number))
		if !ok || len(numbers) != 9 {
			return nil, decode.Invalid("its Lattice, %q, is not nine numbers", decode.Clip(edges))
		}
		cell.Edges[i/3][i%3] = x
	}
	return cell.Box()
}
