package points

import (
	"math"

	"github.com/geohost/geohost/plugins/points/internal/eigen"
)

const (
	// coordinateError is how far rounding may have moved a point, relative to its largest coordinate. A coordinate that was
	// parsed is off by up to 2^-53 of itself, and one that was scaled and offset, as in LAS, by about twice that. Taking
	// the query from it may round once more, and three axes make it sqrt(3) times as much: 5.2 in all, under 8.
	coordinateError = 8 * 0x1p-53
	// scatterError is the error of an eigenvalue, relative to the largest. Sums of n products are off by about sqrt(n) times
	// 2^-53, and the solver adds some ten. This allows 2^13, so a strip counts as a line if under a millionth as wide as long.
	scatterError = 0x1p-40
	// leastScatter is the smallest normal number. Products below it have lost their digits.
	leastScatter = 0x1p-1022
	// maxNoise caps the component of a normal that is put down to rounding, and so the change from setting it to 0.
	maxNoise = 0x1p-20
)

// plane is the least-squares plane of a neighbourhood.
type plane struct {
	// exists is false for too few or collinear points, and the rest then means nothing.
	exists bool
	normal eigen.Vector
	// values holds the eigenvalues of the scatter. Those of the covariance are these over weight.
	values eigen.Values
	weight float64
}

// settle decides whether the plane exists, and sets its normal from an eigenvector, for coordinates up to some size.
// The normal's first component other than 0, among z, y and x, is positive. It reports whether a smaller size might decide otherwise.
func (p *plane) settle(normal eigen.Vector, size float64) (inDoubt bool) {
	// Points that were each moved off a line by at most some distance have a variance across it of at most its square.
	moved := float64(coordinateError * size)
	arithmetic := max(float64(scatterError*p.values.Largest), leastScatter)
	rounding := float64(moved * moved * p.weight)
	if p.exists = p.values.Middle > arithmetic+rounding; !p.exists {
		return p.values.Middle > arithmetic
	}
	if math.Abs(normal.Z) <= maxNoise {
		// Either error tilts the normal: one by its share of the plane's width, the other by its share of the eigenvalue.
		noise := min(math.Sqrt(rounding/p.values.Middle)+arithmetic/p.values.Middle, maxNoise)
		normal, inDoubt = levelled(normal, noise)
	}
	sign := normal.Z
	if sign == 0 {
		if sign = normal.Y; sign == 0 {
			sign = normal.X
		}
	}
	p.normal = normal.Times(math.Copysign(1, sign))
	return inDoubt
}

// levelled sets z to 0, and then y, if they are only noise, which would otherwise flip the normals of a wall at random.
func levelled(normal eigen.Vector, noise float64) (_ eigen.Vector, changed bool) {
	level := normal
	if math.Abs(level.Z) <= noise {
		level.Z = 0
		if math.Abs(level.Y) <= noise {
			level.Y = 0
		}
	}
	if level == normal {
		return normal, false
	}
	return level.Unit(), true
}

// put writes row i of the normalColumns, and of the featureColumns if those follow.
func (p *plane) put(columns [][]float64, i int) {
	largest, middle, least := p.values.Largest, p.values.Middle, p.values.Least
	columns[0][i], columns[1][i], columns[2][i] = p.normal.X+0, p.normal.Y+0, p.normal.Z+0 // The sums turn -0 into 0.
	columns[3][i] = least / (largest + middle + least)
	if features := columns[len(normalColumns):]; len(features) > 0 {
		features[0][i] = (largest - middle) / largest
		features[1][i] = (middle - least) / largest
		features[2][i] = least / largest
		features[3][i] = 1 - math.Abs(p.normal.Z)
		features[4][i], features[5][i], features[6][i] = largest/p.weight, middle/p.weight, least/p.weight
	}
}
