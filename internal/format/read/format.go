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

// formats lists every kind of file that is recognised. The first that matches is taken.
var formats = slices.Concat(textFormats, []decode.Format{
	json.Format,
	npy.Format,
	parquet.Format,
	las.Format,
	ply.Format,
	pcd.Format,
	las.Compressed,
	decode.Refused(errSaved, []string{"\x89GEO"}, nil),
	decode.Refused(errNPZ, nil, []string{".npz"}),
	decode.Refused(errSpreadsheet, []string{zipMagic, oldOfficeMagic}, []string{".xlsx", ".ods"}),
})

const (
	zipMagic       = "PK\x03\x04"
	oldOfficeMagic = "\xd0\xcf\x11\xe0"
)

var (
	errSaved       = decode.Invalid("it is a saved oracle, which can be only a SOURCE, and as a plain file")
	errNPZ         = decode.Invalid("it is an archive of NumPy arrays; unzip it, or save one array with numpy.save")
	errSpreadsheet = decode.Invalid("it is a spreadsheet or an archive; save the sheet as CSV, as with `libreoffice --headless --convert-to csv FILE`")
)

// openFormat unwraps the input, tells its format, and opens it as that.
func openFormat(in *decode.Input, opts Options) (decode.Decoder, decode.Schema, error) {
	if _, err := in.Decompress(); err != nil {
		return nil, decode.Schema{}, err
	}
	var format *decode.Format
	switch {
	case opts.Format != "":
		in.Extension = "." + strings.ToLower(strings.TrimPrefix(opts.Format, "."))
	case in.Extension != ".npz": // That starts as any zip archive does, so only its name tells.
		format = formatByMagic(in.Head)
	}
	if format == nil {
		format = formatByExtension(in.Extension)
	}
	if format == nil || format.Text {
		if err := in.DecodeText(opts.Encoding); err != nil {
			return nil, decode.Schema{}, err
		}
	}
	if format == nil && opts.Format != "" {
		const names = "csv, tsv, txt, xyz, npy, parquet, json, jsonl, geojson, ply, pcd and las"
		return nil, decode.Schema{}, decode.Invalid("--input-format %q is not one of %s", opts.Format, names)
	}
	if format == nil {
		format = formatOfText(in.Head)
	}
	return format.Open(in, opts.decoding())
}

// formatByMagic returns the format whose files start as head does, or nil.
func formatByMagic(head []byte) *decode.Format {
	for i, format := range formats {
		for _, magic := range format.Magic {
			if bytes.HasPrefix(head, []byte(magic)) {
				return &formats[i]
			}
		}
	}
	return nil
}

// formatByExtension returns the format that has the extension, or nil.
func formatByExtension(extension string) *decode.Format {
	for i, format := range formats {
		if slices.Contains(format.Extensions, extension) {
			return &formats[i]
		}
	}
	return nil
}

// formatOfText takes text for JSON if it starts with a bracket, and else for delimited text.
func formatOfText(head []byte) *decode.Format {
	start := bytes.TrimSpace(head)
	if len(start) > 0 && (start[0] == '[' || start[0] == '{') {
		return &json.Format
	}
	return &text.Format
}
