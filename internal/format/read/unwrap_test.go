package read_test

import (
	"archive/zip"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
)

const (
	packedCSV = "x,y\n1.5,-2\n3,4\n"
	// packedBzip2 is packedCSV in bzip2, which Go cannot write.
	packedBzip2 = "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\x80\x3e\x68\x62\x00\x00\x06\xd8\x80\x00\x10\x00\x07\x3e\x00\x00\x60\x20\x00\x22\x00\x31\x08\x06\x9a\x68\x5a\x09\x5c\x81\x8a\x53\x3e\x2e\xe4\x8a\x70\xa1\x21\x00\x7c\xd0\xc4"
)

func inZstd(text string) string {
	w, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1))
	return string(w.EncodeAll([]byte(text), nil))
}

// rawArchive returns an archive of one member, whose header need not be true.
func rawArchive(header zip.FileHeader, content string) string {
	var out strings.Builder
	w := zip.NewWriter(&out)
	header.Name, header.CompressedSize64 = "a.csv", uint64(len(content))
	member, _ := w.CreateRaw(&header)
	_, _ = io.WriteString(member, content)
	_ = w.Close()
	return out.String()
}

func packedForms() map[string]string {
	matrix := readtest.NPYFile("<f8", false, "2, 2", []float64{1.5, -2, 3, 4})
	return map[string]string{
		"zstd":           inZstd(packedCSV),
		"pzstd":          "\x50\x2a\x4d\x18\x01\x00\x00\x00." + inZstd(packedCSV[:7]) + inZstd(packedCSV[7:]),
		"bzip2":          packedBzip2,
		"like bzip2":     "BZh9,b\n1.5,-2\n3,4\n",
		"zstd of npy":    inZstd(matrix),
		"zip of npy":     readtest.Archive("arr_0.npy", matrix),
		"zip from a Mac": readtest.Archive("d/", "", "d/a.csv", packedCSV, "__MACOSX/d/._a.csv", "\x00", "d/.DS_Store", "\x00"),
		"zip with notes": readtest.Archive("README.txt", "1,2", "LICENSE", "3", "a.VERSION.txt", "5.1", "about.pdf", "", "a.txt", packedCSV),
		"four layers":    inZstd(readtest.Archive("in.zip", readtest.Archive("a.csv.gz", readtest.Zipped(packedCSV)))),
		"zip by zstd":    rawArchive(zip.FileHeader{Method: 93, UncompressedSize64: uint64(len(packedCSV))}, inZstd(packedCSV)),
		"zip by bzip2":   rawArchive(zip.FileHeader{Method: 12, UncompressedSize64: uint64(len(packedCSV))}, packedBzip2),
	}
}

func TestPackedFormsLeaveNoTemporaryFile(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	readtest.WantSameTable(t, packedForms(), read.Options{})
	readtest.WantTruncationRefused(t, inZstd(packedCSV), packedBzip2, readtest.Archive("a.csv", packedCSV))
	if left, err := os.ReadDir(dir); err != nil || len(left) > 0 {
		t.Errorf("left %v, %v", left, err)
	}
}

func TestTheInnerExtensionCounts(t *testing.T) {
	const scan = "1 2 3 9 9 9\n"
	for name, content := range map[string]string{
		"a.XYZ.ZST": inZstd(scan), "a.xyz.gz.zst": inZstd(readtest.Zipped(scan)), "a.zip": readtest.Archive("b.xyz.zst", inZstd(scan)),
	} {
		got, _, err := readtest.Load(t, content, read.Options{Path: name})
		if err != nil || !slices.Equal(got.Points.Coords, []float64{1, 2, 3}) {
			t.Errorf("%s: got %v, %v", name, got.Points, err)
		}
	}
}

func TestAPathGoesOnInsideAnArchive(t *testing.T) {
	path := readtest.TempFile(t, "a.zip", readtest.Archive("d/a.csv", "1\n", "in.zip", readtest.Archive("b.csv", "2\n", "c.csv", "3\n")))
	for part, want := range map[string]float64{"/d/a.csv": 1, "/in.zip/c.csv": 3} {
		got, _, err := readtest.LoadPath(t, read.Options{Path: path + part})
		if err != nil || !slices.Equal(got.Points.Coords, []float64{want}) {
			t.Errorf("%s: got %v, %v", part, got.Points, err)
		}
		if files := read.Files(path + part); !slices.Equal(files, []string{path}) {
			t.Errorf("%s is made of %v", part, files)
		}
	}
	for part, message := range map[string]string{
		"": "2 data files (d/a.csv, in.zip)", "/in.zip": "a.zip/in.zip/b.csv", "/e.csv": `no member "e.csv"`, "/d/a.csv/more": `no part "more"`,
	} {
		_, _, err := readtest.LoadPath(t, read.Options{Path: path + part})
		readtest.WantInvalid(t, err, message)
	}
}

func TestBadArchives(t *testing.T) {
	deep := packedCSV
	for range 5 {
		deep = readtest.Zipped(deep)
	}
	readtest.WantRefused(t, map[string]string{
		deep:                              "limit of 4 layers",
		readtest.Archive():                "archive is empty",
		readtest.Archive("README.md", ""): "only README.md",
		readtest.Archive("a.csv", "1", "a.csv", "2"):                             "two files named a.csv",
		rawArchive(zip.FileHeader{Flags: 1}, ""):                                 "password",
		rawArchive(zip.FileHeader{Method: 9}, ""):                                "zip method 9",
		rawArchive(zip.FileHeader{UncompressedSize64: 1 << 40}, "1\n"):           "expands to more than",
		rawArchive(zip.FileHeader{UncompressedSize64: 2, CRC32: 1}, "1\n"):       "checksum",
		"\x28\xb5\x2f\xfd\x00\xa8\x01\x00\x00":                                   "zstd window",
		inZstd(strings.Repeat(inZstd(strings.Repeat("\x93NUMPY  ", 1<<20)), 40)): "expands to more than",
	})
}

func TestFormatsThatAreOnlyRecognised(t *testing.T) {
	readtest.WantRefused(t, map[string]string{
		"ASTM-E57\x01\x00":                  "pdal translate",
		"SIMPLE  =                    T":    "FITS",
		readtest.Zipped("SIMPLE  =      T"): "FITS",
		"\x89HDF\r\n\x1a\n\x00":             "h5py",
		"SQLite format 3\x00\x10":           "GeoPackage",
		"ARROW1\x00\x00\xff":                "Arrow",
		"\xff\xff\xff\xff\x78\x00\x00\x00":  "Arrow",
		"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1":  "(.xls)",
		"\xfd7zXZ\x00":                      "xz",
		readtest.Archive("mimetype", "application/vnd.oasis.opendocument.spreadsheet", "content.xml", ""): ".ods",
	})
}

func FuzzUnwrap(f *testing.F) { readtest.Fuzz(f, packedForms()) }
