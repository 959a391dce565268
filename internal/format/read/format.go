package read

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/json"
	"github.com/geohost/geohost/internal/format/las"
	"github.com/geohost/geohost/internal/format/npy"
	"github.com/geohost/geohost/internal/format/parquet"
	"github.com/geohost/geohost/internal/format/pcd"
	"github.com/geohost/geohost/internal/format/ply"
	"github.com/geohost/geohost/internal/format/shapefile"
	"github.com/geohost/geohost/internal/format/text"
	"github.com/geohost/geohost/internal/setting"
)

// formats lists every kind of file that is recognised. The first that matches is taken.
var formats = slices.Concat(textFormats, []decode.Format{
	json.Format,
	npy.Format,
	parquet.Format,
	las.Format,
	ply.Format,
	pcd.Format,
	shapefile.Format,
}, refusedFormats)

// openFormat opens the input as the format that it is in.
func openFormat(in *decode.Input, opts Options) (decode.Decoder, decode.Schema, error) {
	format, err := findFormat(in, opts)
	if err != nil {
		return nil, decode.Schema{}, err
	}
	if opts.allFrames {
		frames, err := cutFrames(in, opts)
		if err != nil {
			return nil, decode.Schema{}, err
		}
		if frames != nil {
			return openFrameChain(in.Name, frames, opts)
		}
	}
	return openAsFormat(in, format, opts, *cmp.Or(opts.Frame, new(int)))
}

// openAsFormat opens an input that is as its format expects it. If that format has frames, the one that is read has the given number.
func openAsFormat(in *decode.Input, format *decode.Format, opts Options, frame int) (decode.Decoder, decode.Schema, error) {
	decoding := opts.decoding()
	decoding.Encoding = opts.Encoding
	decoder, schema, err := format.Open(in, decoding)
	decoder, schema = addFrameColumn(decoder, schema, opts, frame)
	if opts.Replay != nil && !opts.everything {
		opts.Replay.noteTypes(schema)
	}
	return decoder, schema, err
}

// findFormat unwraps the input and tells its format. It leaves the input as that format expects it.
func findFormat(in *decode.Input, opts Options) (_ *decode.Format, err error) {
	if in.Format == nil {
		in.Format, err = detectFormat(in, opts)
	}
	return in.Format, err
}

// detectFormat does the work of findFormat, which must not be done twice.
func detectFormat(in *decode.Input, opts Options) (*decode.Format, error) {
	format, err := unwrap(in)
	switch {
	case err != nil:
		return nil, err
	case format != nil:
		return format, nil
	case in.Part != "":
		return nil, decode.Invalid("it is no folder, archive or workbook, so it has no part %q", in.Part)
	}
	named := "." + strings.ToLower(strings.TrimPrefix(opts.Format, "."))
	if opts.Format == "" || slices.Contains(wrappers, named) {
		opts.Format = ""
		format = formatByMagic(in.Head)
	} else {
		in.Extension = named
	}
	if format == nil {
		format = formatByExtension(in.Extension)
	}
	if format == nil || format.Text {
		if err := prepareText(in, opts); err != nil {
			return nil, err
		}
	}
	if format == nil && opts.Format != "" {
		const names = "csv, tsv, txt, ecsv, xyz, extxyz, lammpstrj, obj, npy, parquet, json, jsonl, geojson, ply, pcd, las, laz, shp, npz and xlsx"
		return nil, decode.Invalid("%s %q is not one of %s", setting.InputFormat.Heading(), opts.Format, names)
	}
	if format == nil {
		format = formatOfText(in.Head)
	}
	return format, nil
}

// prepareText converts the input to UTF-8. Unless the user has named its format, it refuses one that would be mistaken for a table.
func prepareText(in *decode.Input, opts Options) error {
	if opts.Format != "" {
		return in.DecodeText(opts.Encoding)
	}
	// A binary format shows in the bytes as they are, which could pass for UTF-16, and any other once they are decoded.
	if bytes.IndexByte(in.Head, 0) >= 0 {
		if err := refuseForeign(in, ""); err != nil {
			return err
		}
	}
	if err := in.DecodeText(opts.Encoding); err != nil {
		return err
	}
	return refuseForeign(in, in.Extension)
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
