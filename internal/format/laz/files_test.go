package laz_test

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/las"
	"github.com/geohost/geohost/internal/format/laz"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
	"github.com/geohost/geohost/sdk"
)

var few = [][4]int32{{3, -4, 0, 7}, {6, 8, 1, 9}, {-2, 0, 2, 65535}, {1000000, 8, 3, 0}, {0, 0, 4, 1}}

// The places of the point format, and of the version of the first item, in a file of fixed chunks.
const formatAt, layoutAt, itemVersionAt = 104, 375 + 54, 375 + 54 + 38

func changed(content string, at int, value byte) string {
	return content[:at] + string([]byte{value}) + content[at+1:]
}

func TestFilesAreReadFromAPipe(t *testing.T) {
	columns := map[string]string{"x": "1.5,3,-1,500000,0", "z": "0,0.5,1,1.5,2", "classification": "2,2,2,2,2"}
	readtest.WantColumns(t, laz.File(0, few, []int{2, 2, 1}, false), columns)
	columns["intensity"], columns["gps_time"] = "7,9,65535,0,1", "12.5,12.5,12.5,12.5,12.5"
	readtest.WantColumns(t, laz.File(6, few, []int{1, 4}, true), columns)
}

func TestAChunkSizeOfZeroMeansVariable(t *testing.T) {
	for _, format := range []uint8{0, 6} {
		before, after, found := strings.Cut(laz.File(format, few, []int{1, 4}, true), "\xff\xff\xff\xff")
		if !found {
			t.Fatal("the file does not declare variable chunks")
		}
		readtest.WantColumns(t, before+"\x00\x00\x00\x00"+after, map[string]string{"x": "1.5,3,-1,500000,0"})
	}
}

func TestWholeChunksAreSkipped(t *testing.T) {
	readtest.WantSkips(t, laz.File(0, few, []int{2, 2, 1}, false), map[int64]int64{1: 0, 2: 2, 3: 2, 4: 4, 9: 5})
	readtest.WantSkips(t, laz.File(6, few, []int{1, 4}, true), map[int64]int64{1: 1, 4: 1})
}

func TestWhatIsNotReadIsRefusedByName(t *testing.T) {
	old, layered := laz.File(0, few, []int{5}, false), laz.File(6, few, []int{5}, false)
	waveform := changed(changed(layered, formatAt, 0x89), formatAt+1, 59)
	readtest.WantRefused(t, map[string]string{
		changed(old, itemVersionAt, 1):     "first compressor version",
		changed(old, layoutAt, 1):          "first compressor version",
		changed(layered, itemVersionAt, 5): "items of version 5",
		waveform:                           "with waveforms",
		changed(old, formatAt+1, 21):       "do not make up point format 0",
		changed(old, 375+2, 'x'):           "compression is missing",
	})
	readtest.WantTruncationRefused(t, old, layered)
}

// recordsOf returns the point records of an uncompressed file.
func recordsOf(content string, count int) string {
	pointsAt, size := binary.LittleEndian.Uint32([]byte(content[96:100])), binary.LittleEndian.Uint16([]byte(content[105:107]))
	return content[pointsAt:][:count*int(size)]
}

func TestACopyIsPlainLAS(t *testing.T) {
	extra := sdk.Table{{Name: "score", Cells: sdk.Floats{0.5, 1.5}}}
	copied := readtest.Copy(t, las.Format, laz.File(6, few, []int{1, 4}, true), []int64{1, 3}, extra).Content
	readtest.WantColumns(t, copied, map[string]string{"x": "3,500000", "intensity": "9,0", "score": "0.5,1.5"})
	if copied[formatAt] != 6 || strings.Contains(copied, "copc") || strings.Contains(copied, laz.Owner) {
		t.Error("it still speaks of compression")
	}
	extendedAt, extended := binary.LittleEndian.Uint64([]byte(copied[235:243])), copied[243]
	if !strings.Contains(copied, "first") || copied[100] != 2 || extended != 1 || copied[extendedAt+60:] != "last" {
		t.Errorf("it has %d VLRs, and %d extended ones at %d of %d", copied[100], extended, extendedAt, len(copied))
	}
}

// The digests are the starts of the SHA-256 of all records, as the library laz-perf decodes them.
func TestOtherToolsFilesDecodeToTheirRecords(t *testing.T) {
	for name, want := range map[string]string{
		"simple": "0717948a72e6bf71", "extra": "c98294910637458e", "plane": "933d0f7f9519699d",
		"autzen_trim": "f4eb6d80bf1fa507", "lone-star": "29178e5d5621e60a", "1_4_w_evlr": "923571fd0bdbfdc8",
		"simple.copc": "361eda6829430490", "append-bug": "da661009d733479c",
	} {
		t.Run(name, func(t *testing.T) {
			content, err := os.ReadFile(readtest.Shared(t, "data/laz/"+name+".laz"))
			if err != nil {
				t.Fatal(err)
			}
			all, err := readtest.FromStdin(t, string(content), read.Options{Keep: []string{"withheld"}})
			if err != nil {
				t.Fatal(err)
			}
			rows := make([]int64, all.Len())
			for i := range rows {
				rows[i] = int64(i)
			}
			copied := readtest.Copy(t, las.Format, string(content), rows, sdk.Table{}).Content
			digest := sha256.Sum256([]byte(recordsOf(copied, len(rows))))
			if got := hex.EncodeToString(digest[:8]); got != want {
				t.Errorf("the digest is %s, not %s", got, want)
			}
			// Whatever layers a reading skips, it must agree with the plain file.
			for _, keep := range []string{"", "gps_time", "classification,user_data,scan_angle,point_source_id"} {
				opts := read.Options{Keep: slices.DeleteFunc(readtest.List(keep), func(s string) bool { return s == "" })}
				got, gotErr := readtest.FromStdin(t, string(content), opts)
				plain, plainErr := readtest.FromStdin(t, copied, opts)
				if gotErr != nil || plainErr != nil || !slices.Equal(got.Points.Coords, plain.Points.Coords) || !slices.EqualFunc(got.Kept, plain.Kept, slices.Equal) {
					t.Errorf("with %q it differs from its copy: %v, %v", keep, gotErr, plainErr)
				}
			}
		})
	}
}

func FuzzLAZ(f *testing.F) {
	seeds := map[string]string{"format 0": laz.File(0, few, []int{2, 2, 1}, false), "format 6": laz.File(6, few, []int{1, 4}, true)}
	readtest.Fuzz(f, seeds)
}
