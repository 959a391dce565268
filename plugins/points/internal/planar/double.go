package planar

import "math"

// double is the unevaluated sum of two floats, where lo is at most half an ulp of hi: some 106 bits. It
// settles nearly collinear and cocircular points at a small share of the cost of exact numbers.
// Its operations assume that nothing overflows or underflows, as [calculator.begin] finds out.
type double struct{ hi, lo float64 }

// doubleError bounds the error of an in-circle determinant, as a share of the sizes of its terms. In units of
// 2^-106 a product loses under 8 and a sum under 4, and no term passes more than 3 products and 4 sums.
const doubleError = 64 * 0x1p-106

// exactSum returns a + b.
func exactSum(a, b float64) double {
	sum := a + b
	taken := sum - a
	return double{sum, (a - (sum - taken)) + (b - taken)}
}

// orderedSum returns a + b, where a is 0 or no smaller than b in size.
func orderedSum(a, b float64) double {
	sum := a + b
	return double{sum, b - (sum - a)}
}

// exactProduct returns a * b. Unlike one that the compiler fuses, math.FMA is the same on every processor.
func exactProduct(a, b float64) double {
	product := float64(a * b)
	return double{product, math.FMA(a, b, -product)}
}

// plus errs by a share of the result, however much cancels.
func (a double) plus(b double) double {
	high, low := exactSum(a.hi, b.hi), exactSum(a.lo, b.lo)
	high = orderedSum(high.hi, high.lo+low.hi)
	return orderedSum(high.hi, high.lo+low.lo)
}

// times is exact where neither factor has a low part.
func (a double) times(b double) double {
	product := exactProduct(a.hi, b.hi)
	return orderedSum(product.hi, product.lo+(float64(a.hi*b.lo)+float64(a.lo*b.hi)))
}

// doubleVector is the exact difference of two points.
type doubleVector struct{ x, y double }

func (p point) exactlyMinus(q point) doubleVector {
	return doubleVector{exactSum(p.x, -q.x), exactSum(p.y, -q.y)}
}

func (a *doubleVector) square() double { return a.x.times(a.x).plus(a.y.times(a.y)) }

// cross returns a cross product, and the size of which its error is a share. Between nearby points the
// differences fit a float, so the products are exact and that size is the result's own, even where it is 0.
func (a *doubleVector) cross(b *doubleVector) (value double, size float64) {
	left, right := a.x.times(b.y), a.y.times(b.x)
	value = left.plus(double{-right.hi, -right.lo})
	if a.x.lo == 0 && a.y.lo == 0 && b.x.lo == 0 && b.y.lo == 0 {
		return value, math.Abs(value.hi)
	}
	return value, math.Abs(left.hi) + math.Abs(right.hi)
}

// accurateCross is [cross] of a - p and b - p, with a size that is smaller by the doubles' extra bits.
func accurateCross(a, b, p point) (value, size float64) {
	u, v := a.exactlyMinus(p), b.exactlyMinus(p)
	cross, terms := u.cross(&v)
	return cross.hi, math.Abs(cross.hi) + float64(doubleError/floatError*terms)
}

// inCircleInDoubles returns the determinant of [calculator.inCircle], and whether its sign is certain.
func inCircleInDoubles(a, b, d, p point) (value float64, certain bool) {
	u, v, w := a.exactlyMinus(p), b.exactlyMinus(p), d.exactlyMinus(p)
	vw, vwSize := v.cross(&w)
	wu, wuSize := w.cross(&u)
	uv, uvSize := u.cross(&v)
	uu, vv, ww := u.square(), v.square(), w.square()
	value = uu.times(vw).plus(vv.times(wu)).plus(ww.times(uv)).hi
	size := float64(uu.hi*vwSize) + float64(vv.hi*wuSize) + float64(ww.hi*uvSize)
	return value, math.Abs(value) > doubleError*size
}
