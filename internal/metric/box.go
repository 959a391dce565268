package metric

// Box is a cell of a subdivision: the minimum on each axis, and then the maximum.
// Its coordinates are those that users give, so under geo it is a range of latitude and one of longitude.
type Box []float64

// Middle returns where an axis is halved.
func (b Box) Middle(axis int) float64 { return float64((b[axis] + b[len(b)/2+axis]) * 0.5) }

// SetTurn makes a periodic axis span one whole turn: the range into which coordinates wrap.
func (b Box) SetTurn(axis int, period float64) { b[axis], b[len(b)/2+axis] = -period/2, period/2 }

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

// halfSide returns the larger gap from the middle of an axis to its ends.
func (b Box) halfSide(axis int) float64 {
	middle := b.Middle(axis)
	return max(middle-b[axis], b[len(b)/2+axis]-middle)
}

// sideTie is the ratio within which two sides count as equal, so that rounding
// does not break a tie and equal sides are cut in turn.
const sideTie = 1.01

// widest returns the axis with the greatest size, among those that exceed least and can still be halved, or -1.
func (b Box) widest(least float64, size func(axis int) float64) int {
	dim, widest := len(b)/2, -1
	for axis := range dim {
		side, middle := size(axis), b.Middle(axis)
		if side > least && b[axis] < middle && middle < b[dim+axis] {
			widest, least = axis, side*sideTie
		}
	}
	return widest
}
