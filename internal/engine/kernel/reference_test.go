package kernel

import (
	"math"
	"slices"

	"github.com/geohost/geohost/internal/metric"
)

// This file says what each kernel computes, one number at a time and with no thought
// for speed. Every instruction set, the portable one included, must give exactly these bits.

// referenceSum adds up the weights at the indices that keep accepts, in the order
// that the package promises: index i goes to lane i%8, and lanes 4, 2 and 1 apart are paired.
func referenceSum(weights []float64, keep func(i int) bool) float64 {
	lanes := make([]float64, Lanes)
	for i, weight := range weights {
		if keep(i) {
			lanes[i%Lanes] += weight
		}
	}
	for apart := Lanes / 2; apart > 0; apart /= 2 {
		for lane := range apart {
			lanes[lane] += lanes[lane+apart]
		}
	}
	return lanes[0]
}

// referenceTotals returns what the probe's norm makes of the least and the greatest gaps from sign times
// the query to a box. It looks across only those seams whose least key is within a limit.
func referenceTotals(p *Probe, limit metric.Key, sign float64, lo, hi []float64) (near, far float64) {
	for axis, q := range p.Query {
		q *= sign
		toNearest := math.Abs(q - min(max(q, lo[axis]), hi[axis]))
		toFarthest := max(math.Abs(q-lo[axis]), math.Abs(q-hi[axis]))
		if p.Seams != nil && p.Seams[axis].Least <= limit {
			toLo, toHi := p.Seams[axis].Gap(lo[axis]), p.Seams[axis].Gap(hi[axis])
			toNearest, toFarthest = min(toNearest, toLo, toHi), min(toFarthest, max(toLo, toHi))
		}
		near, far = p.Norm.Add(near, toNearest), p.Norm.Add(far, toFarthest)
	}
	return near, far
}

// referenceKeys returns the least and the greatest key in a box. An item is a box whose corners are equal.
func referenceKeys(p *Probe, limit metric.Key, lo, hi []float64) (near, far float64) {
	dim := len(p.Query)
	near, far = referenceTotals(p, limit, 1, lo, hi)
	switch p.Shape {
	case metric.Points:
		return float64(p.Norm.Key(near)), float64(p.Norm.Key(far))
	case metric.Balls:
		near, far = p.Norm.Length(near)-hi[dim], p.Norm.Length(far)-lo[dim]
	case metric.Caps:
		mirroredNear, mirroredFar := referenceTotals(p, limit, -1, lo, hi)
		near = float64(math.Sqrt(near)*lo[dim]) - float64(math.Sqrt(mirroredFar)*hi[dim+1])
		far = float64(math.Sqrt(far)*hi[dim]) - float64(math.Sqrt(mirroredNear)*lo[dim+1])
	}
	near, far = max(near, 0), max(far, 0)
	return near * near, far * far
}

// referenceBoxes returns the results of BoxKeys and then those of FilterBoxes.
func referenceBoxes(p *Probe, level *Level, nodes []int32) []any {
	axes := len(p.Query) + int(p.Shape)
	var filteredFars []float64
	nears, fars, weights, open, tied := []float64{}, []float64{}, []float64{}, []int32{}, false
	for _, node := range nodes {
		for lane := range Lanes {
			var lo, hi []float64
			for axis := range axes {
				box := level.Boxes[(int(node)*axes+axis)*2*Lanes:]
				lo, hi = append(lo, box[lane]), append(hi, box[Lanes+lane])
			}
			child := node*Lanes + int32(lane)
			near, far := referenceKeys(p, metric.MaxKey, lo, hi)
			nears, fars = append(nears, near), append(fars, far)
			near, far = referenceKeys(p, max(p.Lo, p.Hi), lo, hi)
			filteredFars, weights = append(filteredFars, far), append(weights, level.Weights[child])
			if far >= float64(p.Lo) && near <= float64(p.Hi) {
				open = append(open, child)
				tied = tied || near == far
			}
		}
	}
	below := referenceSum(weights, func(i int) bool { return filteredFars[i] < float64(p.Lo) })
	return []any{nears, fars, open, below, tied}
}

// referenceLeaves returns the results of FilterLeaves and then those of WeighLeaves.
func referenceLeaves(p *Probe, leaves *Leaves, ids []int32) []any {
	var keys, weights []float64
	keysInBand, positionsInBand := []float64{}, []int32{}
	for _, id := range ids {
		for position := int(id) * LeafSize; position < int(id+1)*LeafSize; position++ {
			var item []float64
			for axis := range len(p.Query) + int(p.Shape) {
				item = append(item, leaves.Columns[axis*leaves.Stride+position])
			}
			key, _ := referenceKeys(p, max(p.Lo, p.Hi), item, item)
			weight := 1.0
			if leaves.Weights != nil {
				weight = leaves.Weights[position]
			}
			keys, weights = append(keys, key), append(weights, weight)
			if key >= float64(p.Lo) && key <= float64(p.Hi) {
				keysInBand, positionsInBand = append(keysInBand, key), append(positionsInBand, int32(position))
			}
		}
	}
	below := referenceSum(weights, func(i int) bool { return keys[i] < float64(p.Lo) })
	atMost := referenceSum(weights, func(i int) bool { return keys[i] <= float64(p.Hi) })
	return []any{keysInBand, positionsInBand, below, below, atMost}
}

// filter returns the values at the indices that keep accepts.
func filter(values []float64, keep func(i int) bool) []float64 {
	kept := []float64{}
	for i, value := range values {
		if keep(i) {
			kept = append(kept, value)
		}
	}
	return kept
}

// referenceNarrow returns the results of Narrow without weights and then with them.
func referenceNarrow(keys, weights []float64, lo, hi float64) []any {
	under := func(i int) bool { return keys[i] < lo }
	inBand := func(i int) bool { return keys[i] >= lo && keys[i] <= hi }
	kept := filter(keys, inBand)
	return []any{
		kept, float64(len(filter(keys, under))), float64(len(kept)),
		kept, filter(weights, inBand), referenceSum(weights, under), referenceSum(weights, inBand),
	}
}

// referenceFind returns the results of Find.
func referenceFind(keys []float64, key float64) []any {
	return []any{slices.Index(keys, key), len(filter(keys, func(i int) bool { return keys[i] == key }))}
}

// referencePartition returns the left and the right side of Partition.
func referencePartition(keys, values []float64, pivot float64) []any {
	left := filter(values, func(i int) bool { return keys[i] < pivot })
	right := filter(values, func(i int) bool { return keys[i] >= pivot })
	return []any{left, right}
}
