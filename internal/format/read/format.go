package read

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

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

// formats lists those that are not text, or not only.
var formats = []format{
	{npyMagic, []string{".npy"}, openNPY},
	{"PAR1", []string{".parquet"}, openParquet},
	{"LASF", []string{".las"}, openLAS},
	{"ply\n", []string{".ply"}, openPLY},
	{"ply\r", nil, openPLY},
	{"# .PCD", []string{".pcd"}, openPCD},
	{"", []string{".laz"}, refuse(errLAZ)},
	{"\x89GEO", nil, refuse(errSaved)},
	{"", []string{".npz"}, refuse(errNPZ)},
	{"PK\x03\x04", []string{".xlsx", ".ods"}, refuse(errSpreadsheet)},
	{"\xd0\xcf\x11\xe0", nil, refuse(errSpreadsheet)},
}

var (
	jsonExtensions = []string{".json", ".jsonl", ".ndjson", ".geojson"}
	textExtensions = []string{".csv", ".tsv", ".txt", ".xyz"}
	errSaved       = invalid("it is a saved oracle, which can be only a SOURCE, and as a plain file")
	errNPZ         = invalid("it is an archive of NumPy arrays; unzip it, or save one array with numpy.save")
	errSpreadsheet = invalid("it is a spreadsheet or an archive; save the sheet as CSV, as with `libreoffice --headless --convert-to csv FILE`")
)

func refuse(err error) func(*input, Options) (decoder, schema, error) {
	return func(*input, Options) (decoder, schema, error) { return nil, schema{}, err }
}

func openFormat(in *input, opts Options) (decoder, schema, error) {
	if err := in.decompress(); err != nil {
		return nil, schema{}, err
	}
	chosen := slices.IndexFunc(formats, func(f format) bool { return f.magic != "" && bytes.HasPrefix(in.head, []byte(f.magic)) })
	if in.extension == ".npz" {
		chosen = -1 // It starts as any archive does.
	}
	if opts.Format != "" {
		chosen, in.extension = -1, "."+strings.ToLower(strings.TrimPrefix(opts.Format, "."))
	}
	if chosen < 0 {
		chosen = slices.IndexFunc(formats, func(f format) bool { return slices.Contains(f.extensions, in.extension) })
	}
	if chosen >= 0 {
		return formats[chosen].open(in, opts)
	}
	if err := in.decodeText(opts.Encoding); err != nil {
		return nil, schema{}, err
	}
	switch start := bytes.TrimSpace(in.head); {
	case slices.Contains(textExtensions, in.extension):
	case slices.Contains(jsonExtensions, in.extension):
		return openJSON(in, opts)
	case opts.Format != "":
		return nil, schema{}, invalid("--input-format %q is not one of csv, tsv, txt, xyz, npy, parquet, json, jsonl, geojson, ply, pcd and las", opts.Format)
	case len(start) > 0 && (start[0] == '[' || start[0] == '{'):
		return openJSON(in, opts)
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
