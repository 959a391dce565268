package laz

import (
	"math/bits"
	"slices"
)

// A model counts what it has seen, and turns the counts into probabilities at intervals that grow by a quarter
// each time, up to a limit. Whenever the total passes the precision, the counts are halved. Encoder and decoder
// must agree on all of this to the bit. The zero value of a model is one that has seen nothing.

// scaleOf returns the factor by which a count becomes its share of a total, out of 2^31.
func scaleOf(total uint32) uint32 { return 1 << 31 / total }

// bitModel is the probability that a bit is 0.
type bitModel struct {
	zeros, total, zeroShare uint32
	interval, untilUpdate   uint32
}

func (m *bitModel) update() {
	const firstInterval, longestInterval = 4, 64
	if m.total == 0 {
		*m = bitModel{zeros: 1, total: 2, zeroShare: 1 << (bitPrecision - 1), interval: firstInterval, untilUpdate: firstInterval}
		return
	}
	m.total += m.interval
	if m.total > 1<<bitPrecision {
		m.zeros = (m.zeros + 1) / 2
		m.total = max((m.total+1)/2, m.zeros+1)
	}
	m.zeroShare = m.zeros * scaleOf(m.total) >> (31 - bitPrecision)
	m.interval = min(5*m.interval/4, longestInterval)
	m.untilUpdate = m.interval
}

// symbolModel holds the probabilities of some symbols.
type symbolModel struct {
	// counts stay under 2^16, as their total passes 2^15 by at most one interval.
	counts []uint16
	// starts is the cumulative distribution: symbol i owns [starts[i], starts[i+1]), which is never
	// empty.
	starts []uint16
	// lookup speeds up the search in starts. Entry p>>lookupShift is the first symbol that can own the
	// cumulative probability p.
	lookup      []uint16
	lookupShift uint8

	total, interval, untilUpdate uint32
}

func (m *symbolModel) update(symbols int) {
	if m.counts == nil {
		lookupBits := bits.Len(uint(symbols - 1))
		m.counts, m.starts = slices.Repeat([]uint16{1}, symbols), make([]uint16, symbols+1)
		m.lookup, m.lookupShift = make([]uint16, 1<<lookupBits), uint8(symbolPrecision-lookupBits)
		m.total, m.interval = uint32(symbols), uint32(symbols+6)/2
	} else {
		m.total += m.interval
		m.interval = min(5*m.interval/4, 8*uint32(symbols+6))
	}
	m.untilUpdate = m.interval
	if m.total > 1<<symbolPrecision {
		m.total = 0
		for i, count := range m.counts {
			m.counts[i] = (count + 1) / 2
			m.total += uint32(m.counts[i])
		}
	}
	m.share()
}

// share recomputes starts and lookup from the counts.
func (m *symbolModel) share() {
	scale, sum := scaleOf(m.total), uint32(0)
	for i, count := range m.counts {
		m.starts[i] = uint16(scale * sum >> (31 - symbolPrecision))
		sum += uint32(count)
	}
	m.starts[len(m.counts)] = 1 << symbolPrecision
	symbol := 0
	for i := range m.lookup {
		for int(m.starts[symbol+1]) <= i<<m.lookupShift {
			symbol++
		}
		m.lookup[i] = uint16(symbol)
	}
}

// byteModels holds a model for each context under 256, such as the previous byte. Each is made on
// first use.
type byteModels [256]*symbolModel

func (models *byteModels) decode(c *coder, context byte, symbols int) byte {
	if models[context] == nil {
		models[context] = new(symbolModel)
	}
	return byte(c.symbol(models[context], symbols))
}
