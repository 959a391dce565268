package las_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/las"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
	"github.com/geohost/geohost/sdk"
)

var xyz = decode.Geometry{Axes: []int{0, 1, 2}}

// rawFile reads a file by the offsets in the specification.
type rawFile string

func (f rawFile) uint(at, size int) int {
	return int(binary.LittleEndian.Uint64(append([]byte(f[at:at+size]), make([]byte, 8)...)))
}

func (f rawFile) float(at int) float64 {
	return math.Float64frombits(binary.LittleEndian.Uint64([]byte(f[at : at+8])))
}

func (f rawFile) record(i int) rawFile { return f[f.uint(96, 4)+i*f.uint(105, 2):][:f.uint(105, 2)] }

func (f rawFile) wantSummary(t *testing.T, count int) {
	t.Helper()
	format, byReturn := f.uint(104, 1), [16]int{}
	var coords [3][]float64
	for i := range count {
		mask := map[bool]int{true: 7, false: 15}[format < 6]
		byReturn[f.record(i).uint(14, 1)&mask]++
		for axis := range coords {
			steps := float64(int32(f.record(i).uint(4*axis, 4)))
			coords[axis] = append(coords[axis], float64(steps*f.float(131+8*axis))+f.float(155+8*axis))
		}
	}
	byReturn[0] = count
	for i, want := range byReturn {
		if f[25] == 4 && f.uint(247+8*i, 8) != want {
			t.Errorf("count %d is %d, want %d", i, f.uint(247+8*i, 8), want)
		}
		if format >= 6 {
			want = 0
		}
		if i <= 5 && f.uint(107+4*i, 4) != want {
			t.Errorf("legacy count %d is %d, want %d", i, f.uint(107+4*i, 4), want)
		}
	}
	for axis, values := range coords {
		if count > 0 && (f.float(179+16*axis) != slices.Max(values) || f.float(187+16*axis) != slices.Min(values)) {
			t.Errorf("the bounds of axis %d are wrong", axis)
		}
	}
}

// randomFile has 20 random records with spare bytes, a VLR, padding and, in LAS 1.4, an extended VLR.
func randomFile(minor, format uint8, spare int, extended string) rawFile {
	const count = 20
	size := map[uint8]int{2: 227, 3: 235, 4: 375}[minor]
	recordSize := []int{20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67}[format] + spare
	vlr := fmt.Sprintf("\x00\x00%-16s\x07\x00\x03\x00%32sabc\xdd\xcc", "someone", "")
	file := make([]byte, size)
	copy(file, readtest.Packed(binary.LittleEndian, las.Header{
		Signature: [4]byte([]byte("LASF")), Major: 1, Minor: minor, Size: uint16(size), PointsAt: uint32(size + len(vlr)), VLRs: 1,
		Format: format, RecordSize: uint16(recordSize), LegacyCount: count, Scale: [3]float64{0.01, -0.5, 1}, Offset: [3]float64{7, 8, 9}}))
	points := make([]byte, count*recordSize)
	_, _ = rand.NewChaCha8([32]byte{format}).Read(points)
	for i := range count {
		points[i*recordSize+15] &^= 0x84 // None is withheld.
	}
	file = append(append(file, vlr...), points...)
	if minor == 4 {
		copy(file[235:], readtest.Packed(binary.LittleEndian, uint64(len(file)), uint32(1)))
		file = append(file, extended...)
	}
	return rawFile(file)
}

func extendedVLR(owner string, id uint16, contents string) string {
	var name [16]byte
	copy(name[:], owner)
	return readtest.Packed(binary.LittleEndian, uint16(0), name, id, uint64(len(contents)), [32]byte{}) + contents
}

func TestCopiedRecordsKeepTheirBytes(t *testing.T) {
	rows, tail := []int64{1, 4, 4, 18}, extendedVLR("someone", 9, "the end")
	first := sdk.Table{{Name: "score", Cells: sdk.Floats{0.1, 2, 0, -4}, Absent: []bool{false, false, true, false}}}
	second := sdk.Table{{Name: "id", Cells: sdk.Ints{1<<60 + 1, -1, 0, 3}}}
	for format := range uint8(11) {
		for _, spare := range []int{0, 300} {
			source := randomFile(min(2+format/3, 4), format, spare, tail)
			bare := readtest.Copy(t, las.Format, string(source), rows, nil).Content
			once := readtest.Copy(t, las.Format, string(source), rows, first).Content
			twice := readtest.Copy(t, las.Format, once, []int64{0, 1, 2, 3}, second).Content
			for _, got := range []rawFile{rawFile(bare), rawFile(once), rawFile(twice)} {
				got.wantSummary(t, len(rows))
				for i, row := range rows {
					if !strings.HasPrefix(string(got.record(i)), string(source.record(int(row)))) {
						t.Errorf("format %d: record %d changed", format, row)
					}
				}
				size := source.uint(94, 2)
				if got[:96] != source[:96] || got[131:179] != source[131:179] || got[size:][:57] != source[size:][:57] {
					t.Errorf("format %d: the header or the VLR changed", format)
				}
				if got[25] == 4 && string(got[got.uint(235, 8):]) != tail {
					t.Errorf("format %d: the extended VLR is lost", format)
				}
			}
			readtest.WantColumns(t, twice, map[string]string{"score": "0.1,2,NaN,-4", "id": "1152921504606846977,-1,0,3"})
			rawFile(readtest.Copy(t, las.Format, string(source), nil, nil).Content).wantSummary(t, 0)
		}
	}
}

func TestExtraBytesInAnExtendedVLRAreJoined(t *testing.T) {
	descriptor := make([]byte, 192)
	copy(descriptor[2:], "\x04\x19height") // a short with no-data, a scale and an offset
	copy(descriptor[40:], readtest.Packed(binary.LittleEndian, int64(-1)))
	copy(descriptor[112:], readtest.Packed(binary.LittleEndian, 0.5, 0.0, 0.0, 10.0))
	source := randomFile(4, 6, 2, extendedVLR("LASF_Spec", 4, string(descriptor)))
	content := []byte(source)
	copy(content[source.uint(96, 4)+30:], "\xfd\xff")
	copy(content[source.uint(96, 4)+62:], "\xff\xff")
	long := strings.Repeat("n", 32)
	got := readtest.Copy(t, las.Format, string(content), []int64{0, 1}, sdk.Table{
		{Name: long + "a", Cells: sdk.Bools{true, false}}, {Name: long + "b", Cells: sdk.Ints{5, 6}}})
	readtest.WantColumns(t, got.Content, map[string]string{"height": "8.5,", long: "1,0", long[2:] + "_2": "5,6"})
	got.WantNotes(t, long+"a", long+"b")
}

func TestStandardAttributesAreColumns(t *testing.T) {
	source := randomFile(2, 3, 0, "")
	content := []byte(source)
	copy(content[source.uint(96, 4)+12:], readtest.Packed(binary.LittleEndian,
		uint16(300), uint8(0b01_011_010), uint8(0b010_00110), int8(-12), uint8(9), uint16(77), 1.25, []uint16{1, 2, 65535}))
	want := map[string]string{
		"intensity": "300", "return_number": "2", "number_of_returns": "3", "scan_direction_flag": "1", "edge_of_flight_line": "0",
		"classification": "6", "synthetic": "0", "key_point": "1", "scan_angle": "-12", "user_data": "9", "point_source_id": "77",
		"gps_time": "1.25", "red": "1", "green": "2", "blue": "65535",
	}
	readtest.WantColumns(t, readtest.Copy(t, las.Format, string(content), []int64{0}, nil).Content, want)

	table := sdk.Table{{Name: "a", Cells: sdk.Floats{1}}, {Name: "b", Cells: sdk.Floats{2}}}
	for name, cell := range want {
		table = append(table, sdk.Column{Name: name, Cells: sdk.Strings{cell}})
	}
	got := readtest.Create(t, las.Format, decode.Geometry{Axes: []int{0, 1}}, table).Content
	readtest.WantColumns(t, got, want)
	record := readtest.Packed(binary.LittleEndian,
		uint16(300), []uint8{0x32, 0b0100_0010, 6, 9}, int16(-2000), uint16(77), 1.25, []uint16{1, 2, 65535})
	if got[104] != 7 || string(rawFile(got).record(0)[12:]) != record {
		t.Errorf("format %d has the record %x, want 7 and %x", got[104], rawFile(got).record(0)[12:], record)
	}
}

func TestWhatFitsNoStandardAttributeIsKeptOrNoted(t *testing.T) {
	zero := sdk.Floats{0, 0}
	got := readtest.Create(t, las.Format, xyz, sdk.Table{{Name: "x", Cells: zero}, {Name: "y", Cells: zero}, {Name: "z", Cells: zero},
		{Name: "intensity", Cells: sdk.Floats{0.5, 1}}, {Name: "label", Cells: sdk.Strings{"1", "oak"}}})
	readtest.WantColumns(t, got.Content, map[string]string{"intensity_": "0.5,1"})
	got.WantNotes(t, `"intensity_"`, "left out: label")
}

func TestTheScaleLosesNothingOrSaysSo(t *testing.T) {
	for _, c := range []struct {
		values sdk.Floats
		slack  float64
	}{
		{sdk.Floats{0, 0}, 0}, {sdk.Floats{637012.24, 4849028.31, 5}, 0}, {sdk.Floats{5400000.0001, 5400321.1234}, 0},
		{sdk.Floats{-179.1234567, 179.7654321}, 0}, {sdk.Floats{1e-20, -3.5e-19}, 0}, {sdk.Floats{math.Pi, math.Pi}, 0},
		{sdk.Floats{math.Pi, -1}, 5e-10}, {sdk.Floats{1e3 + math.Pi, 1e3}, 5e-10}, {sdk.Floats{1, 3e12}, 500},
		{sdk.Floats{-1.23456789012345e300, 1e300}, 1e291},
	} {
		got := readtest.Create(t, las.Format, xyz, sdk.Table{{Name: "x", Cells: c.values}, {Name: "y", Cells: c.values}, {Name: "z", Cells: c.values}})
		file := rawFile(got.Content)
		file.wantSummary(t, len(c.values))
		for i, want := range c.values {
			x := float64(float64(int32(file.record(i).uint(0, 4)))*file.float(131)) + file.float(155)
			if math.Abs(x-want) > c.slack+float64(1e-15*max(slices.Max(c.values), -slices.Min(c.values))) {
				t.Errorf("%v became %v", want, x)
			}
		}
		if strings.Contains(got.Notes, "rounded") != (c.slack > 0) {
			t.Errorf("%v: the notes are %q", c.values, got.Notes)
		}
	}
}

func TestDegreesAreDeclared(t *testing.T) {
	got := readtest.Create(t, las.Format, decode.Geometry{Axes: []int{1, 0}, Degrees: true},
		sdk.Table{{Name: "lat", Cells: sdk.Floats{0}}, {Name: "lon", Cells: sdk.Floats{90}}})
	batch, err := readtest.FromStdin(t, got.Content, read.Options{})
	if err != nil || math.Abs(batch.Points.Coords[1]-6378137) > 1e-6 {
		t.Errorf("got %v, %v; want a point on the equator", batch.Points, err)
	}
}

func FuzzCopy(f *testing.F) {
	f.Add(string(randomFile(4, 6, 2, extendedVLR("LASF_Spec", 4, strings.Repeat("\x01", 192)))))
	f.Fuzz(func(t *testing.T, content string) {
		got, err := readtest.TryCopy(t, las.Format, content, []int64{0}, sdk.Table{{Name: "score", Cells: sdk.Floats{1}}})
		if err == nil && got.Content != "" {
			source := rawFile(content).record(0)
			if rawFile(got.Content).record(0)[:len(source)] != source {
				t.Error("the record changed")
			}
		}
	})
}
