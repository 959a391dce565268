package decode

import (
	"strconv"
	"sync/atomic"

	"github.com/geohost/geohost/sdk"
)

// Schema describes the columns that a file offers.
type Schema struct {
	Fields []Field
	// Named is false where columns have only positions.
	Named bool
	// If PositionWidth is not 0, the format's convention is that the coordinates are that many
	// columns, starting at PositionStart.
	PositionStart, PositionWidth int
	// Coords, unless nil, are the fields that the format itself makes the coordinates.
	Coords []int
	// Declared is what the file says of the space that its coordinates are in.
	Declared Declared
	// Warnings holds any reasons to suspect that the file has been misread.
	Warnings []string
	// Empty is true if there are no rows.
	Empty bool
	// Rows is their number if the file states it, and else 0.
	Rows int64
	// Unconvertible names any content that a copy of the file keeps but its fields do not, such as a
	// mesh's faces.
	Unconvertible string
	// LeftOut names each part of the file that no field holds in any form.
	LeftOut []string
	// PlainNumber, unless nil, rewrites a cell that is a number in the file's own notation, such as 1,5, in the usual one.
	PlainNumber func(cell string) string
}

// Field is one column of a file. Numeric is true if it may be taken for a coordinate without the
// user naming it.
type Field struct {
	Name    string
	Numeric bool
	Type    Type
	// UsualName is what the format's convention calls a field that has no name, such as nx. It may be empty.
	UsualName string
	// Identifier is true if the file declares that the field labels rows, as an index or a category
	// does.
	Identifier bool
	// FromFolders marks the key of a partition, which the names of folders hold.
	FromFolders bool
	// Derived marks a field that repeats a part of another, such as the x of a geometry.
	Derived bool
	// Sample holds the text of up to [SampleRows] of its first cells, where a format can see them as it opens.
	// A binary geometry is given in hexadecimal, as it is when the field is kept.
	Sample []string
	// Unit is the one that the file declares for the field, such as "rad" or "kpc", or is empty.
	Unit string
	// Sky is set if the file declares the field to be one angle of a direction on the sky, in any
	// frame.
	Sky SkyAxis
}

// SkyAxis is one of the two angles of a direction on the sky.
type SkyAxis int

// The axes.
const (
	NotOnSky SkyAxis = iota
	SkyLongitude
	SkyLatitude
)

// SampleRows is how many cells of each field a [Schema] shows.
const SampleRows = 100

// Declared is what a file says of its coordinates. A format only reports it: package columns decides.
type Declared struct {
	// By names the declaration for people, such as "its GeoParquet metadata". It is empty if there is none.
	By string
	// CRS is the sort of reference system. Under a geographic one, [Schema.Coords] are longitude, latitude and any height.
	CRS CRS
	// System identifies the particular reference system.
	System SystemID
	// Scan is true if the rows are a point cloud, whose heights are coordinates even if x and y are
	// degrees. MetresPerHeight is then the unit of those heights, or 0 for metres.
	Scan            bool
	MetresPerHeight float64
	// Box holds the lengths of a periodic box along x, y and z, with 0 for an open axis, or is nil.
	Box []float64
	// BadBox, unless nil, says why a box that the file declares cannot be used.
	BadBox error
	// BadGeometry, unless nil, says why the geometry that the file declares gives no points.
	// Its other fields must then not be taken for coordinates unless the user names them.
	BadGeometry error
}

// CRS is a sort of coordinate reference system.
type CRS int

// The sorts.
const (
	UnknownCRS CRS = iota
	// Geographic coordinates are degrees.
	Geographic
	// Projected coordinates are lengths: a map projection, or a local or Earth-centred frame.
	Projected
)

// Label returns what a user would type for a field: its name, else its position.
func (s Schema) Label(field int) string {
	if name := s.Fields[field].Name; name != "" {
		return name
	}
	return strconv.Itoa(field)
}

// Labels returns the label of each field.
func (s Schema) Labels(fields []int) []string {
	var labels []string
	for _, field := range fields {
		labels = append(labels, s.Label(field))
	}
	return labels
}

// OwnFields returns the fields that together hold a row, each value once.
func (s Schema) OwnFields() []int {
	var fields []int
	for i, field := range s.Fields {
		if !field.Derived {
			fields = append(fields, i)
		}
	}
	return fields
}

// NoField stands where a field's index is absent.
const NoField = -1

// Selection says which fields of a schema are read, and as what.
type Selection struct {
	Coords, Keep   []int
	Weight, Radius int // or NoField
	SkipInvalid    bool
	// DefersFaults asks that a cell that is no number give NaN, and be listed in [Batch.Odd]. A malformed
	// row is still a fault, unless SkipInvalid is set. Such a selection has no weight and no radius.
	DefersFaults bool
	// GuessedEncoding is set once kept text turns out not to be UTF-8.
	GuessedEncoding *atomic.Bool
}

// NewBatch returns an empty batch in which just the chosen columns are not nil.
func (s *Selection) NewBatch() Batch {
	var batch Batch
	batch.Points = sdk.Points{Dim: len(s.Coords), Coords: []float64{}}
	if s.Weight != NoField {
		batch.Weights = []float64{}
	}
	if s.Radius != NoField {
		batch.Radii = []float64{}
	}
	for range s.Keep {
		batch.Kept = append(batch.Kept, sdk.Strings{})
	}
	return batch
}
