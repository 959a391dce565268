package kernel

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/geohost/geohost/internal/metric"
)

// shapes are the kinds of key that a selection meets: smooth, skewed and tied.
var shapes = map[string]func(*rand.Rand) float64{
	"uniform":     (*rand.Rand).Float64,
	"exponential": func(r *rand.Rand) float64 { return math.Exp(600 * (r.Float64() - 0.5)) },
	"two values":  func(r *rand.Rand) float64 { return float64(r.IntN(2)) },
	"small grid":  func(r *rand.Rand) float64 { return float64(r.IntN(9) - 4) },
}

func draw(r *rand.Rand, n int, shape func(*rand.Rand) float64) []float64 {
	values := make([]float64, n+Slack)
	for i := range values {
		values[i] = shape(r)
	}
	return values[:n]
}

func space[T any](n int) []T { return make([]T, n, n+Slack) }

// sameOnEveryISA fails unless run gives what the reference does on every instruction set of this processor.
func sameOnEveryISA(t *testing.T, what string, want []any, run func(ISA) []any) {
	t.Helper()
	for _, isa := range Available() {
		if got := run(isa); !reflect.DeepEqual(got, want) {
			t.Fatalf("%s on %v:\n got %v\nwant %v", what, isa, got, want)
		}
	}
}

func TestTreeKernelsAgree(t *testing.T) {
	t.Logf("sets: %v", Available())
	r := rand.New(rand.NewPCG(1, 1))
	for trial := range 3000 {
		shape := shapes[[]string{"uniform", "small grid"}[trial%2]]
		const nodes = 5
		dim, ids := 1+r.IntN(6), []int32{3, 0, 4, 1}[:r.IntN(5)]
		lo := float64(r.IntN(3*dim)) * shape(r)
		p := &Probe{Query: draw(r, dim, shape), Lo: metric.Key(lo), Hi: metric.Key(lo + float64(r.IntN(dim+1))), Shape: metric.Shape(r.IntN(3))}
		if p.Shape != metric.Caps {
			p.Norm = metric.Norm(r.IntN(3))
			for axis := 0; trial%4 < 2 && axis < dim; axis++ {
				p.Seams = append(p.Seams, metric.Seam{Far: shape(r), Past: shape(r), Least: metric.Key(r.IntN(2 * dim))})
			}
		}
		dim += int(p.Shape)

		level := &Level{Weights: draw(r, nodes*Lanes, shapes["uniform"])}
		for range nodes * dim {
			minima := draw(r, Lanes, shape)
			level.Boxes = append(level.Boxes, minima...)
			for _, x := range minima {
				level.Boxes = append(level.Boxes, x+math.Abs(shape(r))*float64(r.IntN(2)))
			}
		}
		sameOnEveryISA(t, "boxes", referenceBoxes(p, level, ids), func(isa ISA) []any {
			near, far, open := space[float64](len(ids)*Lanes), space[float64](len(ids)*Lanes), space[int32](nodes*Lanes)
			isa.BoxKeys(p, level, ids, AsKeys(near), AsKeys(far))
			n, below, tied := isa.FilterBoxes(p, level, ids, open)
			return []any{near, far, open[:n], below, tied}
		})

		leaves := &Leaves{Stride: nodes * LeafSize, Columns: draw(r, dim*nodes*LeafSize, shape)}
		if trial%3 == 0 {
			leaves.Weights = draw(r, leaves.Stride, shapes["uniform"])
		}
		sameOnEveryISA(t, "leaves", referenceLeaves(p, leaves, ids), func(isa ISA) []any {
			keys, positions := space[float64](leaves.Stride), space[int32](leaves.Stride)
			n, below := isa.FilterLeaves(p, leaves, ids, AsKeys(keys), positions)
			tallied, atMost := isa.WeighLeaves(p, leaves, ids)
			return []any{keys[:n], positions[:n], below, tallied, atMost}
		})
	}
}

func TestKeyKernelsAgree(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for name, shape := range shapes {
		for n := 1; n < 100; n++ {
			keys, weights := draw(r, n, shape), draw(r, n, shapes["uniform"])
			a, b := keys[r.IntN(n)], shape(r)
			lo, hi := min(a, b), max(a, b)
			sameOnEveryISA(t, name+": Narrow", referenceNarrow(keys, weights, lo, hi), func(isa ISA) []any {
				plain, kept, keptWeights := space[float64](n), space[float64](n), space[float64](n)
				m, count, keptCount := isa.narrow(keys, nil, lo, hi, plain, nil)
				w, below, total := isa.narrow(keys, weights, lo, hi, kept, keptWeights)
				return []any{plain[:m], count, keptCount, kept[:w], keptWeights[:w], below, total}
			})
			for _, key := range []float64{a, -99} {
				sameOnEveryISA(t, name+": Find", referenceFind(keys, key), func(isa ISA) []any {
					first, count := isa.Find(AsKeys(keys), metric.Key(key))
					return []any{first, count}
				})
			}
			few := keys[:min(n, Portable.MaxRanked())]
			rank, sorted := (n*n/3)%len(few), slices.Sorted(slices.Values(few))
			wantAtMost, _ := slices.BinarySearch(sorted, math.Nextafter(sorted[rank], math.Inf(1)))
			sameOnEveryISA(t, name+": Ranked", []any{sorted[rank], wantAtMost}, func(isa ISA) []any {
				key, atMost := isa.ranked(few, rank)
				return []any{key, atMost}
			})
			sameOnEveryISA(t, name+": Extent", []any{slices.Min(keys), slices.Max(keys)}, func(isa ISA) []any {
				least, most := isa.Extent(keys)
				return []any{least, most}
			})
		}
	}
}

func TestSelectMatchesSorting(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for name, shape := range shapes {
		for trial := range 300 {
			n := 1 + r.IntN(1+trial*trial/16)
			pool := Pool{Keys: AsKeys(draw(r, n, shape))}
			pool.Lo, pool.Hi = slices.Min(pool.Keys), slices.Max(pool.Keys)+metric.Key(trial%3)
			expanded := slices.Clone(pool.Keys)
			if trial%2 == 1 {
				pool.Weights = draw(r, n, func(r *rand.Rand) float64 { return float64(1 + r.IntN(3)) })
				for i, weight := range pool.Weights {
					expanded = append(expanded, slices.Repeat(pool.Keys[i:i+1], int(weight)-1)...)
				}
			}
			slices.Sort(expanded)
			pool.Total = float64(len(expanded))
			for _, isa := range Available() {
				for _, need := range []int{1, 1 + r.IntN(len(expanded)), len(expanded), len(expanded) + 1} {
					want := expanded[min(need, len(expanded))-1]
					wantAtMost, _ := slices.BinarySearch(expanded, metric.Key(math.Nextafter(float64(want), math.Inf(1))))
					got, atMost := (&Selector{ISA: isa}).Select(&pool, float64(need))
					if got != want || pool.Weights == nil && atMost != wantAtMost {
						t.Fatalf("%s, %v: rank %d of %d is %v (%d), want %v (%d)", name, isa, need, len(expanded), got, atMost, want, wantAtMost)
					}
				}
			}
		}
	}
}

func TestChoose(t *testing.T) {
	for _, isa := range Available() {
		t.Setenv("GEOHOST_KERNEL", isa.String())
		if got, err := Choose(); got != isa || err != nil {
			t.Errorf("asked for %v, got %v, %v", isa, got, err)
		}
	}
	t.Setenv("GEOHOST_KERNEL", "")
	if got, err := Choose(); got != slices.Max(Available()) || err != nil {
		t.Errorf("chose %v, %v from %v", got, err, Available())
	}
	t.Setenv("GEOHOST_KERNEL", "mmx")
	if _, err := Choose(); err == nil {
		t.Error("an unknown kernel was accepted")
	}
}
