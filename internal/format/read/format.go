package read

import (
	"bytes"
	"slices"
	"strings"
)

// format is one kind of file, known by its first bytes or else by its extension.
type format struct {
	magic      string
	extensions []string
	open       func(in *input, opts decodeOptions) (decoder, schema, error)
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

func refuse(err error) func(*input, decodeOptions) (decoder, schema, error) {
	return func(*input, decodeOptions) (decoder, schema, error) { return nil, schema{}, err }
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
		return formats[chosen].open(in, opts.decoding())
	}
	if err := in.decodeText(opts.Encoding); err != nil {
		return nil, schema{}, err
	}
	switch start := bytes.TrimSpace(in.head); {
	case slices.Contains(textExtensions, in.extension):
	case slices.Contains(jsonExtensions, in.extension):
		return openJSON(in, opts.decoding())
	case opts.Format != "":
		return nil, schema{}, invalid("--input-format %q is not one of csv, tsv, txt, xyz, npy, parquet, json, jsonl, geojson, ply, pcd and las", opts.Format)
	case len(start) > 0 && (start[0] == '[' || start[0] == '{'):
		return openJSON(in, opts.decoding())
	}
	return openText(in, opts.decoding())
}
