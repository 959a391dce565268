package host

import (
	"cmp"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/geohost/geohost/sdk"
)

func TestRowSorterIsAStableSort(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 30 {
		var ids, places sdk.Ints
		var absent []bool
		for place := range random.IntN(200) + 1 {
			ids, places, absent = append(ids, random.Int64N(90)), append(places, int64(place)), append(absent, place%3 == 0)
		}
		table := sdk.Table{{Name: idColumn, Cells: ids}, {Name: "place", Cells: places, Absent: absent}}
		var got sdk.Table
		sorter := rowSorter{job: new(job), span: random.Int64N(40) + 1, next: &collector{finish: func(all sdk.Table) error {
			got = all
			return nil
		}}}
		err := inPieces(len(ids), random.IntN(50)+1, func(from, to int) error { return sorter.Write(sliceTable(table, from, to)) })
		if err = cmp.Or(err, sorter.Commit()); err != nil {
			t.Fatal(err)
		}
		order := make([]int, len(ids))
		for i := range order {
			order[i] = i
		}
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(ids[a], ids[b]) })
		if want := pickRows(table, order); !reflect.DeepEqual(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}
