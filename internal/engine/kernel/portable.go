package kernel

import (
	"math"

	"github.com/geohost/geohost/internal/metric"
)

// The conversions float64(x * x) below forbid the compiler to fuse a multiply with an add.

// laneSum adds up weights as a vector instruction set does.
type laneSum [Lanes]float64

func (s *laneSum) fold() float64 {
	return ((s[0] + s[4]) + (s[2] + s[6])) + ((s[1] + s[5]) + (s[3] + s[7]))
}

// bit compiles to a flag, not a branch.
func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

// when returns x if b holds and 0 otherwise, without a branch.
func when(b bool, x float64) float64 {
	return math.Float64frombits(math.Float64bits(x) & -uint64(bit(b)))
}

func positiveSquared(x float64) float64 {
	x = when(x > 0, x)
	return x * x
}

func ballKey(direct, radius float64) float64 { return positiveSquared(math.Sqrt(direct) - radius) }

func capKey(direct, mirrored, cos, sin float64) float64 {
	return positiveSquared(float64(math.Sqrt(direct)*cos) - float64(math.Sqrt(mirrored)*sin))
}

func (p *Probe) itemKey(columns []float64, stride int) float64 {
	var direct, mirrored float64
	for axis, q := range p.Query {
		gap := q - columns[axis*stride]
		direct += float64(gap * gap)
	}
	if p.Shape == metric.Points {
		return direct
	}
	added := columns[len(p.Query)*stride:]
	if p.Shape == metric.Balls {
		return ballKey(direct, added[0])
	}
	for axis, q := range p.Query {
		gap := -q - columns[axis*stride]
		mirrored += float64(gap * gap)
	}
	return capKey(direct, mirrored, added[0], added[stride])
}

// boxSquares sets the least and greatest squared distances to a node's children from sign times the query.
func boxSquares(query []float64, sign float64, boxes []float64, near, far *[Lanes]float64) {
	*near, *far = [Lanes]float64{}, [Lanes]float64{}
	for axis, q := range query {
		q = float64(q * sign)
		box := (*[2 * Lanes]float64)(boxes[axis*2*Lanes:])
		for c := range Lanes {
			// At most one of these is positive, so the larger, or 0, is a sum.
			under, over := box[c]-q, q-box[Lanes+c]
			gap := when(under > 0, under) + when(over > 0, over)
			near[c] += float64(gap * gap)
			// Squares are not negative, so they order as their bits do.
			far[c] += math.Float64frombits(max(math.Float64bits(under*under), math.Float64bits(over*over)))
		}
	}
}

func childKeys(p *Probe, level *Level, node int32, near, far *[Lanes]float64) {
	boxes := level.Boxes[int(node)*2*Lanes*(len(p.Query)+int(p.Shape)):]
	boxSquares(p.Query, 1, boxes, near, far)
	switch added := boxes[2*Lanes*len(p.Query):]; p.Shape {
	case metric.Balls:
		for c := range Lanes {
			near[c], far[c] = ballKey(near[c], added[Lanes+c]), ballKey(far[c], added[c])
		}
	case metric.Caps:
		var mirroredNear, mirroredFar [Lanes]float64
		boxSquares(p.Query, -1, boxes, &mirroredNear, &mirroredFar)
		for c := range Lanes {
			near[c] = capKey(near[c], mirroredFar[c], added[c], added[3*Lanes+c])
			far[c] = capKey(far[c], mirroredNear[c], added[Lanes+c], added[2*Lanes+c])
		}
	}
}

func boxKeysGo(p *Probe, level *Level, nodes []int32, near, far []float64) {
	for i, node := range nodes {
		childKeys(p, level, node, (*[Lanes]float64)(near[i*Lanes:(i+1)*Lanes]), (*[Lanes]float64)(far[i*Lanes:(i+1)*Lanes]))
	}
}

func filterBoxesGo(p *Probe, level *Level, nodes, open []int32) (n int, below float64, tied bool) {
	open = open[:cap(open)]
	var sum laneSum
	var near, far [Lanes]float64
	ties := 0
	for _, node := range nodes {
		childKeys(p, level, node, &near, &far)
		weights := (*[Lanes]float64)(level.Weights[int(node)*Lanes:])
		for c := range Lanes {
			sum[c] += when(far[c] < float64(p.Lo), weights[c])
			opened := bit(far[c] >= float64(p.Lo)) & bit(near[c] <= float64(p.Hi))
			ties |= opened & bit(near[c] == far[c])
			open[n] = node*Lanes + int32(c)
			n += opened
		}
	}
	return n, sum.fold(), ties != 0
}

func leafKeys(p *Probe, leaves *Leaves, first int, keys *[LeafSize]float64) {
	if p.Shape != metric.Points {
		for i := range keys {
			keys[i] = p.itemKey(leaves.Columns[first+i:], leaves.Stride)
		}
		return
	}
	*keys = [LeafSize]float64{}
	for axis, q := range p.Query {
		for i, x := range (*[LeafSize]float64)(leaves.Columns[axis*leaves.Stride+first:]) {
			keys[i] += float64((q - x) * (q - x))
		}
	}
}

func filterLeavesGo(p *Probe, leaves *Leaves, ids []int32, keys []float64, positions []int32) (n int, below float64) {
	keys, positions = keys[:cap(keys)], positions[:cap(positions)]
	var sum laneSum
	var leaf [LeafSize]float64
	lo, hi, count := float64(p.Lo), float64(p.Hi), 0
	for _, id := range ids {
		first := int(id) * LeafSize
		leafKeys(p, leaves, first, &leaf)
		for i, key := range &leaf {
			keys[n], positions[n] = key, int32(first+i)
			under := bit(key < lo)
			n += bit(key <= hi) &^ under
			count += under
		}
		if leaves.Weights != nil {
			for i, weight := range leaves.Weights[first : first+LeafSize] {
				sum[i%Lanes] += when(leaf[i] < lo, weight)
			}
		}
	}
	if leaves.Weights == nil {
		return n, float64(count)
	}
	return n, sum.fold()
}

func weighLeavesGo(p *Probe, leaves *Leaves, ids []int32) (below, atMost float64) {
	var belowSum, atMostSum laneSum
	var leaf [LeafSize]float64
	lo, hi, belowCount, atMostCount := float64(p.Lo), float64(p.Hi), 0, 0
	for _, id := range ids {
		first := int(id) * LeafSize
		leafKeys(p, leaves, first, &leaf)
		if leaves.Weights == nil {
			for _, key := range &leaf {
				belowCount += bit(key < lo)
				atMostCount += bit(key <= hi)
			}
			continue
		}
		for i, weight := range leaves.Weights[first : first+LeafSize] {
			belowSum[i%Lanes] += when(leaf[i] < lo, weight)
			atMostSum[i%Lanes] += when(leaf[i] <= hi, weight)
		}
	}
	return belowSum.fold() + float64(belowCount), atMostSum.fold() + float64(atMostCount)
}

func narrowGo(keys, weights []float64, lo, hi float64, keptKeys, keptWeights []float64) (n int, below, kept float64) {
	keptKeys, keptWeights = keptKeys[:cap(keptKeys)], keptWeights[:cap(keptWeights)]
	if weights == nil {
		count := 0
		for _, key := range keys {
			keptKeys[n] = key
			under := bit(key < lo)
			n += bit(key <= hi) &^ under
			count += under
		}
		return n, float64(count), float64(n)
	}
	var belowSum, keptSum laneSum
	for i, key := range keys {
		weight, inBand := weights[i], bit(key >= lo)&bit(key <= hi)
		belowSum[i%Lanes] += when(key < lo, weight)
		keptSum[i%Lanes] += when(inBand != 0, weight)
		keptKeys[n], keptWeights[n] = key, weight
		n += inBand
	}
	return n, belowSum.fold(), keptSum.fold()
}

func rankedGo(keys []float64, rank int) (float64, int) {
	for _, key := range keys {
		under, atMost := 0, 0
		for _, other := range keys {
			under += bit(other < key)
			atMost += bit(other <= key)
		}
		if under <= rank && rank < atMost {
			return key, atMost
		}
	}
	return math.NaN(), 0
}

func findGo(keys []float64, key float64) (first, count int) {
	first = -1
	for i := len(keys) - 1; i >= 0; i-- {
		if keys[i] == key {
			first, count = i, count+1
		}
	}
	return first, count
}

func extentGo(values []float64) (lo, hi float64) {
	lo, hi = math.Inf(1), math.Inf(-1)
	for _, x := range values {
		if x < lo {
			lo = x
		}
		if x > hi {
			hi = x
		}
	}
	return lo, hi
}

func partitionGo(keys, values []float64, pivot float64, left, right []float64) int {
	left, right = left[:cap(left)], right[:cap(right)]
	n := 0
	for i, key := range keys {
		value := values[i]
		left[n], right[i-n] = value, value
		n += bit(key < pivot)
	}
	return n
}
