package records

import (
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
)

// normalNames holds the names under which normals are recognised, in any letter case.
var normalNames = [][3]string{
	[3]string(PLY.Normal[:]), [3]string(PCD.Normal[:]), [3]string(LAS.Normal[:]), {"normal.x", "normal.y", "normal.z"},
}

const curvatureName = "curvature"

// NewNormal holds the names of those columns added to rows that are a normal, and then of any curvature. It is nil if they have no normal.
type NewNormal []string

// NewNormalAmong finds the normal among the names of added columns.
func NewNormalAmong(added []string) (normal NewNormal) {
	columns := make([]*Column, len(added))
	for i, name := range added {
		columns[i] = &Column{Property: Property{Name: name}}
	}
	return namesOf(findNormal(columns, normalNames))
}

// Replaces reports whether a column that the rows already have gives way to the new normal. Viewers would show the old one.
func (n NewNormal) Replaces(old string) bool {
	isOld := func(name string) bool { return strings.EqualFold(name, old) }
	hasOld := func(names [3]string) bool { return slices.ContainsFunc(names[:], isOld) }
	return n != nil && (slices.ContainsFunc(n, isOld) || slices.ContainsFunc(normalNames, hasOld))
}

func namesOf(columns []*Column) (names []string) {
	for _, column := range columns {
		names = append(names, column.Name)
	}
	return names
}

// findNormal returns the components of a normal followed by any curvature, or nil.
func findNormal(columns []*Column, sets [][3]string) []*Column {
	normal := findTriple(columns, sets)
	if curvature := findColumn(columns, curvatureName); normal != nil && curvature != nil && !curvature.hasText {
		return append(normal, curvature)
	}
	return normal
}

// Added returns the columns to add to the records of a file that is copied, with any normal among them in the format's convention.
func (w *Writer) Added(to Convention) ([]*Column, NewNormal) {
	added := w.Attributes(decode.Geometry{})
	return added, namesOf(w.convertNormal(added, to))
}

// convertNormal gives any normal and its curvature the names and types of a convention, and returns them.
func (w *Writer) convertNormal(columns []*Column, to Convention) []*Column {
	normal := findNormal(columns, append([][3]string{[3]string(to.Normal[:])}, normalNames...))
	isRounded := slices.ContainsFunc(normal, func(c *Column) bool { return c.NeedsFloat64 })
	for i, column := range normal {
		column.Property = Property{Name: to.Normal[i], Scalar: Float64}
		if to.NormalIn32Bits || !isRounded {
			column.Scalar = Float32
		}
	}
	if to.NormalIn32Bits && isRounded {
		w.Note("the normals are rounded to 32 bits, in which PCL and Open3D read them")
	}
	return normal
}
