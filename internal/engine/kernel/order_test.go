package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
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
