package convexhull

import "slices"

// minIndependence is the least share of an edge that must lie outside the span of the others.
// What is left after more cancellation than this is mostly rounding.
const minIndependence = 1e-11

// corral is a simplex of points found, with the convex weights of its point nearest
// to a query: the state of Wolfe's "Finding the Nearest Point in a Polytope".
type corral struct {
	query   []float64
	points  []*support
	weights []float64
	// away runs from that nearest point to the query.
	away     []float64
	distance float64
	// basis is orthonormal, and spans the first edges from points[0]. Row i of
	// along holds edge i in that basis, and both have the stride of the dimension.
	basis, along []float64
	// target holds the weights that affine last returned.
	target []float64
}

func (c *corral) start(query []float64, first *support) {
	c.query = query
	c.points = append(c.points[:0], first)
	c.weights = append(c.weights[:0], 1)
	c.basis, c.along = c.basis[:0], c.along[:0]
	c.updateDistance()
}

// updateDistance works from the weights alone, so the distance is a true bound whatever their rounding.
func (c *corral) updateDistance() {
	c.away = append(c.away[:0], c.query...)
	for i, p := range c.points {
		addScaled(c.away, -c.weights[i], p.local)
	}
	c.distance = norm(c.away)
}

// approach takes in points of the pool until the query is within tolerance, or none brings it much nearer.
func (c *corral) approach(pool []*support, coords []float64, tolerance float64) {
	dim := len(c.query)
	for c.distance > tolerance {
		// A point helps if it lies beyond the nearest one, towards the query, by an eighth of the tolerance.
		best := -1
		most := dot(c.away, c.query) - float64(c.distance*(c.distance-float64(tolerance/8)))
		for i := range pool {
			if height := dot(c.away, coords[i*dim:][:dim]); height > most {
				best, most = i, height
			}
		}
		if best < 0 || !c.add(pool[best]) {
			return
		}
	}
}

// add takes in a point, drops those that are no longer needed, and reports whether the query is nearer.
func (c *corral) add(p *support) bool {
	c.points = append(c.points, p)
	c.weights = append(c.weights, 0)
	before := c.distance
	for {
		if !c.span() {
			// The last point adds no direction. It is the new one, whose weight is 0 or next to it.
			c.drop(len(c.points) - 1)
			break
		}
		// Move towards the affine minimum, until a weight reaches 0.
		share, first := 1.0, -1
		for i, target := range c.affine() {
			if target < 0 && c.weights[i] < share*(c.weights[i]-target) {
				share, first = c.weights[i]/(c.weights[i]-target), i
			}
		}
		for i, target := range c.target {
			c.weights[i] = max(c.weights[i]+float64(share*(target-c.weights[i])), 0)
		}
		if first < 0 {
			break
		}
		c.drop(first)
	}
	total := 0.0
	for _, weight := range c.weights {
		total += weight
	}
	for i := range c.weights {
		c.weights[i] /= total
	}
	c.updateDistance()
	return c.distance < before
}

func (c *corral) drop(i int) {
	c.points = slices.Delete(c.points, i, i+1)
	c.weights = slices.Delete(c.weights, i, i+1)
	kept := min(max(i-1, 0)*len(c.query), len(c.basis))
	c.basis, c.along = c.basis[:kept], c.along[:kept]
}

// span extends the basis to every edge, and reports whether they are independent.
func (c *corral) span() bool {
	dim := len(c.query)
	for edge := len(c.basis) / dim; edge < len(c.points)-1; edge++ {
		if edge == dim {
			return false
		}
		c.basis = append(c.basis, c.points[edge+1].local...)
		c.along = append(c.along, c.query...)
		vector := addScaled(c.basis[edge*dim:], -1, c.points[0].local)
		along := c.along[edge*dim:]
		length := norm(vector)
		for i := range edge {
			along[i] = dot(vector, c.basis[i*dim:][:dim])
			addScaled(vector, -along[i], c.basis[i*dim:][:dim])
		}
		along[edge] = normalize(vector)
		if !(along[edge] > minIndependence*length) {
			c.basis, c.along = c.basis[:edge*dim], c.along[:edge*dim]
			return false
		}
	}
	return true
}

// affine returns the weights, of any sign, of the point of the simplex's flat that is nearest to the query.
func (c *corral) affine() []float64 {
	dim, edges := len(c.query), len(c.points)-1
	c.away = addScaled(append(c.away[:0], c.query...), -1, c.points[0].local)
	c.target = append(c.target[:0], 1)
	for i := range edges {
		c.target = append(c.target, dot(c.away, c.basis[i*dim:][:dim]))
		addScaled(c.away, -c.target[i+1], c.basis[i*dim:][:dim])
	}
	for i := edges - 1; i >= 0; i-- {
		c.target[i+1] /= c.along[i*dim+i]
		addScaled(c.target[1:i+1], -c.target[i+1], c.along[i*dim:][:i])
		c.target[0] -= c.target[i+1]
	}
	return c.target
}
