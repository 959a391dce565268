package tree

import (
	"cmp"
	"math/bits"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/sdk"
)

// arrangeBySorting puts rows in the order that a build must give them. The right side of a cut gets rightSize of them, and 0 means no cut.
func arrangeBySorting(points sdk.Points, rows []int32, rightSize func(size int) int) {
	slices.Sort(rows)
	middle := len(rows) - rightSize(len(rows))
	if middle == len(rows) {
		return
	}
	along := func(axis int) func(a, b int32) int {
		return func(a, b int32) int {
			return cmp.Or(cmp.Compare(points.At(int(a))[axis], points.At(int(b))[axis]), cmp.Compare(a, b))
		}
	}
	widest, width := 0, 0.0
	for axis := range points.Dim {
		lo, hi := slices.MinFunc(rows, along(axis)), slices.MaxFunc(rows, along(axis))
		if other := points.At(int(hi))[axis] - points.At(int(lo))[axis]; other > width {
			widest, width = axis, other
		}
	}
	slices.SortFunc(rows, along(widest))
	arrangeBySorting(points, rows[:middle], rightSize)
	arrangeBySorting(points, rows[middle:], rightSize)
}

func TestTheOrderIsTheSameOnEveryKernelAndNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	r := rand.New(rand.NewPCG(1, 1))
	for name, coordinate := range map[string]func(i int) float64{
		"uniform":    func(int) float64 { return r.Float64() - 0.5 },
		"piles":      func(int) float64 { return float64(r.IntN(3)) },
		"ascending":  func(i int) float64 { return float64(i / 100) },
		"descending": func(i int) float64 { return float64(-i / 100) },
	} {
		for _, size := range []int{1, 33, 71, 1000, taskSize + 1111} {
			points := sdk.Points{Dim: 1 + size%3}
			for i := range size * points.Dim {
				points.Coords = append(points.Coords, coordinate(i))
			}
			m, items := metric.Euclidean(points.Dim), sdk.Items{Points: points}
			want := make([]int32, size)
			for i := range want {
				want[i] = int32(i)
			}
			arrangeBySorting(points, want, func(size int) int {
				if size <= LeafSize {
					return 0
				}
				return size - 1<<(bits.Len(uint(size-1))-1)
			})
			wantGroups := slices.Clone(want)
			arrangeBySorting(points, wantGroups, func(size int) int { return size / 2 })
			for i, isa := range kernel.Available() {
				t.Setenv("GEOHOST_KERNEL", isa.String())
				runtime.GOMAXPROCS(1 + 3*((i+size)%2))
				if built, err := Build(t.Context(), m, items, Borrowed); err != nil || !slices.Equal(built.rows, want) {
					t.Errorf("%s, %d items, %v: the tree's order is wrong, or %v", name, size, isa, err)
				}
				if groups, err := Groups(t.Context(), m, items, 1); err != nil || !slices.Equal(slices.Concat(groups...), wantGroups) {
					t.Errorf("%s, %d items, %v: the groups' order is wrong, or %v", name, size, isa, err)
				}
			}
		}
	}
}
