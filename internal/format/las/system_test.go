package las_test

import (
	"encoding/binary"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/las"
	"github.com/geohost/geohost/internal/format/readtest"
)

type vlr struct {
	owner    string
	id       uint16
	contents string
}

func packed(values ...any) string { return readtest.Packed(binary.LittleEndian, values...) }

// bytes returns the record with a length of the given type.
func (v vlr) bytes(length any) string {
	var owner [16]byte
	copy(owner[:], v.owner)
	return packed(uint16(0), owner, v.id, length, [32]byte{}) + v.contents
}

func wkt(text string) vlr { return vlr{"LASF_Projection", 2112, text + "\x00"} }

func geoKeys(keysAndValues ...uint16) vlr {
	contents := packed([]uint16{1, 1, 0, uint16(len(keysAndValues) / 2)})
	for pair := range slices.Chunk(keysAndValues, 2) {
		contents += packed([]uint16{pair[0], 0, 1, pair[1]})
	}
	return vlr{"LASF_Projection", 34735, contents}
}

// scan is a LAS 1.4 file with a point for each byte of flags.
type scan struct {
	format        uint8
	encoding      uint16
	before, after []vlr
	flags         []byte
}

func (s scan) bytes() string {
	const headerSize, recordSize = 375, 70
	var before, points, after string
	for _, v := range s.before {
		before += v.bytes(uint16(len(v.contents)))
	}
	for _, flags := range s.flags {
		points += packed([recordSize]byte{15: flags})
	}
	for _, v := range s.after {
		after += v.bytes(uint64(len(v.contents)))
	}
	h := las.Header{
		Signature: [4]byte([]byte("LASF")), Encoding: s.encoding, Major: 1, Minor: 4, Size: headerSize, VLRs: uint32(len(s.before)),
		PointsAt: uint32(headerSize + len(before)), Format: s.format, RecordSize: recordSize, Scale: [3]float64{1, 1, 1},
	}
	afterAt := uint64(h.PointsAt) + uint64(len(points))
	return packed(h, [56]byte{}, afterAt, uint32(len(s.after)), uint64(len(s.flags)), [120]byte{}) + before + points + after
}

func openPipe(t *testing.T, content string, kept ...string) (decode.Decoder, decode.Schema) {
	t.Helper()
	in, err := decode.OpenInput(t.Context(), "-", strings.NewReader(content))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = in.Close() })
	decoder, schema, err := las.Format.Open(in, decode.Options{Attributes: kept})
	if err != nil {
		t.Fatal(err)
	}
	return decoder, schema
}

const inDegrees = `GEOGCS["WGS 84",UNIT["degree",0.0174532925199433]]`

var systems = map[string]struct {
	scan
	crs      decode.CRS
	height   float64
	unusable bool
}{
	"none":           {},
	"keys":           {scan: scan{before: []vlr{{"other", 2112, "x"}, geoKeys(1024, 2, 2048, 4326)}}, crs: decode.Geographic},
	"keys with feet": {scan: scan{before: []vlr{geoKeys(1024, 2, 4099, 9002)}}, crs: decode.Geographic, height: 0.3048},
	"projected keys": {scan: scan{before: []vlr{geoKeys(1024, 1, 2048, 4326, 3072, 32610)}}, crs: decode.Projected},
	"grads":          {scan: scan{before: []vlr{geoKeys(1024, 2, 2054, 9105)}}, unusable: true},
	"WKT":            {scan: scan{before: []vlr{wkt(inDegrees)}}, crs: decode.Geographic},
	"extended WKT":   {scan: scan{after: []vlr{{"other", 1, "xyz"}, wkt(inDegrees)}, flags: []byte{0}}, crs: decode.Geographic},
	"keys count":     {scan: scan{before: []vlr{wkt(inDegrees), geoKeys(1024, 1)}}, crs: decode.Projected},
	"WKT counts":     {scan: scan{encoding: 16, before: []vlr{wkt(inDegrees), geoKeys(1024, 1)}}, crs: decode.Geographic},
	"empty WKT":      {scan: scan{encoding: 16, before: []vlr{wkt(""), geoKeys(1024, 2)}}, crs: decode.Geographic},
	"another's WKT":  {scan: scan{before: []vlr{{"other", 2112, inDegrees}}}},
}

func TestReferenceSystemIsReportedEvenFromAPipe(t *testing.T) {
	for name, want := range systems {
		_, schema := openPipe(t, want.bytes())
		got := schema.Declared
		if !got.Scan || got.CRS != want.crs || got.MetresPerHeight != want.height || (got.BadGeometry != nil) != want.unusable {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func omittedRows(t *testing.T, content string, kept ...string) []int {
	t.Helper()
	decoder, _ := openPipe(t, content, kept...)
	chosen := decode.Selection{Coords: []int{0}, Weight: decode.NoField, Radius: decode.NoField}
	batch := chosen.NewBatch()
	ready, _, err := decoder.Advance(&chosen)
	if err != nil || decoder.Take(&batch, ready) != nil {
		t.Fatal(err)
	}
	rows, _ := decoder.(decode.Omitter).Omitted()
	if _, _, err := decoder.Advance(&chosen); err != io.EOF {
		t.Fatal(err)
	}
	return rows
}

func TestWithheldPointsAreOmittedInEveryFormat(t *testing.T) {
	for format := range uint8(11) {
		content := scan{format: format, flags: []byte{0, 0x80, 0x04, 0x7b, 0xff}}.bytes()
		want := []int{1, 4}
		if format >= 6 {
			want = []int{2, 4}
		}
		if got := omittedRows(t, content); !slices.Equal(got, want) {
			t.Errorf("format %d: omitted %v, want %v", format, got, want)
		}
		if got := omittedRows(t, content, "withheld"); got != nil {
			t.Errorf("format %d: omitted %v although the flag was asked for", format, got)
		}
	}
	firstVersion := strings.Replace(sameTable["LAS"], "\x01\x02", "\x01\x00", 1)
	if got := omittedRows(t, firstVersion[:len(firstVersion)-5]+"\xff\x00\x00\x00\x00"); got != nil {
		t.Errorf("omitted %v from LAS 1.0, which has no flags", got)
	}
}

func FuzzSystems(f *testing.F) {
	seeds := map[string]string{}
	for name, system := range systems {
		system.flags = []byte{0, 0xff}
		seeds[name] = system.bytes()
	}
	readtest.Fuzz(f, seeds)
}
