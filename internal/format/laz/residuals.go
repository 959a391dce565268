package laz

import "math"

const (
	// modelledBits is how many leading bits of a residual have a model. The rest are as good as random.
	modelledBits = 8
	// maxContexts is the most contexts that any field uses. That field is y.
	maxContexts = 22
)

// residuals decodes by how much the predictions of one field of 16 or 32 bits have missed. Sums wrap round in those bits.
//
// A residual has a size class, which is coded under a context that the caller chooses. Class 0 holds 0 and 1.
// Class k holds the 2^k numbers that the classes before leave, from 1-2^k to 2^k. Then comes its place in the class.
type residuals struct {
	classes [maxContexts]symbolModel
	small   bitModel
	places  [32]symbolModel
	// class is that of the last residual.
	class uint32
}

func (r *residuals) decode(c *coder, fieldBits int, context uint32) int32 {
	class := c.symbol(&r.classes[context], fieldBits+1)
	r.class = class
	switch class {
	case 0:
		return int32(c.bit(&r.small))
	case 32:
		return math.MinInt32 // Class 32 has only this value.
	}
	plain := max(class, modelledBits) - modelledBits
	place := c.symbol(&r.places[class], 1<<(class-plain)) << plain
	if plain > 0 {
		place |= c.raw(plain)
	}
	// The negative half of a class comes first.
	if place < 1<<(class-1) {
		return int32(place - (1<<class - 1))
	}
	return int32(place + 1)
}

// int32 returns a field of 32 bits, given its prediction.
func (r *residuals) int32(c *coder, predicted int32, context uint32) int32 {
	return predicted + r.decode(c, 32, context)
}

// uint16 returns a field of 16 bits, given its prediction.
func (r *residuals) uint16(c *coder, predicted uint16, context uint32) uint16 {
	return predicted + uint16(r.decode(c, 16, context))
}
