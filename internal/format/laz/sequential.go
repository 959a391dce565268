package laz

// These are the offsets of the fields that follow the intensity in point formats 0 to 3, and the
// size of the part that those formats share.
const (
	legacyReturnsAt, legacyClassAt, legacyAngleAt, legacyUserAt, legacySourceAt = 14, 15, 16, 17, 18

	legacySize = 20
)

// The bits that tell which of a record's fields differ from what is predicted.
const (
	legacySourceChanged = 1 << iota
	legacyUserChanged
	legacyAngleChanged
	legacyClassChanged
	legacyIntensityChanged
	legacyReturnsChanged
	legacyChanges
)

// legacyKinds holds the kind of a return, by its pulse's number of returns and then its own number.
var legacyKinds = [8][8]byte{
	{15, 14, 13, 12, 11, 10, 9, 8},
	{14, 0, 1, 3, 6, 10, 10, 9},
	{13, 1, 2, 4, 7, 11, 11, 10},
	{12, 3, 4, 5, 8, 12, 12, 11},
	{11, 6, 7, 8, 9, 13, 13, 12},
	{10, 10, 11, 12, 13, 14, 14, 13},
	{9, 10, 11, 12, 13, 14, 15, 14},
	{8, 9, 10, 11, 12, 13, 14, 15},
}

// sequentialChunk decodes a chunk in which each record's fields follow each other in one stream.
type sequentialChunk struct {
	scheme *Scheme
	coder  *coder

	changes                  symbolModel
	returns, classes, users  byteModels
	angles                   [2]symbolModel
	intensityErrors, sources residuals
	// intensities holds the last of each kind of return. All start at 0, whatever the first record has.
	intensities [16]uint16
	position    position
	// timeDecoder is nil if the records have no time. fields has a decoder for each of the scheme's
	// spans.
	timeDecoder *timeDecoder
	fields      []field
}

func newSequentialChunk(scheme *Scheme, first, stream []byte) *sequentialChunk {
	s := &sequentialChunk{scheme: scheme, coder: newCoder(stream)}
	if scheme.hasTime {
		s.timeDecoder = newTimeDecoder(first[legacySize:], true)
	}
	for _, span := range scheme.spans {
		s.fields = append(s.fields, span.newField())
	}
	return s
}

func (s *sequentialChunk) coders() []*coder { return []*coder{s.coder} }

func (s *sequentialChunk) decode(record []byte) {
	c := s.coder
	changed := c.symbol(&s.changes, legacyChanges)
	if changed&legacyReturnsChanged != 0 {
		record[legacyReturnsAt] = s.returns.decode(c, record[legacyReturnsAt], 256)
	}
	number, returns := record[legacyReturnsAt]&7, record[legacyReturnsAt]>>3&7
	kind := legacyKinds[returns][number]
	if changed&legacyIntensityChanged != 0 {
		s.intensities[kind] = s.intensityErrors.uint16(c, s.intensities[kind], uint32(min(kind, 3)))
	}
	setUint16(record, intensityAt, s.intensities[kind])
	s.decodeAttributes(record, changed)

	sole := oneIf(returns == 1)
	s.position.decodeXY(c, record, kind, sole)
	s.position.decodeZ(c, record, levelOf(number, returns), sole)
	if s.timeDecoder != nil {
		s.timeDecoder.decode(c, record[legacySize:])
	}
	for i, span := range s.scheme.spans {
		s.fields[i].decode(c, span.of(record))
	}
}

// decodeAttributes decodes those of the class, the scan angle, the user's byte and the source that have changed.
func (s *sequentialChunk) decodeAttributes(record []byte, changed uint32) {
	c := s.coder
	if changed&legacyClassChanged != 0 {
		record[legacyClassAt] = s.classes.decode(c, record[legacyClassAt], 256)
	}
	if changed&legacyAngleChanged != 0 {
		direction := record[legacyReturnsAt] >> 6 & 1
		record[legacyAngleAt] += byte(c.symbol(&s.angles[direction], 256))
	}
	if changed&legacyUserChanged != 0 {
		record[legacyUserAt] = s.users.decode(c, record[legacyUserAt], 256)
	}
	if changed&legacySourceChanged != 0 {
		setUint16(record, legacySourceAt, s.sources.uint16(c, uint16At(record, legacySourceAt), 0))
	}
}
