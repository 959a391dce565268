package laz

import "encoding/binary"

// The coordinates and the intensity are at these offsets in every point format.
const xAt, yAt, zAt, intensityAt = 0, 4, 8, 12

func int32At(record []byte, at int) int32 { return int32(binary.LittleEndian.Uint32(record[at:])) }

func setInt32(record []byte, at int, value int32) {
	binary.LittleEndian.PutUint32(record[at:], uint32(value))
}

func uint16At(record []byte, at int) uint16 { return binary.LittleEndian.Uint16(record[at:]) }

func setUint16(record []byte, at int, value uint16) {
	binary.LittleEndian.PutUint16(record[at:], value)
}

func oneIf(condition bool) uint32 {
	if condition {
		return 1
	}
	return 0
}

// runningMedian predicts a step as the median of five stored steps, which start as zeros. A new
// step evicts the greatest or the least. Eviction switches to the other end whenever the new step
// lies on the evicted side of the median.
type runningMedian struct {
	sorted     [5]int32
	dropsLeast bool
}

func (m *runningMedian) value() int32 { return m.sorted[2] }

func (m *runningMedian) add(step int32) {
	s := &m.sorted
	var a, b, c, d int32
	if m.dropsLeast {
		a, b, c, d = s[1], s[2], s[3], s[4]
		m.dropsLeast = step > s[2]
	} else {
		a, b, c, d = s[0], s[1], s[2], s[3]
		m.dropsLeast = step >= s[2]
	}
	// This is a sorted insertion without branches: each slot gets the step, clamped between its
	// neighbours among the four that stay.
	*s = [5]int32{min(step, a), max(a, min(step, b)), max(b, min(step, c)), max(c, min(step, d)), max(d, step)}
}

// position predicts the coordinates. Returns are sorted into kinds, each with its own usual step in
// x and y, and into levels, each with its own last height. The size of the residual in x is the
// context for y, and the sizes of both are the context for z.
type position struct {
	xSteps, ySteps [16]runningMedian
	heights        [8]int32
	x, y, z        residuals
}

// levelOf returns the absolute difference between a return's number and its pulse's number of
// returns, up to 7.
func levelOf(number, returns byte) byte { return min(max(number, returns)-min(number, returns), 7) }

// decodeXY moves a record's x and y. sole is 1 for the only return of its pulse, and else 0.
func (p *position) decodeXY(c *coder, record []byte, kind byte, sole uint32) {
	step := p.x.int32(c, p.xSteps[kind].value(), sole)
	p.xSteps[kind].add(step)
	setInt32(record, xAt, int32At(record, xAt)+step)

	step = p.y.int32(c, p.ySteps[kind].value(), min(p.x.class&^1, 20)+sole)
	p.ySteps[kind].add(step)
	setInt32(record, yAt, int32At(record, yAt)+step)
}

// decodeZ sets the height of the record whose x and y were decoded last.
func (p *position) decodeZ(c *coder, record []byte, level byte, sole uint32) {
	class := (p.x.class + p.y.class) / 2
	p.heights[level] = p.z.int32(c, p.heights[level], min(class&^1, 18)+sole)
	setInt32(record, zAt, p.heights[level])
}
