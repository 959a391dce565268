package locality

import (
	"math"
	"sync"

	"github.com/geohost/geohost/sdk"
)

const (
	// codeBits is the length of a point's code, which is its cell's place along a Hilbert curve.
	codeBits = 30
	// stepBits is how much of a code one look-up gives: three levels of the curve in 2-D, or two in 3-D.
	stepBits = 6
	stepMask = 1<<stepBits - 1
)

// hilbert holds the tables of the Hilbert curve in 2-D or 3-D.
type hilbert struct {
	// spread moves the bits of a byte apart, to interleave them with those of the other axes.
	spread [256]uint32
	// steps takes the curve's orientation followed by some interleaved bits, and gives the next orientation followed by bits of the code.
	steps [32 << stepBits]uint16
}

var hilberts = [...]func() *hilbert{
	2: sync.OnceValue(func() *hilbert { return newHilbert(2) }),
	3: sync.OnceValue(func() *hilbert { return newHilbert(3) }),
}

func newHilbert(dim uint) *hilbert {
	h := new(hilbert)
	for value := range h.spread {
		for bit := range uint(8) {
			h.spread[value] |= uint32(value>>bit&1) << (bit * dim)
		}
	}
	corners := uint(1) << dim
	for from := range dim * corners << stepBits {
		o, code := orientation{dim: dim, axis: from >> stepBits / corners, entry: from >> stepBits % corners}, uint(0)
		for shift := uint(stepBits); shift > 0; shift -= dim {
			code = code<<dim | o.enter(from>>(shift-dim)%corners)
		}
		h.steps[from] = uint16((o.axis*corners+o.entry)<<stepBits | code)
	}
	return h
}

// orientation is the corner at which the curve enters a cube, and the axis along which it crosses it,
// as in Hamilton's "Compact Hilbert Indices".
type orientation struct{ dim, entry, axis uint }

// enter moves into the half-size cube at a corner, and returns how many of those the curve visits before it.
func (o *orientation) enter(corner uint) (place uint) {
	gray := func(i uint) uint { return i ^ i>>1 }
	rotate := func(bits uint) uint {
		by := (o.axis + 1) % o.dim
		return (bits<<by | bits>>(o.dim-by)) % (1 << o.dim)
	}
	for rotate(gray(place)) != corner^o.entry {
		place++
	}
	turn := uint(0)
	if place > 0 {
		o.entry ^= rotate(gray((place - 1) &^ 1))
		for ones := (place - 1) | 1; ones&1 == 1; ones >>= 1 {
			turn++
		}
	}
	o.axis = (o.axis + turn + 1) % o.dim
	return place
}

// box is the extent of some points in 2-D or 3-D.
type box struct{ lo, hi [3]float64 }

// boxOf returns the box of the points that some entries name.
func boxOf(points sdk.Points, entries []entry) (b box) {
	copy(b.lo[:], points.At(indexOf(entries[0])))
	b.hi = b.lo
	for axis := range points.Dim {
		coords, lo, hi := points.Coords[axis:], b.lo[axis], b.hi[axis]
		for _, e := range entries {
			if x := coords[indexOf(e)*points.Dim]; x < lo {
				lo = x
			} else if x > hi {
				hi = x
			}
		}
		b.lo[axis], b.hi[axis] = lo, hi
	}
	return b
}

func (b *box) include(other box) {
	for axis := range b.lo {
		b.lo[axis], b.hi[axis] = min(b.lo[axis], other.lo[axis]), max(b.hi[axis], other.hi[axis])
	}
}

// encode gives each entry its code on the curve through a cube that holds the box. It fails if the box is too small to divide.
func (b *box) encode(points sdk.Points, entries []entry) bool {
	// Half a cell is spare, so that rounding takes no point past the last.
	cells := float64(int(1)<<(codeBits/points.Dim)) - 0.5
	scale := cells / max(b.hi[0]-b.lo[0], b.hi[1]-b.lo[1], b.hi[2]-b.lo[2])
	if math.IsInf(scale, 0) {
		return false
	}
	h, dim := hilberts[points.Dim](), points.Dim
	spread := func(x, lo float64) uint32 {
		cell := int((x - lo) * scale)
		return h.spread[uint8(cell)] | h.spread[uint8(cell>>8)]<<(8*dim&31)
	}
	for i, e := range entries {
		point := points.Coords[indexOf(e)*dim:]
		interleaved := spread(point[0], b.lo[0]) | spread(point[1], b.lo[1])<<1
		if dim == 3 {
			interleaved |= spread(point[2], b.lo[2]) << 2
		}
		var code, step uint32
		for shift := codeBits - stepBits; shift >= 0; shift -= stepBits {
			step = uint32(h.steps[(step&^stepMask|interleaved>>shift&stepMask)%uint32(len(h.steps))])
			code = code<<stepBits | step&stepMask
		}
		entries[i] = entry(code)<<32 | entry(indexOf(e))
	}
	return true
}
