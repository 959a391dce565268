package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/geohost/geohost/internal/metric"
)

func TestOrderIsAPermutationWithinItsTolerance(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	var orderer Orderer
	for _, isa := range Available() {
		for name, shape := range shapes {
			for n := 1; n <= isa.MaxOrdered(); n++ {
				keys := AsKeys(draw(r, n, shape))
				lo, hi := slices.Min(keys), slices.Max(keys)
				order, tolerance := orderer.Order(isa, keys, lo, hi)
				if distinct := slices.Compact(slices.Sorted(slices.Values(order))); len(distinct) != n || int(distinct[n-1]) != n-1 {
					t.Fatalf("%v, %s: %v is no permutation", isa, name, order)
				}
				greatest := lo
				for _, i := range order {
					if greatest-keys[i] >= tolerance || tolerance > (hi-lo)/1e6+1e-200 {
						t.Fatalf("%v, %s: %v follows %v, with a tolerance of %v", isa, name, keys[i], greatest, tolerance)
					}
					greatest = max(greatest, keys[i])
				}
			}
		}
	}
}

func TestSplitKeepsEachKeyWithItsID(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	for name, shape := range shapes {
		for n := 1; n < 100; n++ {
			given, indices := draw(r, n, shape), make([]float64, n)
			for i := range indices {
				indices[i] = float64(i)
			}
			pivot := given[r.IntN(n)]
			sameOnEveryISA(t, name, slices.Concat(referencePartition(given, given, pivot), referencePartition(given, indices, pivot)), func(isa ISA) []any {
				keys, ids, moved := slices.Clone(given), make([]int32, n), make([]float64, n)
				for i := range ids {
					ids[i] = int32(i)
				}
				left := isa.Split(AsKeys(keys), ids, metric.Key(pivot), space[metric.Key](n), space[int32](n))
				for i, id := range ids {
					moved[i] = float64(id)
				}
				return []any{keys[:left], keys[left:], moved[:left], moved[left:]}
			})
		}
	}
}
