package bulk

import (
	"math"
	"slices"
	"testing"
)

func TestIndexOutsideFindsAValueAnywhere(t *testing.T) {
	edges := []int64{math.MinInt64, -2, -1, 0, 4, 5, math.MaxInt64 - 1, math.MaxInt64}
	for _, r := range [][2]int64{{0, 5}, {-1, 5}, {-1, math.MaxInt64}, {0, 0}, {5, 0}} {
		for _, value := range edges {
			for at := range 11 {
				values := make([]int64, 11)
				values[at] = value
				want := slices.IndexFunc(values, func(x int64) bool { return x < r[0] || x >= r[1] })
				if got := IndexOutside(values, r[0], r[1]); got != want {
					t.Errorf("%v in %v: got %d, want %d", values, r, got, want)
				}
			}
		}
	}
}
