package read

import (
	"bytes"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/json"
	"github.com/geohost/geohost/internal/format/las"
	"github.com/geohost/geohost/internal/format/npy"
	"github.com/geohost/geohost/internal/format/parquet"
	"github.com/geohost/geohost/internal/format/pcd"
	"github.com/geohost/geohost/internal/format/ply"
	"github.com/geohost/geohost/internal/format/text"
)

// format is one kind of file, known by its first bytes or else by its extension.
type format struct {
	magic      string
	extensions []string
	open       func(in *decode.Input, opts decode.Options) (decode.Decoder, decode.Schema, error)
}

// formats lists those that are not text, or not only.
var formats = []format{
	{npy.Magic, []string{".npy"}, npy.Open},
	{"PAR1", []string{".parquet"}, parquet.Open},
	{"LASF", []string{".las"}, las.Open},
	{"ply\n", []string{".ply"}, ply.Open},
	{"ply\r", nil, ply.Open},
	{"# .PCD", []string{".pcd"}, pcd.Open},
	{"", []string{".laz"}, refuse(las.ErrCompressed)},
	{"\x89GEO", nil, refuse(errSaved)},
	{"", []string{".npz"}, refuse(errNPZ)},
	{"PK\x03\x04", []string{".xlsx", ".ods"}, refuse(errSpreadsheet)},
	{"\xd0\xcf\x11\xe0", nil, refuse(errSpreadsheet)},
}

var (
	jsonExtensions = []string{".json", ".jsonl", ".ndjson", ".geojson"}
	textExtensions = []string{".csv", ".tsv", ".txt", ".xyz"}
	errSaved       = decode.Invalid("it is a saved oracle, which can be only a SOURCE, and as a plain file")
	errNPZ         = decode.Invalid("it is an archive of NumPy arrays; unzip it, or save one array with numpy.save")
	errSpreadsheet = decode.Invalid("it is a spreadsheet or an archive; save the sheet as CSV, as with `libreoffice --headless --convert-to csv FILE`")
)

func refuse(err error) func(*decode.Input, decode.Options) (decode.Decoder, decode.Schema, error) {
	return func(*decode.Input, decode.Options) (decode.Decoder, decode.Schema, error) {
		return nil, decode.Schema{}, err
	}
}

func openFormat(in *decode.Input, opts Options) (decode.Decoder, decode.Schema, error) {
	if err := in.Decompress(); err != nil {
		return nil, decode.Schema{}, err
	}
	chosen := slices.IndexFunc(formats, func(f format) bool { return f.magic != "" && bytes.HasPrefix(in.Head, []byte(f.magic)) })
	if in.Extension == ".npz" {
		chosen = -1 // It starts as any archive does.
	}
	if opts.Format != "" {
		chosen, in.Extension = -1, "."+strings.ToLower(strings.TrimPrefix(opts.Format, "."))
	}
	if chosen < 0 {
		chosen = slices.IndexFunc(formats, func(f format) bool { return slices.Contains(f.extensions, in.Extension) })
	}
	if chosen >= 0 {
		return formats[chosen].open(in, opts.decoding())
	}
	if err := in.DecodeText(opts.Encoding); err != nil {
		return nil, decode.Schema{}, err
	}
	switch start := bytes.TrimSpace(in.Head); {
	case slices.Contains(textExtensions, in.Extension):
	case slices.Contains(jsonExtensions, in.Extension):
		return json.Open(in, opts.decoding())
	case opts.Format != "":
		return nil, decode.Schema{}, decode.Invalid("--input-format %q is not one of csv, tsv, txt, xyz, npy, parquet, json, jsonl, geojson, ply, pcd and las", opts.Format)
	case len(start) > 0 && (start[0] == '[' || start[0] == '{'):
		return json.Open(in, opts.decoding())
	}
	return text.Open(in, opts.decoding())
}
