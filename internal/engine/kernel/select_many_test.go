package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSelectAmongManyIsExactAndCopiesLittle(t *testing.T) {
	const n = 2 * manyKeys
	isa, err := Choose()
	if err != nil {
		t.Fatal(err)
	}
	random := rand.New(rand.NewPCG(1, 2))
	for name, draw := range map[string]func(i int) float64{
		"uniform":    func(int) float64 { return random.Float64() - 0.5 },
		"skewed":     func(int) float64 { return math.Exp(6 * random.NormFloat64()) },
		"few values": func(int) float64 { return float64(random.IntN(4) - 2) },
		"half tied":  func(int) float64 { return max(random.NormFloat64(), 0) },
		"periodic":   func(i int) float64 { return float64(i % 128) },
	} {
		values := make([]float64, n, n+Slack)
		for i := range values {
			values[i] = draw(i)
		}
		keys := AsKeys(values)
		sorted := slices.Sorted(slices.Values(keys))
		selector := Selector{ISA: isa}
		for _, need := range []int{1, n / 2, n/2 + 1, n / 3 * 2, n - n/LeafSize, n} {
			pool := Pool{Keys: keys, Total: n, Lo: sorted[0], Hi: sorted[n-1]}
			key, atMost := selector.SelectAmongMany(&pool, float64(need))
			if key != sorted[need-1] || sorted[atMost-1] != key || atMost < n && sorted[atMost] == key {
				t.Errorf("%s, rank %d: got %v with %d at most that, want %v", name, need, key, atMost, sorted[need-1])
			}
		}
		if held := cap(selector.kept[0].Keys) + cap(selector.kept[1].Keys); held > n/4 {
			t.Errorf("%s: it holds %d keys of %d", name, held, n)
		}
	}
}
