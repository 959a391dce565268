package laz

import "math"

const (
	// minRange is the least that a coder's range may be. Under it, the coder takes in another byte.
	minRange = 1 << 24
	// These are the bits of precision in the probability of a bit, and in that of a symbol.
	bitPrecision, symbolPrecision = 13, 15
	// maxRawBits is the most plain bits that one step can yield. More come as 16 and then the rest.
	maxRawBits = 19
)

// coder is an arithmetic decoder of one stream. Past the stream's end it reads zeros, which [coder.overran] reports.
// Whatever the bytes, every value that it returns is within the range asked for.
type coder struct {
	bytes []byte
	next  int
	// width is the length of the current interval, and offset is the position of the code value in it.
	offset, width uint32
}

func newCoder(bytes []byte) *coder {
	c := &coder{bytes: bytes, width: math.MaxUint32}
	for range 4 {
		c.takeByte()
	}
	return c
}

func (c *coder) takeByte() {
	c.offset <<= 8
	if c.next < len(c.bytes) {
		c.offset |= uint32(c.bytes[c.next])
	}
	c.next++
}

func (c *coder) overran() bool { return c.next > len(c.bytes) }

// atEnd reports whether the coder has read exactly its stream, as it has after the last symbol of a sound one.
func (c *coder) atEnd() bool { return c.next == len(c.bytes) }

// narrow shrinks the interval to [start, start+width), and renormalises it. width must not be 0.
func (c *coder) narrow(start, width uint32) {
	c.offset -= start
	for c.width = width; c.width < minRange; c.width <<= 8 {
		c.takeByte()
	}
}

// bit decodes 0 or 1.
func (c *coder) bit(m *bitModel) (bit uint32) {
	if m.untilUpdate == 0 {
		m.update()
	}
	m.untilUpdate--
	boundary := m.zeroShare * (c.width >> bitPrecision)
	if c.offset >= boundary {
		c.narrow(boundary, c.width-boundary)
		return 1
	}
	m.zeros++
	c.narrow(0, boundary)
	return 0
}

// symbol decodes a number in [0, symbols). Every call with one model must pass the same symbols.
func (c *coder) symbol(m *symbolModel, symbols int) uint32 {
	if m.untilUpdate == 0 {
		m.update(symbols)
	}
	m.untilUpdate--
	unit := c.width >> symbolPrecision
	share := min(c.offset/unit, 1<<symbolPrecision-1)
	symbol := int(m.lookup[share>>m.lookupShift])
	for uint32(m.starts[symbol+1]) <= share {
		symbol++
	}
	m.counts[symbol]++
	start, end := uint32(m.starts[symbol])*unit, uint32(m.starts[symbol+1])*unit
	if symbol == symbols-1 {
		end = c.width // The last symbol also gets the remainder of the division.
	}
	c.narrow(start, end-start)
	return uint32(symbol)
}

// raw decodes a number of 1 to 32 bits, all of whose values are equally likely.
func (c *coder) raw(bits uint32) uint32 {
	if bits > maxRawBits {
		low := c.raw(16)
		return c.raw(bits-16)<<16 | low
	}
	unit := c.width >> bits
	value := c.offset / unit
	c.narrow(value*unit, unit)
	return value & (1<<bits - 1)
}
