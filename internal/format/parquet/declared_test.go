package parquet_test

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	library "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/parquet"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
)

// written returns a file with small pages and row groups, so that reading crosses both.
func written[T any](rows []T, options ...library.WriterOption) string {
	var file bytes.Buffer
	options = append(options, library.MaxRowsPerRowGroup(70), library.PageBufferSize(256))
	if err := library.Write(&file, rows, options...); err != nil {
		panic(err)
	}
	return file.String()
}

// edited changes a file's footer, to say what the library cannot write.
func edited(file string, edit func(*format.FileMetaData)) string {
	end := len(file) - 8
	start := end - int(binary.LittleEndian.Uint32([]byte(file[end:])))
	var metadata format.FileMetaData
	if err := thrift.Unmarshal(new(thrift.CompactProtocol), []byte(file[start:end]), &metadata); err != nil {
		panic(err)
	}
	edit(&metadata)
	footer, err := thrift.Marshal(new(thrift.CompactProtocol), &metadata)
	if err != nil {
		panic(err)
	}
	return file[:start] + string(footer) + packed(uint32(len(footer))) + "PAR1"
}

// typed gives the file's last column a logical type.
func typed(file string, logical format.LogicalTypeValue) string {
	return edited(file, func(m *format.FileMetaData) { m.Schema[len(m.Schema)-1].LogicalType.Value = logical })
}

func packed(values ...any) string { return readtest.Packed(binary.LittleEndian, values...) }

func wkb(kind uint32, coords ...float64) []byte { return []byte(packed(uint8(1), kind, coords)) }

type feature struct {
	ID    int32  `parquet:"id"`
	Other []byte `parquet:"a,optional"`
	Shape []byte `parquet:"g,optional"`
}

func features(shapes ...[]byte) (rows []feature) {
	for i, shape := range shapes {
		rows = append(rows, feature{int32(i), wkb(1, 8, 9), shape})
	}
	return rows
}

// geo returns GeoParquet's metadata, given the members that describe the primary column.
func geo(members string) library.WriterOption {
	return library.KeyValueMetadata("geo", `{"primary_column":"g","columns":{"a":{"encoding":"WKB"},"g":{`+members+`}}}`)
}

// arrow returns an Arrow schema whose one field, g, has an extension type and a child.
func arrow(extension, metadata, child string) library.WriterOption {
	text := func(s string) string { return packed(uint32(len(s))) + s }
	// An object is an offset to its start, which for a table lies after its layout, and then its bytes.
	type object struct {
		start int
		bytes string
	}
	pointers := func(head string, objects []object) string {
		var tail string
		for i, o := range objects {
			head += packed(uint32(4*(len(objects)-i) + len(tail) + o.start))
			tail += o.bytes
		}
		return head + tail
	}
	table := func(slots ...object) object {
		vtable := packed(uint16(4+2*len(slots)), uint16(4+4*len(slots)))
		for i := range slots {
			vtable += packed(uint16(4 + 4*i))
		}
		return object{len(vtable), pointers(vtable+packed(int32(len(vtable))), slots)}
	}
	vector := func(items ...object) object { return object{0, pointers(packed(uint32(len(items))), items)} }
	word := func(s string) object { return object{0, text(s)} }
	var unused object
	pairs := vector(table(word("ARROW:extension:name"), word(extension)), table(word("ARROW:extension:metadata"), word(metadata)))
	field := table(word("g"), unused, unused, unused, unused, vector(table(word(child))), pairs)
	message := pointers("", []object{table(unused, unused, table(unused, vector(field)))})
	return library.KeyValueMetadata("ARROW:schema", base64.StdEncoding.EncodeToString([]byte("\xff\xff\xff\xff"+text(message))))
}

type listRow struct {
	ID   int32     `parquet:"id"`
	List []float32 `parquet:"g,list"`
}

type xyz struct {
	X float64 `parquet:"x"`
	Y float64 `parquet:"y"`
	Z float64 `parquet:"z"`
}

type nativeRow struct {
	Point *xyz `parquet:"g"`
}

type twoLists struct {
	A []float64 `parquet:"a"`
	B []float32 `parquet:"b,list"`
}

// outcome returns the sort of system and the declared coordinates, with NaN for invalid ones if skip is set; or the error.
func outcome(t *testing.T, file string, opts decode.Options) string {
	in, err := decode.OpenInput(t.Context(), "-", strings.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = in.Close() }()
	decoder, s, err := parquet.Format.Open(in, opts)
	switch {
	case err != nil:
		return err.Error()
	case s.Declared.BadGeometry != nil:
		return "refused: " + s.Declared.BadGeometry.Error()
	case s.Coords == nil:
		return "nothing declared"
	}
	chosen := decode.Selection{Coords: s.Coords, Weight: decode.NoField, Radius: decode.NoField, SkipInvalid: opts.SkipInvalid}
	batch := chosen.NewBatch()
	for {
		ready, _, err := decoder.Advance(&chosen)
		if err == nil {
			err = decoder.Take(&batch, ready)
		}
		if err == io.EOF {
			return fmt.Sprint([]string{"unknown", "geographic", "projected"}[s.Declared.CRS], s.Labels(s.Coords), batch.Points.Coords)
		}
		if err != nil {
			return err.Error()
		}
	}
}

var (
	flat    = features(wkb(1, 1, 2), wkb(1, 3, 4))
	line    = []byte(packed(uint8(1), uint32(2), uint32(2), []float64{0, 0, 1, 1}))
	triples = []listRow{{0, []float32{1, 2, 3}}}
)

var declarations = map[string]struct{ file, want string }{
	"default system": {written(flat, geo(`"encoding":"WKB"`)), "geographic[g.x g.y] [1 2 3 4]"},
	"null system":    {written(flat, geo(`"crs":null`)), "unknown[g.x g.y] [1 2 3 4]"},
	"projected":      {written(features(wkb(1001, 1, 2, 3)), geo(`"crs":{"type":"ProjectedCRS"}`)), "projected[g.x g.y g.z] [1 2 3]"},
	"measures":       {written(features(wkb(2001, 1, 2, 3)), geo(`"crs":"EPSG:3857"`)), "projected[g.x g.y] [1 2]"},
	"some heights":   {written(features(wkb(1001, 1, 2, 3), wkb(1, 4, 5)), geo("")), "geographic[g.x g.y] [1 2 4 5]"},
	"grads":          {written(flat, geo(`"crs":"EPSG:4807"`)), "refused: its reference system has angles that are not degrees"},
	"stated types":   {written(flat, geo(`"geometry_types":["Polygon"]`)), `refused: its column "g" holds Polygon`},
	"native lines":   {written(triples, geo(`"encoding":"linestring"`)), `refused: its column "g" holds linestring`},
	"found lines":    {written(features(nil, line), geo("")), "LineString"},
	"a later line":   {written(features(wkb(1, 1, 2), line), geo("")), "LineString"},
	"null":           {written(features(wkb(1, 1, 2), nil), geo("")), "row 1: the geometry is null"},
	"bad metadata":   {written(flat, geo("{")), "refused: its GeoParquet metadata is damaged"},
	"stale metadata": {written([]xyz{{}}, geo("")), "nothing declared"},

	"GEOMETRY":  {typed(written(flat), &format.GeometryType{}), "geographic[g.x g.y] [1 2 3 4]"},
	"srid":      {typed(written(flat), &format.GeometryType{CRS: "srid:5070"}), "projected[g.x g.y]"},
	"GEOGRAPHY": {typed(written(flat), &format.GeographyType{CRS: "other"}), "geographic[g.x g.y]"},
	"projjson": {
		typed(written(flat, library.KeyValueMetadata("k", `{"type":"ProjectedCRS"}`)), &format.GeometryType{CRS: "projjson:k"}),
		"projected[g.x g.y]",
	},

	"separated":   {written([]nativeRow{{&xyz{1, 2, 3}}}, geo(`"encoding":"point"`)), "geographic[g.x g.y g.z] [1 2 3]"},
	"interleaved": {written(triples, arrow("geoarrow.point", `{"crs":"OGC:CRS84"}`, "xyz")), "geographic[g.x g.y g.z] [1 2 3]"},
	"with m":      {written(triples, arrow("geoarrow.point", "", "xym")), "unknown[g.x g.y] [1 2]"},
	"Arrow's WKT": {written(features([]byte("POINT (1 2)")), arrow("geoarrow.wkt", "{}", "")), "unknown[g.x g.y] [1 2]"},

	"embedding": {written(triples), "unknown[g.0 g.1 g.2] [1 2 3]"},
	"ragged":    {written([]listRow{{0, []float32{1, 2}}, {1, []float32{1}}}), "row 1: the list has 1 values, but 2 are needed"},
	"two lists": {written([]twoLists{{[]float64{1}, []float32{2}}}), `refused: both "a" and "b"`},
	"beside a position": {written([]struct {
		Lat, Lon float64
		List     []float64
	}{{1, 2, []float64{3}}}), "nothing declared"},
	"tags beside features": {written([]struct {
		Mass float64
		Tags []int32
	}{{1, []int32{3}}}), "nothing declared"},

	"LZO": {
		edited(written(triples), func(m *format.FileMetaData) { m.RowGroups[0].Columns[1].MetaData.Codec = format.LZO }),
		`its column "g" uses LZO compression, which is valid`,
	},
	"LZO in an unused column": {
		edited(written(triples), func(m *format.FileMetaData) { m.RowGroups[0].Columns[0].MetaData.Codec = format.LZO }), "[1 2 3]",
	},
	"encrypted": {"PARE\x00\x00\x00\x00PARE", "it uses encryption"},
}

func TestWhatAFileDeclaresIsReported(t *testing.T) {
	for name, c := range declarations {
		if got := outcome(t, c.file, decode.Options{}); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestNullsAndOtherShapesAreInvalidRows(t *testing.T) {
	for _, file := range []string{
		written(features(nil, line, wkb(1, 1, 2)), geo("")),
		written([]listRow{{}, {}, {0, []float32{1, 2}}}),
	} {
		if got := outcome(t, file, decode.Options{SkipInvalid: true}); !strings.HasSuffix(got, "[NaN NaN NaN NaN 1 2]") {
			t.Error(got)
		}
	}
}

func TestDroppingOneListLeavesTheOther(t *testing.T) {
	if got := outcome(t, declarations["two lists"].file, decode.Options{Mentioned: []string{"a"}}); got != "unknown[b.0] [2]" {
		t.Error(got)
	}
}

func TestAnInterleavedGeometryCanBeNamedAsAList(t *testing.T) {
	got, err := readtest.FromStdin(t, declarations["with m"].file, read.Options{Cols: []string{"g.2"}, Keep: []string{"g"}})
	if err != nil || fmt.Sprint(got.Points.Coords, got.Kept) != "[3] [[[1,2,3]]]" {
		t.Errorf("got %v %v, %v", got.Points.Coords, got.Kept, err)
	}
}

func TestListsAreReadAcrossPagesAndRowGroups(t *testing.T) {
	var rows []listRow
	var all []float32
	for i := range 300 * 37 {
		all = append(all, float32(i))
	}
	for list := range slices.Chunk(all, 37) {
		rows = append(rows, listRow{List: list})
	}
	if got := outcome(t, written(rows), decode.Options{}); !strings.HasSuffix(got, fmt.Sprint(all)) {
		t.Errorf("got %.500s", got)
	}
}

func TestWholeRowGroupsAreSkipped(t *testing.T) {
	type plainRow struct{ X, Y float64 }
	var plain []plainRow
	var lists []listRow
	for i := range 200 {
		plain = append(plain, plainRow{float64(i), float64(-i)})
		lists = append(lists, listRow{List: []float32{float32(i), 0.5, float32(-i)}})
	}
	for _, content := range []string{written(plain), written(lists)} {
		readtest.WantSkips(t, content, map[int64]int64{69: 0, 70: 70, 199: 140, 300: 200})
	}
}

func TestHalvesUUIDsShapesAndListsAreKeptAsText(t *testing.T) {
	type row struct {
		UID   [16]byte `parquet:"uid,uuid"`
		Shape []byte
		List  []int32
		Half  [2]byte
	}
	file := typed(written([]row{{[16]byte{0: 0x12, 15: 0xab}, wkb(1, 0, 0), []int32{1, 2}, [2]byte{0, 0xc1}}}), &format.Float16Type{})
	got, err := readtest.FromStdin(t, file, read.Options{Cols: []string{"Half"}, Keep: readtest.List("uid,Shape,List,Half")})
	want := "[-2.5] [[12000000-0000-0000-0000-0000000000ab] [0101" + strings.Repeat("0", 38) + "] [[1,2]] [-2.5]]"
	if err != nil || fmt.Sprint(got.Points.Coords, got.Kept) != want {
		t.Errorf("got %v %v, %v", got.Points.Coords, got.Kept, err)
	}
}

func TestFirstCellsAreShown(t *testing.T) {
	in, err := decode.OpenInput(t.Context(), "-", strings.NewReader(written(features(make([][]byte, 150)...))))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = in.Close() }()
	_, s, err := parquet.Format.Open(in, decode.Options{})
	if err != nil {
		t.Fatal(err)
	}
	ids, shapes := s.Fields[0].Sample, s.Fields[1].Sample
	if len(ids) != decode.SampleRows || ids[99] != "99" || shapes[99] != fmt.Sprintf("%X", wkb(1, 8, 9)) {
		t.Errorf("got %v and %v", ids, shapes)
	}
}

func FuzzDeclarations(f *testing.F) {
	seeds := map[string]string{}
	for name, c := range declarations {
		seeds[name] = c.file
	}
	readtest.Fuzz(f, seeds)
}
