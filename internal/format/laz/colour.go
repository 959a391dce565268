package laz

// The sizes of a colour, of near infrared, and of a time.
const colourSize, infraredSize, timeSize = 6, 2, 8

// field decodes some bytes of a record, other than its first 20 or 30 and its time.
type field interface {
	// decode turns the bytes of the last record into those of the next.
	decode(c *coder, bytes []byte)
}

// colour decodes red, green and blue, a byte at a time. Green is predicted to change as red does, and blue as both do.
type colour struct {
	changes symbolModel
	bytes   [colourSize]symbolModel
}

func (m *colour) decode(c *coder, rgb []byte) {
	// Bit i is set if byte i has changed. The bit above those is set if the colour is not a grey.
	const red, green, blue, notGrey = 0, 2, 4, 1 << colourSize
	changed := c.symbol(&m.changes, 2*notGrey)
	// move decodes byte i, given its predicted change, and returns its actual change.
	move := func(i, predicted int) int {
		if changed>>i&1 == 0 {
			return 0
		}
		was := int(rgb[i])
		rgb[i] = byte(min(max(was+predicted, 0), 255)) + byte(c.symbol(&m.bytes[i], 256))
		return int(rgb[i]) - was
	}
	redMoves := [2]int{move(red, 0), move(red+1, 0)}
	if changed&notGrey == 0 {
		copy(rgb[green:], rgb[:green])
		copy(rgb[blue:], rgb[:green])
		return
	}
	for half, redMove := range redMoves {
		greenMove := move(green+half, redMove)
		move(blue+half, (redMove+greenMove)/2)
	}
}

// infrared decodes the two bytes of near infrared.
type infrared struct {
	changes symbolModel
	bytes   [infraredSize]symbolModel
}

func (m *infrared) decode(c *coder, value []byte) {
	changed := c.symbol(&m.changes, 1<<infraredSize)
	for i := range m.bytes {
		if changed>>i&1 != 0 {
			value[i] += byte(c.symbol(&m.bytes[i], 256))
		}
	}
}

// extraByte decodes one byte of whose meaning the format knows nothing.
type extraByte struct{ changes symbolModel }

func (m *extraByte) decode(c *coder, value []byte) { value[0] += byte(c.symbol(&m.changes, 256)) }

// span is a field's offset and size in a record, with the constructor of its decoder.
type span struct {
	at, size int
	newField func() field
}

func colourSpan(at int) span   { return span{at, colourSize, func() field { return new(colour) }} }
func infraredSpan(at int) span { return span{at, infraredSize, func() field { return new(infrared) }} }
func extraSpan(at int) span    { return span{at, 1, func() field { return new(extraByte) }} }

func (s span) of(record []byte) []byte { return record[s.at:][:s.size] }
