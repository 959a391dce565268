package input

import (
	"math"
	"slices"
	"testing"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/group"
	"github.com/geohost/geohost/sdk"
)

func TestKeysAreTheSameAsNumbersAndAsText(t *testing.T) {
	keys, groupAt := newKeys(sdk.Table{{Name: "id", Cells: sdk.Floats{7, math.NaN(), 0, 7, math.NaN()}}}, func(string) decode.Type { return decode.Int64 })
	if want := []int32{0, 1, 2, 0, 1}; !slices.Equal(groupAt, want) {
		t.Errorf("the groups are %v, want %v", groupAt, want)
	}
	found := keys.Find(sdk.Table{{Cells: sdk.Strings{"7.0", "007", "", "-0", "NA"}}})
	if want := []int32{0, group.None, 1, 2, group.None}; !slices.Equal(found, want) {
		t.Errorf("the queries' groups are %v, want %v", found, want)
	}
}

// The column is read as numbers until the large keys come, long after any sample.
func TestLateKeysBeyondFloatsStayApart(t *testing.T) {
	const early = 10_000
	ids := append(slices.Repeat(sdk.Ints{5}, early), 1<<53, 1<<53+1, 5, 1<<53)
	table := sdk.Table{{Name: "x", Cells: make(sdk.Floats, len(ids))}, {Name: "id", Cells: ids}}
	options := read.Options{Table: &read.Table{Columns: table}, Cols: []string{"x"}, By: []string{"id"}, Keys: []string{"id"}}
	reader, err := read.Open(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	rows, err := reader.All()
	if err != nil {
		t.Fatal(err)
	}
	_, groupAt := newKeys(rows.Values, options.TypeOf)
	if want := []int32{0, 1, 2, 0, 1}; !slices.Equal(groupAt[early-1:], want) {
		t.Errorf("the last groups are %v, want %v", groupAt[early-1:], want)
	}
}
