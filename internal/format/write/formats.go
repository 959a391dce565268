package write

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/json"
	"github.com/geohost/geohost/internal/format/lammps"
	"github.com/geohost/geohost/internal/format/las"
	numpy "github.com/geohost/geohost/internal/format/npy"
	"github.com/geohost/geohost/internal/format/parquet"
	"github.com/geohost/geohost/internal/format/pcd"
	"github.com/geohost/geohost/internal/format/ply"
	"github.com/geohost/geohost/internal/format/text"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

type format struct {
	newEncoder func(out sink, shape Shape) encoder
	// patches marks a format that calls WriteAt. Its output to a stream must go through a temporary
	// file.
	patches bool
	// points marks a format whose rows need a position, and text one whose cells have no types.
	points, text bool
	// nameless marks a format that stores no names of columns.
	nameless bool
	// declares, unless nil, reports whether the format can declare a reference system.
	declares func(decode.SystemID) bool
	// native is the format as it is read, if it can copy the rows of its own files.
	native decode.Format
	// values, if not nil, is used in place of [Values] for the columns that a copy adds.
	values func(sdk.Table) (sdk.Table, error)
	// onlyFrom is set for a format that has no encoder and can only be copied. It names the required
	// source, for messages.
	onlyFrom string
}

// formats is keyed by name, which is also the extension.
var formats = map[string]format{
	"csv":        {newEncoder: newCSV, text: true},
	"tsv":        {newEncoder: newTSV, text: true},
	"jsonl":      {newEncoder: newJSONL, native: json.Lines(jsonMembers)},
	"parquet":    {newEncoder: newParquet, declares: fitsGeoParquet, native: parquet.Format, values: parquetValues},
	"npy":        {newEncoder: newNPY, patches: true, nameless: true, native: numpy.Format},
	"xyz":        {newEncoder: newXYZ, points: true, text: true, native: text.Molecules},
	"extxyz":     copiedFormat(text.Molecules, "one chemical or extended XYZ file"),
	"lammpstrj":  lammpsDump,
	"lammpsdump": lammpsDump,
	"dump":       lammpsDump,
	"geojson":    {newEncoder: newGeoJSON, points: true, declares: hasText, native: json.Features(jsonMembers)},
	"las":        lasFormat(),
	"ply":        cloudFormat(ply.Format),
	"pcd":        cloudFormat(pcd.Format),
}

var lammpsDump = copiedFormat(lammps.Format, "one LAMMPS dump")

// copiedFormat returns a format that is written only from a source of its own, since no other has its atoms' types and its cell.
func copiedFormat(native decode.Format, source string) format {
	return format{points: true, text: true, native: native, onlyFrom: source}
}

func hasText(system decode.SystemID) bool { return system.Text != "" }

func lasFormat() format {
	f := cloudFormat(las.Format)
	f.declares = las.CanDeclare
	return f
}

const gzipSuffix = ".gz"

// FormatOf returns the name of an output's format, without any .gz: the given one, or else
// that of the path's extension. It is "" if there is neither, and need not be a known name.
func FormatOf(path, given string) string {
	if given != "" {
		return strings.TrimSuffix(strings.ToLower(given), gzipSuffix)
	}
	return strings.TrimPrefix(filepath.Ext(strings.TrimSuffix(strings.ToLower(path), gzipSuffix)), ".")
}

func isGzip(path, given string) bool {
	return strings.HasSuffix(strings.ToLower(path), gzipSuffix) || strings.HasSuffix(strings.ToLower(given), gzipSuffix)
}

// IsFormat reports whether a table can be written in a format of that name.
func IsFormat(name string) bool {
	_, known := formats[name]
	return known
}

// HoldsPoints reports whether each row in a format of that name needs a position.
func HoldsPoints(name string) bool { return formats[name].points }

// HoldsColours reports whether a format of that name has its own way to store colours and normals.
func HoldsColours(name string) bool { return formats[name].native.Create != nil && HoldsPoints(name) }

// HasShortNormals reports whether a computed normal belongs in 32 bits in a format of that name, as PCL's point types need.
func HasShortNormals(name string) bool { return name == "ply" || name == "pcd" }

func chooseFormat(path, name string, streams bool) (format, error) {
	if chosen, ok := formats[FormatOf(path, name)]; ok {
		return chosen, nil
	}
	known := slices.Sorted(maps.Keys(formats))
	switch {
	case FormatOf(path, name) == "laz":
		return format{}, sdk.Errorf(sdk.ErrInvalid, "LAZ is read but not written: write .las, which `laszip` can then compress")
	case name != "":
		return format{}, sdk.Errorf(sdk.ErrInvalid, "unknown output format %q: use one of %s", name, strings.Join(known, ", "))
	case streams:
		return formats["csv"], nil
	}
	return format{}, sdk.Errorf(sdk.ErrInvalid, "cannot tell which format to write to %s: end its name in one of .%s, or give %s",
		path, strings.Join(known, ", ."), setting.Format)
}

// cloud is the encoder of a format that brings its own writer.
type cloud struct{ decode.TableWriter }

func cloudFormat(native decode.Format) format {
	newEncoder := func(out sink, shape Shape) encoder {
		return cloud{native.Create(out, decode.Geometry{Axes: []int{0, 1, 2}[:shape.Axes], Degrees: shape.Degrees, System: shape.System})}
	}
	return format{newEncoder: newEncoder, patches: true, points: true, native: native, values: cloudValues}
}

func (cloud) begin(sdk.Table) error { return nil }

func (c cloud) rows(t sdk.Table) error { return function(c.Write).rows(t) }

func (c cloud) end() error { return c.End() }
