package kernel

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// referenceMarks marks the count least keys by sorting.
func referenceMarks(keys []float64, count int, fromEnd bool) Marks {
	order := make([]int, len(keys))
	for i := range order {
		order[i] = i
	}
	if fromEnd {
		slices.Reverse(order)
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(keys[i], keys[j]) })
	marks := make(Marks, (len(keys)+MarksPerWord-1)/MarksPerWord)
	for _, i := range order[:count] {
		marks[i/MarksPerWord] |= 1 << (i % MarksPerWord)
	}
	return marks
}

func TestMarkLeastMatchesSorting(t *testing.T) {
	kinds := maps.Clone(shapes)
	kinds["subnormal"] = func(r *rand.Rand) float64 { return float64(r.IntN(50)) * math.SmallestNonzeroFloat64 }
	kinds["far and narrow"] = func(r *rand.Rand) float64 { return -0x1p52 - float64(r.IntN(1000)) }
	kinds["one value"] = func(*rand.Rand) float64 { return 3 }
	for name, shape := range kinds {
		r := rand.New(rand.NewPCG(4, 4))
		for trial := range 200 {
			n := 2 + trial/2 + r.IntN(1+trial*trial/16)
			keys, fromEnd := draw(r, n, shape), trial%2 == 1
			count := []int{1, n / 2, 1 + r.IntN(n-1), n - 1}[r.IntN(4)]
			pool := Pool{Keys: AsKeys(keys)}
			pool.Lo, pool.Hi = slices.Min(pool.Keys), slices.Max(pool.Keys)
			what := fmt.Sprintf("%s: %d of %d", name, count, n)
			sameOnEveryISA(t, what, []any{referenceMarks(keys, count, fromEnd)}, func(isa ISA) []any {
				marker := Marker{Selector: Selector{ISA: isa}}
				return []any{marker.MarkLeast(&pool, count, fromEnd, space[float64](n))}
			})
		}
	}
}

func TestSeparateFillsBothEndsAndNothingElse(t *testing.T) {
	t.Run("int32", testSeparate[int32])
	t.Run("float64", testSeparate[float64])
}

func testSeparate[T int32 | float64](t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	for trial := range 1000 {
		n := 1 + trial/5
		values, marks := make([]T, n), make(Marks, (n+MarksPerWord-1)/MarksPerWord)
		for i := range marks {
			marks[i] = []uint32{0, math.MaxUint32, r.Uint32(), r.Uint32()}[r.IntN(4)]
		}
		marks[len(marks)-1] &= math.MaxUint32 >> (len(marks)*MarksPerWord - n)
		var left, right []T
		for i := range values {
			values[i] = T(i + 1)
			if marks[i/MarksPerWord]>>(i%MarksPerWord)&1 != 0 {
				left = append(left, values[i])
			} else {
				right = append(right, values[i])
			}
		}
		if want := slices.Equal(left, values[:len(left)]); marks.Leads(len(left)) != want {
			t.Fatalf("%b: Leads is not %v", marks, want)
		}
		slices.Reverse(right)
		margin := make([]T, Lanes)
		sameOnEveryISA(t, "Separate", []any{slices.Concat(margin, left, right, margin)}, func(isa ISA) []any {
			to := make([]T, n+2*Lanes)
			Separate(isa, marks, values, to[Lanes:][:n])
			return []any{to}
		})
	}
}
