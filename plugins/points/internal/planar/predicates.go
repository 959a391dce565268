package planar

import "math"

type point struct{ x, y float64 }

func (p point) minus(q point) point { return point{p.x - q.x, p.y - q.y} }
func (p point) square() float64     { return float64(p.x*p.x) + float64(p.y*p.y) }

// Each predicate returns a number with the exact sign. It computes in floats
// first, and trusts a result that is beyond the rounding of its terms' sizes.
// The two that build a triangulation try doubles next, and all end in exact numbers.
const (
	// roundoff is the largest relative error of one float64 operation.
	roundoff = 0x1p-53
	// floatError bounds the relative error of any term below, which passes through at most 11 roundings.
	floatError = 16 * roundoff
	// underflowError bounds what underflow may lose besides: a few times 2^-1074, with a wide margin.
	underflowError = 0x1p-900
)

// signIsCertain reports whether a value exceeds the error of terms whose sizes add up to size.
// It is false for NaN and infinity.
func signIsCertain(value, size float64) bool {
	return math.Abs(value) > float64(floatError*size)+underflowError
}

func cross(a, b point) (value, size float64) {
	left, right := float64(a.x*b.y), float64(a.y*b.x)
	return left - right, math.Abs(left) + math.Abs(right)
}

func dot(a, b point) (value, size float64) {
	x, y := float64(a.x*b.x), float64(a.y*b.y)
	return x + y, math.Abs(x) + math.Abs(y)
}

// wellScaled reports whether squared lengths are safe to multiply in pairs. Otherwise one
// could have underflowed, and its error be scaled up by another beyond what the bounds allow.
func wellScaled(squares ...float64) bool {
	// A product of two is then from 2^-800, which is above underflowError, to 2^1000, which is finite.
	const least, most = 0x1p-400, 0x1p500
	for _, square := range squares {
		if square < least || square > most {
			return false
		}
	}
	return true
}

// orient is positive if p is left of the line from a to b.
func (c *calculator) orient(a, b, p point) float64 {
	if value, size := cross(a.minus(p), b.minus(p)); signIsCertain(value, size) {
		return value
	}
	c.begin(a, b, p)
	if value, size := accurateCross(a, b, p); (size == 0 || signIsCertain(value, size)) && !c.needsBig {
		return value
	}
	return c.cross(c.vector(a, p), c.vector(b, p)).sign()
}

// expand returns a determinant from one column and its cofactors.
func expand(a, b, c, forA, forB, forC float64) float64 {
	return float64(a*forA) + float64(b*forB) + float64(c*forC)
}

// farOff is the ratio of squared distances from which one term of an in-circle determinant has most of its size.
const farOff = 0x1p40

// inCircle is positive if p is strictly inside the circle through an anticlockwise triangle.
func (c *calculator) inCircle(a, b, d, p point) float64 {
	if p == a || p == b || p == d {
		return 0
	}
	u, v, w := a.minus(p), b.minus(p), d.minus(p)
	vw, vwSize := cross(v, w)
	wu, wuSize := cross(w, u)
	uv, uvSize := cross(u, v)
	uu, vv, ww := u.square(), v.square(), w.square()
	if value, size := expand(uu, vv, ww, vw, wu, uv), expand(uu, vv, ww, vwSize, wuSize, uvSize); signIsCertain(value, size) && wellScaled(uu, vv, ww) {
		return value
	}
	c.begin(a, b, d, p)
	// Beside a corner of the frame, nearly collinear points leave only their own cross product in doubt.
	switch {
	case c.needsBig:
	case uu > farOff*(vv+ww):
		vw, vwSize = accurateCross(b, d, p)
	case vv > farOff*(ww+uu):
		wu, wuSize = accurateCross(d, a, p)
	case ww > farOff*(uu+vv):
		uv, uvSize = accurateCross(a, b, p)
	}
	if value, size := expand(uu, vv, ww, vw, wu, uv), expand(uu, vv, ww, vwSize, wuSize, uvSize); signIsCertain(value, size) && !c.needsBig {
		return value
	}
	if value, certain := inCircleInDoubles(a, b, d, p); certain && !c.needsBig {
		return value
	}
	// The same determinant, as two products of degree two by two.
	ab, ad, pb, pd := c.vector(b, a), c.vector(d, a), c.vector(b, p), c.vector(d, p)
	return c.combine(c.dot(ab, ad), c.cross(pb, pd), -1, c.cross(ab, ad), c.dot(pb, pd)).sign()
}

// nearer is positive if q is strictly nearer to t than to s.
func (c *calculator) nearer(q, t, s point) float64 {
	edge := t.minus(s)
	along, size := dot(q.minus(s), edge)
	if value := float64(2*along) - edge.square(); signIsCertain(value, float64(2*size)+edge.square()) {
		return value
	}
	c.begin(q, t, s)
	qs, qt := c.vector(q, s), c.vector(q, t)
	return c.combine(c.dot(qs, qs), c.difference(1, 0), -1, c.dot(qt, qt), c.difference(1, 0)).sign()
}

// sooner is positive if the ray from s through q meets the bisector of s and t before that of s and u.
func (c *calculator) sooner(s, q, t, u point) float64 {
	ray, toT, toU := q.minus(s), t.minus(s), u.minus(s)
	alongT, sizeT := dot(ray, toT)
	alongU, sizeU := dot(ray, toU)
	tt, uu := toT.square(), toU.square()
	if value := float64(alongT*uu) - float64(alongU*tt); signIsCertain(value, float64(sizeT*uu)+float64(sizeU*tt)) && wellScaled(tt, uu, ray.square()) {
		return value
	}
	c.begin(s, q, t, u)
	r, a, b := c.vector(q, s), c.vector(t, s), c.vector(u, s)
	return c.combine(c.dot(r, a), c.dot(b, b), -1, c.dot(r, b), c.dot(a, a)).sign()
}
