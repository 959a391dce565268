package read

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/geohost/geohost/sdk"
)

// maxFields bounds the columns of a file, used or not.
const maxFields = 1 << 16

// format is one kind of file, known by its first bytes or else by its extension.
type format struct {
	magic      string
	extensions []string
	open       func(in *input, opts Options) (decoder, schema, error)
}

// formats lists all but delimited text, which is what any other file is taken for.
var formats = slices.Concat(npyFormats, scanFormats, jsonFormats, parquetFormats)

var npyFormats = []format{{magic: npyMagic, extensions: []string{".npy"}, open: openNPY}}

func openFormat(in *input, opts Options) (decoder, schema, error) {
	for _, f := range formats {
		if f.magic != "" && bytes.HasPrefix(in.head, []byte(f.magic)) {
			return f.open(in, opts)
		}
	}
	for _, f := range formats {
		if slices.Contains(f.extensions, in.extension) {
			return f.open(in, opts)
		}
	}
	return openText(in, opts)
}

// decoder yields the rows of an open file, in blocks. It leaves judging numbers
// to the [Reader], and reports a cell that is no number as a [fault].
type decoder interface {
	// advance returns how many rows are ready to take, at least one, and about how
	// many are left in all; or io.EOF. chosen is the same at every call.
	advance(chosen *selection) (ready, expected int, err error)
	// take appends n of the ready rows to dst, which has room for them.
	take(dst *Batch, n int) error
	// place says where row i of the latest take stands in the file, such as "line 7".
	place(i int) string
}

// schema describes the columns that a file offers.
type schema struct {
	fields []field
	// named is false where columns have only positions.
	named bool
	// positionWidth, if not 0, says that by the format's convention only so many
	// leading columns are coordinates.
	positionWidth int
	// metric, if set, is what the format itself implies.
	metric sdk.MetricName
	// empty is true if there are no rows.
	empty bool
}

type field struct {
	name    string
	numeric bool
}

// label returns what a user would type for a field: its name, else its position.
func (s schema) label(field int) string {
	if name := s.fields[field].name; name != "" {
		return name
	}
	return strconv.Itoa(field)
}

func (s schema) labels(fields []int) []string {
	var labels []string
	for _, field := range fields {
		labels = append(labels, s.label(field))
	}
	return labels
}

const noField = -1

// selection says which fields of a schema are read, and as what.
type selection struct {
	coords, keep   []int
	weight, radius int // or noField
}

// newBatch returns an empty batch in which just the chosen columns are not nil.
func (s *selection) newBatch() Batch {
	var batch Batch
	batch.Points = sdk.Points{Dim: len(s.coords), Coords: []float64{}}
	if s.weight != noField {
		batch.Weights = []float64{}
	}
	if s.radius != noField {
		batch.Radii = []float64{}
	}
	for range s.keep {
		batch.Kept = append(batch.Kept, sdk.Strings{})
	}
	return batch
}
