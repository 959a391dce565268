package kernel

import (
	"math"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/geohost/geohost/internal/metric"
)

// laneSum adds up weights as a vector instruction set does.
type laneSum [Lanes]float64

// addWhere adds the weights whose bits are set in a mask, in order.
func (s *laneSum) addWhere(mask uint32, weights []float64) {
	for ; mask != 0; mask &= mask - 1 {
		i := bits.TrailingZeros32(mask)
		s[i%Lanes] += weights[i]
	}
}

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

func boxKeysGo(p *Probe, level *Level, nodes []int32, near, far []float64) {
	for i, node := range nodes {
		childKeys(p, level, node, metric.MaxKey, (*[Lanes]float64)(near[i*Lanes:(i+1)*Lanes]), (*[Lanes]float64)(far[i*Lanes:(i+1)*Lanes]))
	}
}

func filterBoxesGo(p *Probe, level *Level, nodes, open []int32) (n int, below float64, tied bool) {
	open = open[:cap(open)]
	if p.isPlainPoints() {
		return filterPlainBoxes(p, level, nodes, open)
	}
	var sum laneSum
	var near, far [Lanes]float64
	ties := 0
	for _, node := range nodes {
		childKeys(p, level, node, p.limit(), &near, &far)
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

func filterLeavesGo(p *Probe, leaves *Leaves, ids []int32, keys []float64, positions []int32) (n int, below float64) {
	keys, positions = keys[:cap(keys)], positions[:cap(positions)]
	var sum laneSum
	var leaf [LeafSize]float64
	band, count := p.ordinalBand(), 0
	for _, id := range ids {
		first := int(id) * LeafSize
		s := leafKeys(p, leaves, first, band, &leaf)
		for inBand := ^(s.under | s.above); inBand != 0; inBand &= inBand - 1 {
			i := bits.TrailingZeros32(inBand)
			keys[n], positions[n] = leaf[i], int32(first+i)
			n++
		}
		if leaves.Weights == nil {
			count += bits.OnesCount32(s.under)
		} else {
			sum.addWhere(s.under, leaves.Weights[first:])
		}
	}
	return n, sum.fold() + float64(count)
}

func weighLeavesGo(p *Probe, leaves *Leaves, ids []int32) (below, atMost float64) {
	var belowSum, atMostSum laneSum
	var leaf [LeafSize]float64
	band, belowCount, atMostCount := p.ordinalBand(), 0, 0
	for _, id := range ids {
		first := int(id) * LeafSize
		s := leafKeys(p, leaves, first, band, &leaf)
		if leaves.Weights == nil {
			belowCount += bits.OnesCount32(s.under)
			atMostCount += bits.OnesCount32(^s.above)
		} else {
			belowSum.addWhere(s.under, leaves.Weights[first:])
			atMostSum.addWhere(^s.above, leaves.Weights[first:])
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
	if rank == 0 && len(keys) > 0 {
		key := slices.Min(keys)
		_, count := findGo(keys, key)
		return key, count
	}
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
		found := bit(keys[i] == key)
		first += found * (i - first)
		count += found
	}
	return first, count
}

// extentGo compares bits, which needs no branch. As unsigned numbers they order values of one sign by size, and the negative last.
func extentGo(values []float64) (lo, hi float64) {
	if len(values) == 0 {
		return math.Inf(1), math.Inf(-1)
	}
	patterns := unsafe.Slice((*uint64)(unsafe.Pointer(&values[0])), len(values))
	first, last := patternRange(patterns)
	switch {
	case int64(last) >= 0:
		return math.Float64frombits(first), math.Float64frombits(last)
	case int64(first) < 0:
		return math.Float64frombits(last), math.Float64frombits(first)
	}
	// There are both signs, and as signed numbers the greatest value comes last.
	most := int64(first)
	for _, pattern := range patterns {
		most = max(most, int64(pattern))
	}
	return math.Float64frombits(last), math.Float64frombits(uint64(most))
}

// patternRange returns the least and the greatest of some numbers. Inlined beside the
// conversion of its results to floats, it would be compiled to branches.
//
//go:noinline
func patternRange(patterns []uint64) (first, last uint64) {
	first, last = patterns[0], patterns[0]
	for ; len(patterns) > 4; patterns = patterns[4:] {
		a, b, c, d := patterns[0], patterns[1], patterns[2], patterns[3]
		first, last = min(first, min(min(a, b), min(c, d))), max(last, max(max(a, b), max(c, d)))
	}
	for _, pattern := range patterns {
		first, last = min(first, pattern), max(last, pattern)
	}
	return first, last
}
