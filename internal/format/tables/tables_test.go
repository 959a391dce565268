package tables

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/sdk"
)

// rowsOf returns a table with every type of column, in which each cell follows from its row's number.
func rowsOf(numbers ...int64) sdk.Table {
	floats, bools, texts, absent := sdk.Floats{}, sdk.Bools{}, sdk.Strings{}, []bool{}
	for _, n := range numbers {
		floats, bools = append(floats, float64(n)/2), append(bools, n%2 == 0)
		texts, absent = append(texts, strings.Repeat(strconv.Itoa(int(n)), int(n&3))), append(absent, n%3 == 0)
	}
	return sdk.Table{
		{Name: "n", Cells: append(sdk.Ints{}, numbers...)},
		{Name: "half", Cells: floats, Absent: absent, AbsentText: "unknown"},
		{Name: "even", Cells: bools},
		{Name: "text", Cells: texts},
		{Name: "typed", Cells: decode.Cells{Strings: texts, Type: decode.Int64}},
	}
}

func upTo(n int) (numbers []int64) {
	for i := range n {
		numbers = append(numbers, int64(i))
	}
	return numbers
}

func wantTable(t *testing.T, got, want sdk.Table) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("got %v, want %v", Slice(got, 0, min(got.Len(), 9)), Slice(want, 0, min(want.Len(), 9)))
	}
}

func appendTo(all *sdk.Table) func(sdk.Table) error {
	return func(rows sdk.Table) (err error) {
		*all, err = Append(*all, rows)
		return err
	}
}

func TestSliceAndTake(t *testing.T) {
	table := rowsOf(upTo(7)...)
	wantTable(t, Slice(table, 2, 5), rowsOf(2, 3, 4))
	wantTable(t, Slice(table, 7, 7), rowsOf())
	wantTable(t, Take(table, []int{6, 0, 6}), rowsOf(6, 0, 6))
	wantTable(t, Take(table, []int64{}), rowsOf())
}

func TestAppendCopiesAndMarksEarlierRowsPresent(t *testing.T) {
	first := sdk.Ints{1}
	var got sdk.Table
	for _, column := range []sdk.Column{{Cells: first}, {Cells: sdk.Ints{2, 3}, Absent: []bool{false, true}}, {Cells: sdk.Ints{4}}} {
		if err := appendTo(&got)(sdk.Table{column}); err != nil {
			t.Fatal(err)
		}
		first[0] = 9
	}
	wantTable(t, got, sdk.Table{{Cells: sdk.Ints{1, 2, 3, 4}, Absent: []bool{false, false, true, false}}})
}

func TestUnlikeRowsAreRefused(t *testing.T) {
	for name, spoil := range map[string]func(sdk.Table){
		"name":     func(t sdk.Table) { t[2].Name = "odd" },
		"type":     func(t sdk.Table) { t[2].Cells = sdk.Ints{1} },
		"length":   func(t sdk.Table) { t[2].Cells = sdk.Bools{} },
		"marks":    func(t sdk.Table) { t[2].Absent = []bool{} },
		"no cells": func(t sdk.Table) { t[0].Cells = nil },
	} {
		bad := rowsOf(2)
		spoil(bad)
		got, err := Append(rowsOf(1), bad)
		wantTable(t, got, rowsOf(1))
		var spool Spool
		if err == nil || spool.Add(rowsOf(1)) != nil || spool.Add(bad) == nil {
			t.Errorf("%s: the rows were taken", name)
		}
		spool.Close()
		if isRagged := name != "name" && name != "type"; (Check(bad) != nil) != isRagged {
			t.Errorf("%s: Check gave %v", name, Check(bad))
		}
	}
}

func TestSpoolGivesBackItsRows(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	for _, n := range []int{0, 1, ChunkRows, 2*ChunkRows + 3} {
		var spool Spool
		table := rowsOf(upTo(n)...)
		if err := InPieces(n, ChunkRows+1, func(from, to int) error { return spool.Add(Slice(table, from, to)) }); err != nil {
			t.Fatal(err)
		}
		for range 2 {
			var got sdk.Table
			if err := spool.Each(t.Context(), appendTo(&got)); err != nil {
				t.Fatal(err)
			}
			wantTable(t, got, table)
		}
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		if err := spool.Each(ctx, nil); !errors.Is(err, context.Canceled) {
			t.Errorf("after cancelling: %v", err)
		}
		spool.Close()
	}
	if left, err := os.ReadDir(dir); err != nil || len(left) > 0 {
		t.Errorf("left %v, %v", left, err)
	}
}

func TestSorterIsAStableSort(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 30 {
		n, piece := random.IntN(200)*min(trial, 1), random.IntN(50)+1
		if trial == 1 {
			n, piece = ChunkRows+9, ChunkRows+5
		}
		places, keys := upTo(n), sdk.Ints{}
		for range n {
			keys = append(keys, []int64{math.MinInt64, math.MaxInt64, random.Int64N(90)}[min(random.IntN(20), 2)])
		}
		table := append(rowsOf(places...), sdk.Column{Name: "key", Cells: keys})
		sorter := Sorter{Key: len(table) - 1, Span: random.Int64N(40) + 1}
		var got sdk.Table
		err := InPieces(n, piece, func(from, to int) error { return sorter.Add(Slice(table, from, to)) })
		if err = cmp.Or(err, sorter.Drain(t.Context(), appendTo(&got))); err != nil {
			t.Fatal(err)
		}
		sorter.Close()
		slices.SortFunc(places, func(a, b int64) int { return cmp.Or(cmp.Compare(keys[a], keys[b]), cmp.Compare(a, b)) })
		wantTable(t, got, Take(table, places))
	}
}
