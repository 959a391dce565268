package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/geohost/geohost/internal/metric"
)

// paddedTree draws a level of boxes and as many leaves, in which about one child or item in eight is missing.
func paddedTree(r *rand.Rand, nodes, dim int, shape func(*rand.Rand) float64) (*Level, *Leaves) {
	level := &Level{Boxes: space[float64](nodes * dim * 2 * Lanes), Weights: draw(r, nodes*Lanes, shapes["uniform"])}
	for child := range nodes * Lanes {
		missing := r.IntN(8) == 0
		for axis := range dim {
			lo := shape(r)
			hi := lo + float64(math.Abs(shape(r))*float64(r.IntN(2)))
			if missing {
				lo, hi = math.Inf(1), math.Inf(-1)
			}
			box := level.Boxes[(child/Lanes*dim+axis)*2*Lanes+child%Lanes:]
			box[0], box[Lanes] = lo, hi
		}
	}
	leaves := &Leaves{Stride: nodes * LeafSize, Columns: draw(r, dim*nodes*LeafSize, shape)}
	for position := range leaves.Stride {
		if r.IntN(8) > 0 {
			continue
		}
		for axis := range dim {
			leaves.Columns[axis*leaves.Stride+position] = math.Inf(1)
		}
	}
	return level, leaves
}

// The portable loops compare keys as integers and take nodes in runs, so this tries
// the bands whose bits do not order as their values do, padding, and several runs.
func TestTreeKernelsAgreeOnAwkwardBands(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	ends := []metric.Key{-metric.MaxKey, -1, metric.Key(math.Copysign(0, -1)), 0, math.SmallestNonzeroFloat64, 0.25, 1, 9, metric.MaxKey}
	const nodes = 2*maskNodes + 1
	for trial := range 4 * len(ends) * len(ends) {
		shape := shapes[[]string{"uniform", "small grid"}[r.IntN(2)]]
		dim := 1 + r.IntN(4)
		p := &Probe{Query: draw(r, dim, shape), Lo: ends[trial%len(ends)], Hi: ends[trial/len(ends)%len(ends)]}
		level, leaves := paddedTree(r, nodes, dim, shape)
		if r.IntN(2) == 0 {
			leaves.Weights = draw(r, leaves.Stride, shapes["uniform"])
		}
		var ids []int32
		for _, id := range r.Perm(nodes)[:r.IntN(nodes+1)] {
			ids = append(ids, int32(id))
		}
		what := fmt.Sprintf("%d axes, from %v to %v", dim, p.Lo, p.Hi)
		sameOnEveryISA(t, what, slices.Concat(referenceBoxes(p, level, ids), referenceLeaves(p, leaves, ids)), func(isa ISA) []any {
			near, far, open := space[float64](len(ids)*Lanes), space[float64](len(ids)*Lanes), space[int32](nodes*Lanes)
			isa.BoxKeys(p, level, ids, AsKeys(near), AsKeys(far))
			opened, boxesBelow, tied := isa.FilterBoxes(p, level, ids, open)
			keys, positions := space[float64](leaves.Stride), space[int32](leaves.Stride)
			n, below := isa.FilterLeaves(p, leaves, ids, AsKeys(keys), positions)
			weighed, atMost := isa.WeighLeaves(p, leaves, ids)
			return []any{near, far, open[:opened], boxesBelow, tied, keys[:n], positions[:n], below, weighed, atMost}
		})
	}
}
