package read

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/cells"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/names"
	"github.com/geohost/geohost/internal/setting"
)

// This file tells whether a file belongs in a set: it must have the first file's columns, in any order, and declare its space.

// match finds a file's field for each of the set's. It refuses a file that disagrees with the first, and names both.
func (s *fileSet) match(o *openFile) error {
	o.fields = matchFields(s.schema, o.schema)
	if o.fields == nil {
		theirs, ours := describeColumns(o.schema, s.schema), describeColumns(s.schema, o.schema)
		return decode.Invalid("%s has %s, but %s has %s; the files of one set need the same columns", o.path, theirs, s.first, ours)
	}
	declared := o.schema.Declared
	if declared.BadGeometry != nil && s.schema.Declared.BadGeometry == nil && s.opts.Cols == nil {
		return decode.Invalid("%s: %v", o.path, declared.BadGeometry)
	}
	if declared.BadBox != nil && s.schema.Declared.BadBox == nil && s.readsBox() {
		return decode.Invalid("%s: %v", o.path, declared.BadBox)
	}
	if theirs, ours := s.differenceInSpace(o); theirs != ours.String() {
		return decode.Invalid("%s has %s, but %s has %s; the files of one set must be in one space", o.path, theirs, s.first, ours)
	}
	return nil
}

// matchFields returns the field of other for each of model's, or nil if they have different columns.
func matchFields(model, other decode.Schema) []int {
	if len(model.Fields) != len(other.Fields) || model.Named != other.Named {
		return nil
	}
	if fields := pairFields(model, other, func(name string) string { return name }); fields != nil {
		return fields
	}
	return pairFields(model, other, strings.ToLower)
}

// pairFields pairs the fields whose names have the same key, in their order. It returns nil if any is left over.
func pairFields(model, other decode.Schema, key func(name string) string) []int {
	unpaired := map[string][]int{}
	for i, field := range other.Fields {
		unpaired[key(field.Name)] = append(unpaired[key(field.Name)], i)
	}
	fields := make([]int, len(model.Fields))
	for i, field := range model.Fields {
		candidates := unpaired[key(field.Name)]
		if len(candidates) == 0 {
			return nil
		}
		fields[i], unpaired[key(field.Name)] = candidates[0], candidates[1:]
	}
	return fields
}

// describeColumns describes a file's columns for a message. Of a long list it names only those that
// the other file lacks.
func describeColumns(own, other decode.Schema) string {
	if !own.Named {
		return fmt.Sprintf("%d columns without names", len(own.Fields))
	}
	var all, extra []string
	for i, field := range own.Fields {
		all = append(all, own.Label(i))
		if !slices.ContainsFunc(other.Fields, func(f decode.Field) bool { return f.Name == field.Name }) {
			extra = append(extra, own.Label(i))
		}
	}
	const fewColumns = 6
	switch {
	case len(all) <= fewColumns:
		return "the columns " + decode.Abridge(all)
	case extra != nil:
		return fmt.Sprintf("%d columns, with %s", len(all), decode.Abridge(extra))
	}
	return fmt.Sprintf("%d columns", len(all))
}

// readsBox reports whether a box that the files declare counts. That of queries never does, nor one that is for its file alone.
func (s *fileSet) readsBox() bool { return s.opts.Box == nil && s.opts.Like == nil && !s.opts.ownBoxes }

// differenceInSpace describes the first thing that a file and the set declare differently, as each
// has it. The two texts are equal if there is no difference.
func (s *fileSet) differenceInSpace(o *openFile) (theirs string, ours setting.Message) {
	own, model := o.schema.Declared, s.schema.Declared
	// If the user names the metric, a file without a reference system may be mixed with files that
	// have one.
	vouched := s.opts.Metric != "" && (own.CRS == decode.UnknownCRS || model.CRS == decode.UnknownCRS)
	differ, same := own.System.Compare(model.System)
	switch {
	case own.CRS != model.CRS && !vouched, differ && describeCRS(own) != describeCRS(model):
		return describeCRS(own), setting.Plain(describeCRS(model))
	case differ:
		return describeCRS(own), setting.Plain("another of that name")
	case own.CRS == decode.Projected && !same && s.opts.Metric == "":
		return describeCRS(own), setting.Messagef("%s, which is stated in another way (give %s if they are the same)", describeCRS(model), setting.Metric.To("euclidean"))
	case own.CRS == decode.Geographic && model.CRS == decode.Geographic && own.Scan && cmp.Or(own.MetresPerHeight, 1) != cmp.Or(model.MetresPerHeight, 1):
		return describeHeights(own), setting.Plain(describeHeights(model))
	case len(o.schema.Coords) != 2 && (own.System.HeightScale() == 0) != (model.System.HeightScale() == 0):
		return describeCRS(own), setting.Plain(describeCRS(model))
	case s.readsBox() && describeBox(own.Box) != describeBox(model.Box):
		return describeBox(own.Box), setting.Plain(describeBox(model.Box))
	case s.opts.Cols == nil && !vouched && !strings.EqualFold(describeCoords(o.schema), describeCoords(s.schema)):
		return describeCoords(o.schema), setting.Plain(describeCoords(s.schema))
	}
	for i, field := range s.schema.Fields {
		if other := o.schema.Fields[o.fields[i]]; names.ParseUnit(other.Unit) != names.ParseUnit(field.Unit) {
			return describeUnit(other), setting.Plain(describeUnit(field))
		}
		theirs, ours := describePoints(o.schema.Fields[o.fields[i]]), describePoints(field)
		if theirs != "" && ours != "" && !strings.EqualFold(theirs, ours) {
			return theirs, setting.Plain(ours)
		}
	}
	return "", setting.Message{}
}

func describeCRS(d decode.Declared) string {
	text := map[decode.CRS]string{decode.UnknownCRS: "no known CRS", decode.Geographic: "a geographic CRS", decode.Projected: "a projected CRS"}[d.CRS]
	if id := strings.TrimSpace(d.System.String()); id != "" {
		text += " (" + id + ")"
	}
	return text
}

func describeUnit(field decode.Field) string {
	return decode.Printable(field.Name + " in " + cmp.Or(decode.Clip(field.Unit), "no declared unit"))
}

func describeHeights(d decode.Declared) string {
	return fmt.Sprintf("heights in units of %v m", cmp.Or(d.MetresPerHeight, 1))
}

func describeBox(box []float64) string {
	if !slices.ContainsFunc(box, func(length float64) bool { return length != 0 }) {
		return "no periodic box"
	}
	sides := make([]string, len(box))
	for axis, length := range box {
		sides[axis] = strconv.FormatFloat(length, 'g', -1, 64)
	}
	return "a periodic box of " + strings.Join(sides, " x ")
}

func describeCoords(schema decode.Schema) string {
	switch {
	case schema.Coords != nil:
		return fmt.Sprintf("%d-D coordinates %s", len(schema.Coords), decode.Abridge(schema.Labels(schema.Coords)))
	case schema.PositionWidth > 0:
		return fmt.Sprintf("%d-D coordinates from column %d on", schema.PositionWidth, schema.PositionStart)
	}
	return "no declared coordinates"
}

// describePoints describes the first geometry in a field's sample, or returns "" if there is none.
func describePoints(field decode.Field) string {
	i := slices.IndexFunc(field.Sample, cells.IsGeometry)
	if i < 0 {
		return ""
	}
	point, err := cells.Point(field.Sample[i])
	if err != nil {
		return ""
	}
	text := "2-D points"
	if point.HasZ {
		text = "3-D points"
	}
	if point.SRID != 0 {
		text += " with SRID " + strconv.Itoa(point.SRID)
	}
	return text + " in column " + decode.Printable(field.Name)
}
