package sdk_test

import (
	"math"
	"slices"
	"testing"

	"github.com/geohost/geohost/sdk"
)

func TestAttributeFindsRows(t *testing.T) {
	for _, rows := range [][]int64{nil, {0, 1, 2}, {1, 2, 3}, {0, 4, 9}, {7, 500, sdk.MaxRows - 1}} {
		numbers := sdk.Attribute{Numbers: []float64{-5, 0, 2.5}}.WithRows(rows)
		texts := sdk.Attribute{Texts: []string{"a", "b", "c"}}.WithRows(rows)
		if rows == nil {
			rows = []int64{0, 1, 2}
		}
		for _, row := range []int64{math.MinInt64, sdk.NoRow, 0, 1, 2, 3, 4, 7, 9, 10, 500, sdk.MaxRows - 1, math.MaxInt64} {
			number, text := numbers.Number(row), texts.Text(row)
			at := slices.Index(rows, row)
			if at < 0 && (!math.IsNaN(number) || text != "") || at >= 0 && (number != numbers.Numbers[at] || text != texts.Texts[at]) {
				t.Errorf("row %d of %v holds %v and %q", row, rows, number, text)
			}
			if numbers.Text(row) != "" || !math.IsNaN(texts.Number(row)) {
				t.Errorf("row %d of %v has a value of the other type", row, rows)
			}
		}
	}
}
