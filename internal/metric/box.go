package metric

import "math"

// Box is a cell of a subdivision: the minimum on each axis, and then the maximum.
// Under geo it is a range of latitude and one of longitude.
type Box []float64

// Middle returns where an axis is halved.
func (b Box) Middle(axis int) float64 { return float64((b[axis] + b[len(b)/2+axis]) * 0.5) }

// AppendCentre appends the box's centre.
func (b Box) AppendCentre(coords []float64) []float64 {
	for axis := range len(b) / 2 {
		coords = append(coords, b.Middle(axis))
	}
	return coords
}

// AppendHalves appends the lower and then the upper half of the box along an axis.
func (b Box) AppendHalves(boxes []float64, axis int) []float64 {
	at, middle := len(boxes), b.Middle(axis)
	boxes = append(append(boxes, b...), b...)
	boxes[at+len(b)/2+axis], boxes[at+len(b)+axis] = middle, middle
	return boxes
}

// reach returns how far, in distance, the box reaches from its centre along an axis.
func (s Space) reach(b Box, axis int) float64 {
	middle := b.Middle(axis)
	half := max(middle-b[axis], b[s.Dim+axis]-middle)
	if !s.Geo() {
		return half
	}
	if axis == 1 && b[0]*b[2] > 0 {
		// Parallels are longest on the side nearest the equator.
		_, cos := sincosDegrees(min(math.Abs(b[0]), math.Abs(b[2])))
		half *= cos
	}
	return half * radiansPerDegree * s.Sphere
}

// Radius bounds the distance from a box's centre to any of its points. Under geo
// that is the length of a path that is straight on the map.
func (s Space) Radius(b Box) float64 {
	sum := 0.0
	for axis := range s.Dim {
		reach := s.reach(b, axis)
		sum += float64(reach * reach)
	}
	return math.Sqrt(sum)
}

// smallest is the reach under which squares underflow.
const smallest = 1e-150

// Widest returns the axis to halve a box on, or -1 if it is as small as numbers allow.
func (s Space) Widest(b Box) int {
	widest, most := -1, smallest
	if s.Geo() {
		most = s.Sphere * 0x1p-50 // the rounding of a unit vector
	}
	for axis := range s.Dim {
		// The margin keeps rounding from breaking ties, so equal sides are cut in turn.
		if reach, middle := s.reach(b, axis), b.Middle(axis); reach > most && b[axis] < middle && middle < b[s.Dim+axis] {
			widest, most = axis, reach*1.01
		}
	}
	return widest
}

// Range bounds the distance from any point of a box to a ball, which may be a point.
func (s Space) Range(b Box, centre []float64, radius float64) (near, far float64) {
	if s.Geo() {
		middle := [2]float64{b.Middle(0), b.Middle(1)}
		// The least radius makes ToBall as accurate as it can be, which is to a few ulps of the sphere's.
		distance, reach := s.ToBall(middle[:], centre, math.SmallestNonzeroFloat64), s.Radius(b)+float64(s.Sphere*0x1p-48)
		return max(distance-reach-radius, 0), max(distance+reach-radius, 0)
	}
	for axis, x := range centre {
		under, over := b[axis]-x, x-b[s.Dim+axis]
		gap, across := max(under, over, 0), min(under, over)
		near, far = near+float64(gap*gap), far+float64(across*across)
	}
	return max(math.Sqrt(near)-radius, 0), max(math.Sqrt(far)-radius, 0)
}
