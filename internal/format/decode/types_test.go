package decode_test

import (
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/decode"
)

func TestJoinedTypesHoldBoth(t *testing.T) {
	for _, c := range [][3]decode.Type{
		{decode.Untyped, decode.Bool, decode.Bool},
		{decode.Float32, decode.Float32, decode.Float32},
		{decode.Int64, decode.Float32, decode.Float64},
		{decode.Int64, decode.Uint64, decode.Text},
		{decode.Bool, decode.Int64, decode.Text},
	} {
		if c[0].Join(c[1]) != c[2] || c[1].Join(c[0]) != c[2] {
			t.Errorf("%v and %v do not join as %v", c[0], c[1], c[2])
		}
	}
}

func TestDigitsThatANumberWouldLose(t *testing.T) {
	for cell, want := range map[string]decode.Type{
		"0": decode.Int64, " -12 ": decode.Int64, "0.5": decode.Float64, "1e3": decode.Float64, "007": decode.Text, "9223372036854775808": decode.Text,
	} {
		if got := decode.TypeOfNumber(cell); got != want {
			t.Errorf("%q has the type %v, want %v", cell, got, want)
		}
	}
	for cell, want := range map[string]bool{
		"9007199254740992": false, "-9007199254740993": true, "100000000000000000000000": false, "0.12345678901234567890": false,
	} {
		if decode.LosesDigits(cell) != want {
			t.Errorf("%q: want %v", cell, want)
		}
	}
}

func TestComparingSystems(t *testing.T) {
	const foot, surveyFoot = 0.3048, 1200.0 / 3937
	type id = decode.SystemID
	for _, c := range []struct {
		a, b         id
		differ, same bool
	}{
		{a: id{}, b: id{}, same: true},
		{a: id{Code: 1, Definition: "p"}, b: id{Code: 1, Definition: "q"}, same: true},
		{a: id{Code: 1}, b: id{Code: 2}, differ: true},
		{a: id{Code: 1, Definition: "p"}, b: id{Definition: "p"}, same: true},
		{a: id{Definition: "p"}, b: id{Definition: "q"}, differ: true},
		{a: id{Code: 1}, b: id{Definition: "p"}},
		{a: id{Code: 1, MetresPerUnit: foot}, b: id{Code: 1, MetresPerUnit: surveyFoot}, differ: true},
		{a: id{Code: 1, MetresPerHeight: foot}, b: id{Code: 1, MetresPerHeight: 1}, differ: true},
		{a: id{Code: 1, MetresPerUnit: 0.30480061}, b: id{Code: 1, MetresPerUnit: surveyFoot}, same: true},
	} {
		for _, pair := range [][2]id{{c.a, c.b}, {c.b, c.a}} {
			if differ, same := pair[0].Compare(pair[1]); differ != c.differ || same != c.same {
				t.Errorf("%#v: differ is %v, and same is %v", pair, differ, same)
			}
		}
	}
	if got := (id{MetresPerUnit: 1, MetresPerHeight: foot}).HeightScale(); got != foot {
		t.Errorf("feet beside metres are scaled by %v", got)
	}
}

func TestNamesInMessagesAreShortAndSafe(t *testing.T) {
	long := strings.Repeat("é", 60)
	for names, want := range map[string]string{
		"a b c d e f g h":   "a, b, c, d, e, f, g, h",
		"a b c d e f g h i": "a, b, c, d, e, f, ..., h, i",
		"\x1b[0m \xff":      `"\x1b[0m", "\xff"`,
		long:                long,
		long + "é":          long + "...",
	} {
		if got := decode.Abridge(strings.Split(names, " ")); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
