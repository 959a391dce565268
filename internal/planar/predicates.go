package planar

import "math"

type point struct{ x, y float64 }

func (p point) minus(q point) point { return point{p.x - q.x, p.y - q.y} }
func (p point) square() float64     { return float64(p.x*p.x) + float64(p.y*p.y) }

// Each predicate returns a number with the exact sign. It computes in floats
// first, and trusts a result that is beyond the rounding of its terms' sizes.
const (
	// doubt covers the at most 11 roundings on the way to any term below.
	doubt = 16 * 0x1p-53
	// tiny is where underflow may have lost more than that.
	tiny = 0x1p-900
)

// sure is false for NaN and infinity too.
func sure(value, size float64) bool { return math.Abs(value) > doubt*size+tiny }

func cross(a, b point) (value, size float64) {
	return a.x*b.y - a.y*b.x, math.Abs(a.x*b.y) + math.Abs(a.y*b.x)
}

func dot(a, b point) (value, size float64) {
	return a.x*b.x + a.y*b.y, math.Abs(a.x*b.x) + math.Abs(a.y*b.y)
}

// plain reports whether no square of these has underflowed, to be scaled up again by a larger one.
func plain(squares ...float64) bool {
	for _, square := range squares {
		if square < 0x1p-400 || square > 0x1p500 {
			return false
		}
	}
	return true
}

// orient is positive if p is left of the line from a to b.
func (c *calculator) orient(a, b, p point) float64 {
	if value, size := cross(a.minus(p), b.minus(p)); sure(value, size) {
		return value
	}
	c.begin(a, b, p)
	return c.cross(c.vector(a, p), c.vector(b, p)).sign()
}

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
	if value := uu*vw + vv*wu + ww*uv; sure(value, uu*vwSize+vv*wuSize+ww*uvSize) && plain(uu, vv, ww) {
		return value
	}
	// The same determinant, as two products of degree two by two.
	c.begin(a, b, d, p)
	ab, ad, pb, pd := c.vector(b, a), c.vector(d, a), c.vector(b, p), c.vector(d, p)
	return c.combine(c.dot(ab, ad), c.cross(pb, pd), -1, c.cross(ab, ad), c.dot(pb, pd)).sign()
}

// nearer is positive if q is strictly nearer to t than to s.
func (c *calculator) nearer(q, t, s point) float64 {
	edge := t.minus(s)
	along, size := dot(q.minus(s), edge)
	if value := 2*along - edge.square(); sure(value, 2*size+edge.square()) {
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
	if value := alongT*uu - alongU*tt; sure(value, sizeT*uu+sizeU*tt) && plain(tt, uu, ray.square()) {
		return value
	}
	c.begin(s, q, t, u)
	r, a, b := c.vector(q, s), c.vector(t, s), c.vector(u, s)
	return c.combine(c.dot(r, a), c.dot(b, b), -1, c.dot(r, b), c.dot(a, a)).sign()
}
