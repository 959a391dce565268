package las_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/las"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
	"github.com/geohost/geohost/sdk"
)

// fileAt returns a file with a point of each class in flags, whose x is the offset.
func fileAt(offset, scale float64, flags ...byte) string {
	const scaleAt, offsetAt = 131, 155
	content := []byte(scan{flags: flags, before: []vlr{geoKeys(1024, 1, 3072, 32610)}}.bytes())
	copy(content[scaleAt:], packed(scale))
	copy(content[offsetAt:], packed(offset))
	return string(content)
}

func folderOf(t *testing.T, contents ...string) string {
	t.Helper()
	folder := t.TempDir()
	for i, content := range contents {
		if err := os.WriteFile(filepath.Join(folder, string(rune('a'+i))+".las"), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func join(t *testing.T, rows []int64, contents ...string) (string, error) {
	t.Helper()
	set, err := read.OpenRows(t.Context(), read.Options{Path: folderOf(t, contents...)})
	if err != nil {
		t.Fatal(err)
	}
	defer set.Close()
	out, err := os.Create(filepath.Join(t.TempDir(), "out.las"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = out.Close() }()
	copier, err := set.Copier(t.Context(), las.Format, out)
	if err == nil {
		err = copier.Copy(rows, sdk.Table{})
	}
	if err == nil {
		err = copier.End()
	}
	content, _ := os.ReadFile(out.Name())
	return string(content), err
}

func TestFilesAreJoinedOnTheFirstOnesGrid(t *testing.T) {
	content, err := join(t, []int64{1, 4, 4, 5}, fileAt(100, 0.5, 1, 2), fileAt(0, 1), fileAt(7, 0.5, 3, 4), fileAt(-20.5, 0.5, 5, 6))
	if err != nil {
		t.Fatal(err)
	}
	readtest.WantColumns(t, content, map[string]string{"x": "100,-20.5,-20.5,-20.5", "classification": "2,5,5,6"})
	if _, schema := openPipe(t, content); schema.Declared.CRS != decode.Projected || schema.Declared.System.Code != 32610 {
		t.Errorf("the output declares %+v", schema.Declared)
	}
}

func TestFilesThatOneFileCannotHoldAreRefusedByName(t *testing.T) {
	for why, other := range map[string]string{"scales": fileAt(0, 0.25, 1), "one grid": fileAt(0.1, 0.5, 1), "32 bits": fileAt(2e9, 0.5, 1)} {
		_, err := join(t, []int64{0, 1}, fileAt(0, 0.5, 1), other)
		if err == nil || !strings.Contains(err.Error(), why) || !strings.Contains(err.Error(), "b.las and ") {
			t.Errorf("%s: got %v", why, err)
		}
	}
}

func TestFilesMustShareTheirSystem(t *testing.T) {
	zone := func(meridian, code string) vlr {
		return wkt(`PROJCS["UTM",GEOGCS["WGS 84"],PARAMETER["central_meridian",` + meridian + `],UNIT["metre",1]` + code + `]`)
	}
	keys, coded := geoKeys(1024, 1, 3072, 32610), zone("-123", `,AUTHORITY["EPSG","32610"]`)
	for name, c := range map[string]struct {
		a, b   []vlr
		metric string
		agree  bool
	}{
		"one code in two forms":    {a: []vlr{keys}, b: []vlr{coded}, agree: true},
		"one definition":           {a: []vlr{coded}, b: []vlr{zone("-123.0", "")}, agree: true},
		"two codes":                {a: []vlr{keys}, b: []vlr{geoKeys(1024, 1, 3072, 32611)}, metric: "euclidean"},
		"two definitions":          {a: []vlr{coded}, b: []vlr{zone("-117", "")}},
		"two units of height":      {a: []vlr{geoKeys(1024, 1, 4099, 9001)}, b: []vlr{geoKeys(1024, 1, 4099, 9002)}},
		"degrees and lengths":      {a: []vlr{keys}, b: []vlr{wkt(inDegrees)}},
		"a code and a definition":  {a: []vlr{keys}, b: []vlr{zone("-123", "")}},
		"the same, vouched for":    {a: []vlr{keys}, b: []vlr{zone("-123", "")}, metric: "euclidean", agree: true},
		"one without":              {a: []vlr{keys}},
		"one without, vouched for": {a: []vlr{keys}, metric: "euclidean", agree: true},
	} {
		folder := folderOf(t, scan{before: c.a, flags: []byte{1}}.bytes(), scan{before: c.b, flags: []byte{1}}.bytes())
		_, _, err := readtest.LoadPath(t, read.Options{Path: folder, Metric: c.metric})
		if c.agree != (err == nil) || err != nil && !strings.Contains(err.Error(), "b.las has") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
