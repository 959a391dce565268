package planar

import (
	"math"
	"math/big"
)

// number is an exact real: a sum of floats that do not overlap, smallest first, as
// in Shewchuk's "Adaptive Precision Floating-Point Arithmetic". Where products of
// four could overflow or underflow, it is a big.Float instead.
type number struct {
	parts []float64
	big   *big.Float
}

// bigBits holds any product of four differences of floats, each of at most 2,100 bits, and sums of those.
const bigBits = 8600

// safeRange bounds the coordinates for sums of floats, and its inverse does from below. Their bits
// then lie from 2^-252 to 2^200, so those of a product of four stay within 2^-1022 to 2^1023.
const safeRange = 0x1p200

// calculator computes with exact numbers, in space that it reuses.
type calculator struct {
	arena []float64
	// needsBig tells that the current points are outside the range in which sums of floats are exact.
	needsBig bool
}

// begin starts a computation on some points.
func (c *calculator) begin(points ...point) {
	c.arena, c.needsBig = c.arena[:0], false
	for _, p := range points {
		for _, x := range [2]float64{math.Abs(p.x), math.Abs(p.y)} {
			c.needsBig = c.needsBig || x > safeRange || x != 0 && x < 1/safeRange
		}
	}
}

func newBig() *big.Float { return new(big.Float).SetPrec(bigBits) }

func (c *calculator) difference(a, b float64) number {
	if c.needsBig {
		return number{big: newBig().Sub(big.NewFloat(a), big.NewFloat(b))}
	}
	from := len(c.arena)
	c.grow(from, a)
	c.grow(from, -b)
	return number{parts: c.arena[from:]}
}

// grow adds x to the number that fills the arena from an index on.
func (c *calculator) grow(from int, x float64) {
	kept := c.arena[:from]
	for _, part := range c.arena[from:] {
		sum := exactSum(x, part)
		if sum.lo != 0 {
			kept = append(kept, sum.lo)
		}
		x = sum.hi
	}
	if x != 0 {
		kept = append(kept, x)
	}
	c.arena = kept
}

// combine returns a*b + sign*d*e.
func (c *calculator) combine(a, b number, sign float64, d, e number) number {
	if c.needsBig {
		second := newBig().Mul(d.big, e.big)
		return number{big: newBig().Add(newBig().Mul(a.big, b.big), second.Mul(second, big.NewFloat(sign)))}
	}
	from := len(c.arena)
	for i, factors := range [2][2]number{{a, b}, {d, e}} {
		for _, x := range factors[0].parts {
			for _, y := range factors[1].parts {
				if i == 1 {
					y *= sign
				}
				product := exactProduct(x, y)
				c.grow(from, product.lo)
				c.grow(from, product.hi)
			}
		}
	}
	return number{parts: c.arena[from:]}
}

func (n number) sign() float64 {
	if n.big != nil {
		return float64(n.big.Sign())
	} else if len(n.parts) == 0 {
		return 0
	}
	return n.parts[len(n.parts)-1]
}

type vector struct{ x, y number }

func (c *calculator) vector(to, from point) vector {
	return vector{c.difference(to.x, from.x), c.difference(to.y, from.y)}
}

func (c *calculator) dot(a, b vector) number   { return c.combine(a.x, b.x, 1, a.y, b.y) }
func (c *calculator) cross(a, b vector) number { return c.combine(a.x, b.y, -1, a.y, b.x) }
