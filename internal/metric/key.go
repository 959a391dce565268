package metric

import "math"

// Key is what searches compare: the square of a [Length]. It is never negative.
type Key float64

// Length is the size of the straight line between two embedded points. Lengths obey the triangle inequality.
type Length float64

const (
	// MaxKey is above the key of every item, and below +Inf, which is the key of padding.
	MaxKey Key = math.MaxFloat64
	// MaxLength is above the length to every item, which is at most 4,096 gaps of 2e150. Its square is under MaxKey/2.
	MaxLength Length = 9e153
	// MinLength is the length under which computed lengths may break the triangle inequality. Squares
	// underflow, and so lose digits, from 1.5e-154 down; this leaves them 14 more orders of magnitude.
	MinLength Length = 1e-140

	// KeyRounding bounds the relative difference between Key(Distance(key)) and key,
	// and so between two keys of one distance. The sine, its inverse, the root and the
	// scalings lose under 8 ulps between them, which squaring doubles.
	KeyRounding = 64 * 0x1p-53
	// TriangleRounding covers the relative error of the computed lengths to which the triangle inequality
	// is applied. In Euclidean space each of the three errs by under (dim/2 + 2) * 2^-53 of itself, and
	// dim is at most 4,096. [Metric.TriangleRounding] allows for the other norms.
	TriangleRounding = 3 * (4096/2 + 2) * 0x1p-53
)

// Length returns the key's square root.
func (k Key) Length() Length { return Length(math.Sqrt(float64(k))) }

// Key returns the length's square.
func (l Length) Key() Key { return Key(l * l) }

// Next returns the next key above k.
func (k Key) Next() Key { return Key(math.Float64frombits(math.Float64bits(float64(k)) + 1)) }

// Previous returns the next key below k, which must be positive.
func (k Key) Previous() Key { return Key(math.Float64frombits(math.Float64bits(float64(k)) - 1)) }

// TieFloor returns a key at or below every key that reports the same distance as k.
func (k Key) TieFloor() Key { return k * (1 - KeyRounding) }

// TieCeiling returns a key at or above every key that reports the same distance as k.
func (k Key) TieCeiling() Key {
	if k < MaxKey/2 {
		return (k * (1 + KeyRounding)).Next()
	}
	return MaxKey
}

// Shape says what the items are, and so by which formula the kernels find their keys.
// Its value is the number of columns, and of axes of a box, that follow the coordinates.
type Shape int

// The shapes.
const (
	Points Shape = iota
	// Balls add the radius r. Their key is max(|q-c| - r, 0) squared.
	Balls
	// Caps lie on the unit sphere, and add the cosine and the sine of half their
	// angle. Their key is the squared chord of the arc to them, by the sine of a
	// difference: max(|q-c| cos - |q+c| sin, 0) squared.
	Caps
)

// Padding returns the value for a missing item in one of the added columns. It keeps the item's key +Inf.
func (s Shape) Padding(column int) float64 {
	if s == Caps {
		return [...]float64{1, -1}[column]
	}
	return 0
}
