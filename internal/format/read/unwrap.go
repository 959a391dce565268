package read

import (
	"github.com/geohost/geohost/internal/format/archive"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/npz"
	"github.com/geohost/geohost/internal/format/shapefile"
	"github.com/geohost/geohost/internal/format/xlsx"
)

// maxLayers bounds how deep archives and compression may be nested. It also stops an archive that holds itself.
const maxLayers = 4

// wrappers are the extensions of the containers that unwrap detects by itself, so naming one as the
// format has no effect.
var wrappers = []string{".gz", ".zst", ".bz2", ".zip", ".npz", ".xlsx", ".xlsm"}

// unwrap undoes compression and enters archives, until the input yields the data itself.
// If it comes to an archive whose members together are the data, it returns that format, and else nil.
func unwrap(in *decode.Input) (*decode.Format, error) {
	for range maxLayers + 1 {
		wasCompressed, err := in.Decompress()
		if err != nil {
			return nil, err
		}
		if wasCompressed {
			continue
		}
		if !archive.Starts(in.Head) {
			return nil, nil
		}
		if format, err := enterArchive(in); format != nil || err != nil {
			return format, err
		}
	}
	return nil, decode.Invalid("it is packed in more than the limit of %d layers; unpack it first", maxLayers)
}

// enterArchive opens a zip archive. If the archive is itself a format, such as .xlsx, it returns
// that format. Otherwise it makes the input yield the archive's data file.
func enterArchive(in *decode.Input) (*decode.Format, error) {
	a, err := archive.Open(in)
	switch {
	case err != nil:
		return nil, err
	case xlsx.Is(a):
		return xlsx.Format(a), nil
	case a.Has("xl/workbook.bin"):
		return nil, refuseSpreadsheet("a binary Excel workbook (.xlsb)")
	case a.Has("mimetype") && a.Has("content.xml"):
		return nil, refuseSpreadsheet("an OpenDocument file, such as an .ods spreadsheet")
	case in.Part == "" && npz.Is(a):
		return npz.Format(a), nil
	}
	member, err := a.Choose()
	if err != nil {
		return nil, err
	}
	return nil, a.Enter(member)
}

// Files returns the files that make up the data at path, which need not exist:
// the archive or workbook if the path goes on inside one, those of a folder or a glob, and a shapefile's sidecars.
func Files(path string) (files []string) {
	listed, _ := List(path) // Reading reports what is wrong with a set.
	for _, file := range listed {
		files = append(files, withSidecars(file)...)
	}
	return files
}

func withSidecars(path string) []string {
	file, _ := decode.SplitPath(path)
	files := []string{file}
	if _, extension := decode.Stem(file); extension == ".shp" {
		for _, sidecar := range shapefile.Sidecars {
			files = append(files, decode.SidecarPaths(file, sidecar)...)
		}
	}
	return files
}
