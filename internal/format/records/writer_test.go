package records

import (
	"errors"
	"io"
	"testing"

	"github.com/geohost/geohost/sdk"
)

func TestRowsBeyondMemoryComeBackInOrder(t *testing.T) {
	const count = maxHeldBytes/(numberSize+valueSize) + 1000
	rows := make([]int64, count)
	for i := range rows {
		rows[i] = int64(i)
	}
	seen := uint64(0)
	w := NewWriter(io.Discard, func(w *Writer) error {
		if w.rows.spilled == 0 {
			t.Error("all the rows are in memory")
		}
		return w.Each(func(row uint64, values []Value) error {
			if row != seen || values[0] != Integer(int64(seen)) {
				t.Fatalf("row %d came back as %d, with %v", seen, row, values)
			}
			seen++
			return nil
		})
	})
	if err := errors.Join(w.Copy(rows, sdk.Table{{Name: "n", Cells: sdk.Ints(rows)}}), w.End()); err != nil || seen != count {
		t.Errorf("%d of %d rows came back: %v", seen, count, err)
	}
}
