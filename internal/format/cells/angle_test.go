package cells_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/cells"
)

func TestAngles(t *testing.T) {
	for _, test := range []struct {
		kind  cells.Kind
		want  float64
		forms string
	}{
		{cells.Latitude, 48.86, `48.86|48,86|48.86°|48.86 N|N48.86|n 48.86°|48°51′36″N|48° 51' 36" N|48º51’36”N|48˚51´36´´|48°51'36''|48°51′36′′
			|48 51 36|48:51:36|+48:51:36.0|48-51-36N|48d51m36s|48d 51m 36s N|48D51M36SN|48 deg 51' 36.00" N|N 48° 51.6'|48°51,6′ North
			|485136N|4851.6N|48°51′36″ с. ш.|北纬48度51分36秒|48 degrees 51 minutes 36 seconds|` + "48°\u00a051′\u202f36″"},
		{cells.Latitude, -33.86, `33.86S|33.86 s|S33.86|-33.86 S|−33.86|–33°51′36″|33 51 36 S|33°51'36s|33d51m36S|33d51m36sS|33°51.6'S|33d51.6m S|33.86 Sur`},
		{cells.Longitude, -2.5, `2.5W|W 2 30|002°30′W|0023000W|00230.00W|2°30′ Oeste|-2:30`},
		{cells.Longitude, 2, `2E|2 e|E2|2e0|002 East`},
		{cells.Declination, -0.5, `-00:30:00|-00 30 00.0|−0°30′|- 00 30|-0d30m0s|-0.5°00′00″|00 30 S`},
		{cells.Declination, 0.00125, `+00°00′04″.5`},
		{cells.RightAscension, 187.5, `187.5|12:30:00|12 30 00.0|12 30|12h30m|12h 30m 00s|12H30M00S|12ʰ30ᵐ00ˢ.0|12.5h|187°30′|187d30m00s`},
	} {
		for form := range strings.SplitSeq(test.forms, "|") {
			if got, err := cells.Angle(form, test.kind); err != nil || math.Abs(got-test.want) > 1e-13 {
				t.Errorf("%s %q: got %v, %v, want %v", test.kind, form, got, err, test.want)
			}
		}
	}
}

func TestBadAngles(t *testing.T) {
	for _, test := range []struct {
		kind         cells.Kind
		cause, forms string
	}{
		{cells.Latitude, "not an angle", `|N|north|nan|Paris|48.51.24|48, 2|48.85,2.35|1 2 3 4|48:|48°N 2°E|N48S|--48|51′|48°24″|48 km|2020-01-02T03`},
		{cells.Latitude, "minutes must", `48°60′|48:75:00|4860N`},
		{cells.Latitude, "seconds must", `48°51′60″`},
		{cells.Latitude, "fraction", `48.85 2.35|48 30.5 10`},
		{cells.Latitude, "more than 90", `90°00′01″|91N|-91`},
		{cells.Latitude, "no hemisphere", `48E|W48`},
		{cells.Latitude, "contradicts", `-48N|+48S`},
		{cells.Latitude, "seconds or south", `33D52M08S`},
		{cells.Longitude, "write E or W", `3°42′O`},
		{cells.Declination, "hours", `12h30m`},
		{cells.RightAscension, "24 hours", `24:00:01|187 30 00|-01:00:00`},
		{cells.RightAscension, "no hemisphere", `12 30 N`},
	} {
		for form := range strings.SplitSeq(test.forms, "|") {
			if got, err := cells.Angle(form, test.kind); err == nil || !strings.Contains(err.Error(), test.cause) {
				t.Errorf("%s %q: got %v, %v, want an error with %q", test.kind, form, got, err, test.cause)
			}
		}
	}
}

func TestWholeSecondsRoundCorrectly(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		seconds := random.IntN(180 * 3600)
		text := fmt.Sprintf("%d°%02d′%02d″W", seconds/3600, seconds/60%60, seconds%60)
		if got, err := cells.Angle(text, cells.Longitude); err != nil || got != -float64(seconds)/3600 {
			t.Fatalf("%s: got %v, %v", text, got, err)
		}
	}
}

func FuzzAngle(f *testing.F) {
	for _, seed := range []string{"48°51′24″N", "-00:30:00", "12h30m45s.6", "0023000W"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for kind, limit := range map[cells.Kind]float64{cells.Latitude: 90, cells.Longitude: 360, cells.RightAscension: 360, cells.Declination: 90} {
			if got, err := cells.Angle(text, kind); err == nil && !(math.Abs(got) <= limit) {
				t.Errorf("got a %s of %v", kind, got)
			}
		}
	})
}
