package cells_test

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/twpayne/go-geom"
	"github.com/twpayne/go-geom/encoding/ewkb"
	"github.com/twpayne/go-geom/encoding/wkb"

	"github.com/geohost/geohost/internal/format/cells"
)

const hexPoint = "0101000000000000000000F03F00000000000000C0"

func TestPoints(t *testing.T) {
	for want, forms := range map[cells.Position][]string{
		{X: 1, Y: -2}: {
			"POINT (1 -2)", "point(1 -2)", " Point ( 1.0\t-2. ) ", "POINT (1e0 -0.2E+1)", "POINT (+1 -2)", "POINT M (1 -2 9)", "POINTM(1 -2 9)",
			"MULTIPOINT (1 -2)", "MULTIPOINT ((1 -2))", hexPoint, `\x` + strings.ToLower(hexPoint), "0x" + hexPoint,
		},
		{X: 1, Y: -2, Z: 3, HasZ: true}: {"POINT Z (1 -2 3)", "POINTZ(1 -2 3)", "POINT (1 -2 3)", "POINT ZM (1 -2 3 9)", "POINT(1 -2 3 9)", "MultiPointZ ((1 -2 3))"},
		{X: 1, Y: -2, SRID: 4326}: {
			"SRID=4326;POINT(1 -2)", "srid=4326; POINT (1 -2)", `{"type":"Point","coordinates":[1,-2]}`,
			`{"coordinates":[[1,-2]],"type":"MultiPoint"}`, `{'type': 'Point', 'coordinates': (1.0, -2.0)}`,
			`{"type":"Feature","geometry":{"type":"Point","coordinates":[1,-2,null]}}`,
		},
		{X: 1, Y: -2, Z: 3, HasZ: true, SRID: 3857}: {
			`{"type":"Point","crs":{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::3857"}},"coordinates":[1,-2,3]}`,
		},
	} {
		for _, form := range forms {
			if got, err := cells.Point(form); err != nil || got != want || !cells.IsGeometry(form) {
				t.Errorf("%s: got %+v, %v", form, got, err)
			}
		}
	}
}

func TestGeometriesThatGiveNoPoint(t *testing.T) {
	for cause, forms := range map[string][]string{
		"empty": {
			"POINT EMPTY", "point z empty", "MULTIPOINT (EMPTY)", "POLYGON EMPTY", "010400000000000000",
			"0101000000000000000000F87F000000000000F87F", `{"type":"Point","coordinates":[]}`, `{"type":"Feature","geometry":null}`,
		},
		"a LineString":         {"LINESTRING (0 0, 1 1)", `{"type":"LineString","coordinates":[[0,0],[1,1]]}`},
		"a MultiPolygon":       {"SRID=4326;MULTIPOLYGON Z (((0 0 0, 1 1 0, 1 0 0, 0 0 0)))"},
		"a MultiPoint":         {"MULTIPOINT (0 0, 1 1)", `{"type":"MultiPoint","coordinates":[[0,0],[1,1]]}`},
		"a GeometryCollection": {"GEOMETRYCOLLECTION (POINT (0 0))", `{"type":"GeometryCollection","geometries":[{}]}`},
		"valid WKT":            {"POINT (1)", "POINT (1, 2)", "POINT (1 2", "POINT (1 2) x", "POINT Z (1 2)", "POINT (1e999 0)", "POINT (1-2)", "POINT (1.2.3)"},
		"two or more":          {`{"type":"Point","coordinates":[1]}`, `{"type":"Point","coordinates":[null,1]}`},
		"not finite":           {"0101000000000000000000F07F0000000000000000"},
	} {
		for _, form := range forms {
			if got, err := cells.Point(form); err == nil || !strings.Contains(err.Error(), cause) || !cells.IsGeometry(form) {
				t.Errorf("%s: got %+v, %v, want an error with %q", form, got, err, cause)
			}
		}
	}
}

func TestWhatIsNoGeometry(t *testing.T) {
	for _, text := range []string{
		"", "0", "0.5", "0000000001", "Point", "Point Reyes", "Triangle (Virginia)", "empty", "(1 2)", "{}", `{"type":"Point"}`,
		hexPoint[:40], hexPoint + "00", "0102000000FFFFFFFF00000000", "0104000000010000000104000000",
	} {
		if cells.IsGeometry(text) {
			t.Errorf("%q is taken for a geometry", text)
		}
	}
}

func TestWKBFromAnotherWriter(t *testing.T) {
	for _, layout := range []geom.Layout{geom.XY, geom.XYZ, geom.XYM, geom.XYZM} {
		coords := []float64{1, -2, 3, 4}[:layout.Stride()]
		want := cells.Position{X: 1, Y: -2}
		if layout.ZIndex() >= 0 {
			want.Z, want.HasZ = 3, true
		}
		for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
			for _, point := range []geom.T{geom.NewPointFlat(layout, coords).SetSRID(4326), geom.NewMultiPointFlat(layout, coords).SetSRID(4326)} {
				iso, isoErr := wkb.Marshal(point, order)
				extended, extendedErr := ewkb.Marshal(point, order)
				if err := errors.Join(isoErr, extendedErr); err != nil {
					t.Fatal(err)
				}
				for srid, data := range map[int][]byte{0: iso, 4326: extended} {
					want.SRID = srid
					if got, err := cells.WKB(data); err != nil || got != want {
						t.Errorf("%x: got %+v, %v", data, got, err)
					}
					for size := range data {
						if _, err := cells.WKB(data[:size]); err == nil {
							t.Errorf("%x is read though cut to %d bytes", data, size)
						}
					}
				}
			}
		}
	}
}

func TestWKBNamesOtherTypes(t *testing.T) {
	data, err := wkb.Marshal(geom.NewLineStringFlat(geom.XY, []float64{0, 0, 1, 1}), binary.LittleEndian)
	if err != nil {
		t.Fatal(err)
	}
	_, err = cells.Point(hex.EncodeToString(data))
	if other, ok := errors.AsType[*cells.TypeError](err); !ok || other.Type != "LineString" {
		t.Errorf("got %v", err)
	}
}

func FuzzPoint(f *testing.F) {
	for _, seed := range []string{"SRID=1;POINT ZM (1 2 3 4)", "MULTIPOINT M ((1 2 3))", hexPoint, `{"type":"MultiPoint","coordinates":[[1,2]]}`, "\x01\x04\x00\x00\x00\x01\x00\x00\x00"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		check := func(p cells.Position, err error) {
			for _, value := range []float64{p.X, p.Y, p.Z} {
				if math.IsNaN(value) || math.IsInf(value, 0) || err != nil && value != 0 {
					t.Errorf("got %+v, %v", p, err)
				}
			}
		}
		check(cells.Point(text))
		check(cells.WKB([]byte(text)))
	})
}
