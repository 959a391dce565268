package read

import (
	"strconv"
	"sync/atomic"

	"github.com/geohost/geohost/sdk"
)

// schema describes the columns that a file offers.
type schema struct {
	fields []field
	// named is false where columns have only positions.
	named bool
	// positionWidth, if not 0, says that by the format's convention only so many
	// columns, from positionStart on, are coordinates.
	positionStart, positionWidth int
	// coords, unless nil, are the fields that the format itself makes the coordinates.
	coords []int
	// empty is true if there are no rows.
	empty bool
	// rows is their number if the file states it, and else 0.
	rows int64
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
	skipInvalid    bool
	// guessedEncoding is set once kept text turns out not to be UTF-8.
	guessedEncoding *atomic.Bool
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
