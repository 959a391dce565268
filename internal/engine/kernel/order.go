package kernel

import "github.com/geohost/geohost/internal/metric"

const (
	// orderIndexBits holds an index among the most keys that Order takes.
	orderIndexBits = 6
	maxOrdered     = 1 << orderIndexBits
	// orderSteps is how many steps a range of keys is cut into. With an index, a step's number fills 30 bits.
	orderSteps = 1 << 24
)

// MaxOrdered returns the most keys that [Orderer.Order] takes. It compares every pair, which pays for a few vectors of them.
func (isa ISA) MaxOrdered() int {
	return [...]int{Portable: 12, NEON: 32, AVX2: 32, AVX512: maxOrdered}[isa]
}

// Orderer sorts a few keys roughly. It owns scratch space, so each goroutine needs its own.
type Orderer struct {
	codes, ranks [maxOrdered + Slack]int32
	order        [maxOrdered]uint8
}

// Order returns the indices of at most [ISA.MaxOrdered] keys, which are from lo to hi, nearly in order: no key
// exceeds a later one by as much as tolerance. The indices are valid until the next call.
//
// Each key is rounded to a small whole number and joined to its index, which makes it unique.
// Its rank is then the number of those below it, and vectors count that without a branch.
func (o *Orderer) Order(isa ISA, keys []metric.Key, lo, hi metric.Key) (order []uint8, tolerance metric.Key) {
	// The floor keeps the scale finite.
	width := max(hi-lo, metric.MinLength.Key())
	scale := float64(orderSteps / width)
	switch {
	case vectorized && isa == AVX512:
		rankAllAVX512(at(floats(keys)), len(keys), float64(lo), scale, &o.codes[0], &o.ranks[0])
	case vectorized && isa == AVX2:
		rankAllAVX2(at(floats(keys)), len(keys), float64(lo), scale, &o.codes[0], &o.ranks[0])
	case hasNEON && isa == NEON:
		rankAllNEON(at(floats(keys)), len(keys), float64(lo), scale, &o.codes[0], &o.ranks[0])
	default:
		rankAllGo(floats(keys), float64(lo), scale, o.codes[:len(keys)], o.ranks[:len(keys)])
	}
	for i, rank := range o.ranks[:len(keys)] {
		o.order[rank&(maxOrdered-1)] = uint8(i)
	}
	// Keys of one step may be in any order, and a second step covers the rounding.
	return o.order[:len(keys)], width * (2.0 / orderSteps)
}

func rankAllGo(keys []float64, lo, scale float64, codes, ranks []int32) {
	for i, key := range keys {
		codes[i] = int32((key-lo)*scale)<<orderIndexBits | int32(i)
	}
	for i, code := range codes {
		below := int32(0)
		for _, other := range codes {
			below -= (other - code) >> 31
		}
		ranks[i] = below
	}
}

// Split moves the keys under a pivot, with their ids, before the rest, and returns how many there are.
// It needs scratch space for as many keys and ids, but no slack after the ones that it splits.
func (isa ISA) Split(keys []metric.Key, ids []int32, pivot metric.Key, spareKeys []metric.Key, spareIDs []int32) int {
	whole, n := len(keys)&^(Lanes-1), 0
	switch {
	case vectorized && isa == AVX512:
		n = splitAVX512(at(floats(keys)), at(ids), whole, float64(pivot), at(floats(spareKeys)), at(spareIDs))
	case vectorized && isa == AVX2:
		n = splitAVX2(at(floats(keys)), at(ids), whole, float64(pivot), at(floats(spareKeys)), at(spareIDs))
	default:
		whole = 0
	}
	// Each goes to both sides, and only one side moves on, which needs no branch.
	for i := whole; i < len(keys); i++ {
		key, id := keys[i], ids[i]
		keys[n], ids[n] = key, id
		spareKeys[i-n], spareIDs[i-n] = key, id
		n += bit(key < pivot)
	}
	copy(keys[n:], spareKeys)
	copy(ids[n:], spareIDs)
	return n
}
