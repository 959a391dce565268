package kernel

import (
	"unsafe"

	"github.com/geohost/geohost/internal/metric"
)

// BoxKeys writes the least and the greatest key of each child of nodes.
func (isa ISA) BoxKeys(p *Probe, level *Level, nodes []int32, near, far []metric.Key) {
	switch {
	case vectorized && isa == AVX512:
		boxKeysAVX512(p, level, at(nodes), len(nodes), at(floats(near)), at(floats(far)))
	case vectorized && isa == AVX2:
		boxKeysAVX2(p, level, at(nodes), len(nodes), at(floats(near)), at(floats(far)))
	case hasNEON && isa == NEON:
		boxKeysNEON(p, level, at(nodes), len(nodes), at(floats(near)), at(floats(far)))
	default:
		boxKeysGo(p, level, nodes, floats(near), floats(far))
	}
}

// FilterBoxes writes to open the n children of nodes that meet the band, and sums
// the weight of those wholly below it. tied tells that some open child has one
// key throughout.
func (isa ISA) FilterBoxes(p *Probe, level *Level, nodes, open []int32) (n int, below float64, tied bool) {
	switch {
	case vectorized && isa == AVX512:
		return filterBoxesAVX512(p, level, at(nodes), len(nodes), at(open))
	case vectorized && isa == AVX2:
		return filterBoxesAVX2(p, level, at(nodes), len(nodes), at(open))
	case hasNEON && isa == NEON:
		return filterBoxesNEON(p, level, at(nodes), len(nodes), at(open))
	}
	return filterBoxesGo(p, level, nodes, open)
}

// FilterLeaves writes the keys and positions of the n items of the leaves ids that
// are in the band, and sums the weight of those below it.
func (isa ISA) FilterLeaves(p *Probe, leaves *Leaves, ids []int32, keys []metric.Key, positions []int32) (n int, below float64) {
	switch {
	case vectorized && isa == AVX512:
		return filterLeavesAVX512(p, leaves, at(ids), len(ids), at(floats(keys)), at(positions))
	case vectorized && isa == AVX2:
		return filterLeavesAVX2(p, leaves, at(ids), len(ids), at(floats(keys)), at(positions))
	case hasNEON && isa == NEON:
		return filterLeavesNEON(p, leaves, at(ids), len(ids), at(floats(keys)), at(positions))
	}
	return filterLeavesGo(p, leaves, ids, floats(keys), positions)
}

// WeighLeaves sums the weight of the items of the leaves ids that are below the band, and of those not above it.
func (isa ISA) WeighLeaves(p *Probe, leaves *Leaves, ids []int32) (below, atMost float64) {
	switch {
	case vectorized && isa == AVX512:
		return weighLeavesAVX512(p, leaves, at(ids), len(ids))
	case vectorized && isa == AVX2:
		return weighLeavesAVX2(p, leaves, at(ids), len(ids))
	case hasNEON && isa == NEON:
		return weighLeavesNEON(p, leaves, at(ids), len(ids))
	}
	return weighLeavesGo(p, leaves, ids)
}

// ScreenQueries is how many queries [ISA.Screen] takes.
const ScreenQueries = 4

// ScreenRounding bounds the relative difference between a key and what Screen finds
// for it. Each rounds a sum of up to 4,096 squares, within 4,098 * 2^-53.
const ScreenRounding = 1e-12

// Screen finds roughly the least key of a leaf's points for several queries, given
// axis by axis. It alone fuses multiplies with adds, and the portable form finds
// only 0, so it serves to skip work and never decides an answer.
func (isa ISA) Screen(queries []float64, leaves *Leaves, leaf int32, least *[ScreenQueries]metric.Key) {
	switch {
	case vectorized && isa == AVX512:
		screenAVX512(at(queries), len(queries)/ScreenQueries, leaves, int(leaf)*LeafSize, (*float64)(&least[0]))
	case vectorized && isa == AVX2:
		screenAVX2(at(queries), len(queries)/ScreenQueries, leaves, int(leaf)*LeafSize, (*float64)(&least[0]))
	default:
		*least = [ScreenQueries]metric.Key{}
	}
}

// Narrow copies the n keys from lo to hi, both finite, and counts those below them.
func (isa ISA) Narrow(keys []metric.Key, lo, hi metric.Key, kept []metric.Key) (n, below int) {
	n, under, _ := isa.narrow(floats(keys), nil, float64(lo), float64(hi), floats(kept), nil)
	return n, int(under)
}

// narrow copies the n keys from lo to hi, both finite, with their weights, and
// sums the weight below them and their own. Nil weights are all 1, and not copied.
func (isa ISA) narrow(keys, weights []float64, lo, hi float64, keptKeys, keptWeights []float64) (n int, below, kept float64) {
	switch {
	case vectorized && isa == AVX512:
		return narrowAVX512(at(keys), at(weights), len(keys), lo, hi, at(keptKeys), at(keptWeights))
	case vectorized && isa == AVX2:
		return narrowAVX2(at(keys), at(weights), len(keys), lo, hi, at(keptKeys), at(keptWeights))
	}
	return narrowGo(keys, weights, lo, hi, keptKeys, keptWeights)
}

// Ranked returns the key that sorting would put at index rank, among at most [ISA.MaxRanked] keys,
// and how many are at most that one.
func (isa ISA) Ranked(keys []metric.Key, rank int) (key metric.Key, atMost int) {
	value, atMost := isa.ranked(floats(keys), rank)
	return metric.Key(value), atMost
}

func (isa ISA) ranked(keys []float64, rank int) (key float64, atMost int) {
	switch {
	case vectorized && isa == AVX512:
		return rankedAVX512(at(keys), len(keys), rank)
	case vectorized && isa == AVX2:
		return rankedAVX2(at(keys), len(keys), rank)
	case hasNEON && isa == NEON:
		return rankedNEON(at(keys), len(keys), rank)
	}
	return rankedGo(keys, rank)
}

// Find returns the first index of a finite key, or -1, and how often it occurs.
func (isa ISA) Find(keys []metric.Key, key metric.Key) (first, count int) {
	switch {
	case vectorized && isa == AVX512:
		return findAVX512(at(floats(keys)), len(keys), float64(key))
	case vectorized && isa == AVX2:
		return findAVX2(at(floats(keys)), len(keys), float64(key))
	}
	return findGo(floats(keys), float64(key))
}

// Extent returns the least and the greatest of values, which hold no -0. It needs no slack.
func (isa ISA) Extent(values []float64) (lo, hi float64) {
	switch {
	case vectorized && isa == AVX512 && len(values) >= Lanes:
		return extentAVX512(at(values), len(values))
	case vectorized && isa == AVX2 && len(values) >= Lanes:
		return extentAVX2(at(values), len(values))
	case hasNEON && isa == NEON && len(values) >= Lanes:
		return extentNEON(at(values), len(values))
	}
	return extentGo(values)
}

// KeyRange returns the least and the greatest of some keys. It needs no slack.
func (isa ISA) KeyRange(keys []metric.Key) (lo, hi metric.Key) {
	least, most := isa.Extent(floats(keys))
	return metric.Key(least), metric.Key(most)
}

// floats views keys as the plain numbers that the loops work on.
func floats(keys []metric.Key) []float64 { return *(*[]float64)(unsafe.Pointer(&keys)) }

// AsKeys views coordinates as keys, so that a [Selector] can rank them. It needs only their order.
func AsKeys(values []float64) []metric.Key { return *(*[]metric.Key)(unsafe.Pointer(&values)) }

// at returns the address of a slice's first element, even if the slice is empty.
func at[T any](s []T) *T { return unsafe.SliceData(s) }
