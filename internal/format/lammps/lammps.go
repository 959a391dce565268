// Package lammps reads and copies the frames of a LAMMPS text dump, in the atom or the custom style.
package lammps

import (
	"io"
	"math"
	"strconv"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/lines"
	"github.com/geohost/geohost/internal/format/numeral"
	"github.com/geohost/geohost/internal/format/trajectory"
)

// Format describes these files to package read. A .dump file is known by its first bytes, as others share that extension.
var Format = decode.Format{
	Magic: []string{itemMark + " "}, Extensions: []string{".lammpstrj", ".lammpsdump"}, Text: true,
	Open: open, Frames: cut, Copy: copyFrame,
}

var axes = []string{"x", "y", "z"}

// atoms is a [decode.RowSource]. If the positions are scaled (fractions of the cell), it appends
// the unscaled positions to the file's columns, as x, y and z.
type atoms struct {
	header
	lines.Places
	text        *lines.Reader
	frame       *trajectory.Frame
	skipInvalid bool
	// fractions holds the columns of scaled positions, if those are in use.
	fractions []fraction
	words     [][]byte
}

func cut(in *decode.Input, _ decode.Options) (decode.Frames, error) {
	return trajectory.Cut(in, new(header), open), nil
}

func open(in *decode.Input, opts decode.Options) (_ decode.Decoder, s decode.Schema, err error) {
	a := &atoms{text: lines.Of(in), skipInvalid: opts.SkipInvalid}
	if a.frame, err = trajectory.Seek(a.text, &a.header, opts.Frame); err != nil {
		return nil, s, err
	}
	if a.frame.Atoms == 0 && opts.Frame == nil {
		// Other frames may follow an empty one.
		if _, err := a.frame.Next(); err != io.EOF {
			return nil, s, err
		}
	}
	s.Named, s.Empty = true, a.frame.Atoms == 0
	s.Declared.By = "its LAMMPS header"
	for _, name := range a.columns {
		s.Fields = append(s.Fields, decode.Field{Name: name, Numeric: name != "element" && name != "typelabel"})
	}
	position := a.findPosition()
	for axis, column := range position {
		if isScaled(a.columns[column]) {
			a.fractions = append(a.fractions, fraction{axis, column})
			column = len(s.Fields)
			s.Fields = append(s.Fields, decode.Field{Name: axes[axis], Numeric: true})
		}
		s.Coords = append(s.Coords, column)
	}
	switch {
	case position == nil:
		s.Declared.BadGeometry = decode.Invalid("it is a LAMMPS dump without positions: it needs one of x, xu, xs and xsu, and the like for y")
	case a.fractions != nil && !a.hasBounds:
		return nil, s, decode.Invalid("its positions are fractions of the box, but it has no BOX BOUNDS")
	case a.fractions != nil && len(a.fractions) < len(position) && a.isTilted():
		return nil, s, decode.Invalid("its positions mix lengths with fractions of a tilted box: dump all the axes in one way, as x y z")
	}
	s.Declared.Box, s.Declared.BadBox = a.box(len(position))
	return decode.OneFrame{Decoder: decode.ByRows(a, a.frame.Atoms)}, s, nil
}

func (a *atoms) Next() error {
	line, err := a.frame.Next()
	if err != nil {
		return err
	}
	a.Add(a.text.Line)
	a.words = lines.Words(a.words[:0], line)
	switch {
	case len(a.words) == len(a.columns):
	case a.skipInvalid:
		a.words = make([][]byte, len(a.columns))
	default:
		return a.text.Fault("the line has %d columns, but the header names %d", len(a.words), len(a.columns))
	}
	return nil
}

func (a *atoms) Number(field int) (float64, bool) {
	if field < len(a.columns) {
		return numeral.Parse(a.words[field])
	}
	axis := a.fractions[field-len(a.columns)].axis
	length := a.origin[axis]
	for _, edge := range a.fractions {
		step := a.cell.Edges[edge.axis][axis]
		if step == 0 {
			continue
		}
		share, ok := numeral.Parse(a.words[edge.column])
		if !ok {
			return math.NaN(), false
		}
		length += float64(share * step)
	}
	return length, true
}

func (a *atoms) Text(field int) string {
	if field < len(a.columns) {
		return string(a.words[field])
	}
	for _, edge := range a.fractions {
		if _, ok := a.Number(edge.column); !ok {
			return a.Text(edge.column)
		}
	}
	length, _ := a.Number(field)
	return strconv.FormatFloat(length, 'g', -1, 64)
}
