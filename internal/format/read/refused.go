package read

import (
	"bytes"
	"io"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/foreign"
	"github.com/geohost/geohost/internal/setting"
)

// refusedFormats are recognised only to say what to do with them.
var refusedFormats = []decode.Format{
	refused("it is a saved oracle, which can be only a SOURCE, and as a plain file", "\x89GEO"),
	refused("it is an E57 scan, which is not read; convert it to LAS, as with `pdal translate FILE out.las`", "ASTM-E57"),
	refused("it is a FITS file, which is not read; convert its table to CSV, as with astropy's "+
		"`Table.read(FILE).write('out.csv')`", "SIMPLE  = "),
	refused("it is an HDF5 file, which is not read; convert a dataset to .npy, as with h5py's "+
		"`numpy.save('out.npy', h5py.File(FILE)[NAME][:])`", "\x89HDF\r\n\x1a\n", "MATLAB 7.3 MAT"),
	refused("it is a GeoPackage or another SQLite database, which is not read; convert a layer to CSV, as with "+
		"`ogr2ogr -lco GEOMETRY=AS_XY out.csv FILE`, or to a shapefile, which keeps its CRS", "SQLite format 3\x00"),
	// The last of these starts each message of an Arrow stream.
	refused("it is an Arrow or Feather file, which is not read; convert it to Parquet, as with pandas' "+
		"`read_feather(FILE).to_parquet('out.parquet')`", "ARROW1\x00\x00", "FEA1\x00", "\xff\xff\xff\xff"),
	refused("it is compressed with xz, which is not read; unpack it, as with `xz -dc FILE | geohost ... -`", "\xfd7zXZ\x00"),
	refused("it is a 7z or RAR archive, which is not read; unpack it, as with `7z x FILE`", "7z\xbc\xaf\x27\x1c", "Rar!\x1a\x07"),
	decode.Refused(decode.Invalid("it is a tar archive, which is not read; unpack it with `tar -xf FILE`"), nil, []string{".tar"}),
	decode.Refused(refuseSpreadsheet("an old Excel workbook (.xls), or one with a password"), []string{"\xd0\xcf\x11\xe0"}, nil),
	// A sound file of these kinds is known by its first bytes, before its extension is asked.
	decode.Refused(decode.Invalid("it does not start as a zip archive does, though its extension calls for one; "+
		"if it is text, give %s", setting.InputFormat.To("csv")), nil, []string{".npz", ".xlsx", ".ods"}),
}

// refuseForeign refuses the formats that take more than their first bytes to tell from a table. It consumes no input.
func refuseForeign(in *decode.Input, extension string) error {
	start, err := io.ReadAll(io.LimitReader(in.Reader, foreign.HeadSize))
	if err != nil {
		return err
	}
	in.Reader = io.MultiReader(bytes.NewReader(start), in.Reader)
	return foreign.Refuse(start, extension)
}

func refused(why string, magic ...string) decode.Format {
	return decode.Refused(decode.Invalid("%s", why), magic, nil)
}

func refuseSpreadsheet(what string) error {
	return decode.Invalid("it is %s, which is not read; save it as .xlsx or as CSV, as with `libreoffice --headless --convert-to xlsx FILE`", what)
}
