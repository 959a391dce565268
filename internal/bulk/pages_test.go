package bulk

import (
	"runtime"
	"slices"
	"testing"
)

func counting(n int) []int64 {
	values := make([]int64, n)
	for i := range values {
		values[i] = int64(i + 1)
	}
	return values
}

func TestReleaseTakesPagesFromItsSliceAlone(t *testing.T) {
	const margin = 1001
	values, want := counting(hugePage), counting(hugePage)
	end := len(values) - margin
	Release(values[margin:end])
	if !slices.Equal(values[:margin], want[:margin]) || !slices.Equal(values[end:], want[end:]) {
		t.Error("values outside the slice have changed")
	}
	if runtime.GOOS == "linux" && values[len(values)/2] != 0 {
		t.Error("the middle page was kept")
	}
}

func TestBuilderJoinsItsPieces(t *testing.T) {
	want := counting(3*MoveBytes/8 + 5)
	for _, reserved := range []int{0, 1000, len(want) - 1, len(want), 2 * len(want)} {
		var b Builder[int64]
		if reserved > 0 {
			b.Reserve(reserved)
		}
		for part := range slices.Chunk(want, 100_003) {
			b.Append(part)
		}
		if got := b.Take(); !slices.Equal(got, want) || b.Take() != nil {
			t.Errorf("with room for %d, the column differs or is still held", reserved)
		}
	}
	if !slices.Equal(Regrow(slices.Clone(want), 2*len(want)), want) {
		t.Error("a column changed as it was moved")
	}
}

func TestGarbageIsBoundedUnlessCollectingIsCostly(t *testing.T) {
	for _, c := range []struct {
		live, scanned uint64
		want          int
	}{{0, 0, 600}, {8 << 20, 0, 200}, {23 << 20, 0, 30}, {100 << 20, 0, 30}, {640 << 20, 0, 10}, {100 << 30, 0, 1}, {10 << 30, 5 << 30, 30}} {
		if got := garbagePercent(30, c.live, c.scanned); got != c.want {
			t.Errorf("%d bytes live and %d scanned: got %d%%, want %d%%", c.live, c.scanned, got, c.want)
		}
	}
}
