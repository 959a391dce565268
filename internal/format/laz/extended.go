package laz

// These are the offsets of the fields that follow the intensity in point formats 6 to 8, and the
// size of the part that those formats share.
const (
	returnsAt, flagsAt, classAt, userAt, angleAt, sourceAt, timeAt = 14, 15, 16, 17, 18, 20, 22

	extendedSize = 30
	// The flags hold the scanner's channel in two bits from channelShift.
	channels, channelShift = 4, 4
	channelBits            = (channels - 1) << channelShift
)

// The layers of those 30 bytes, in their order in a chunk. The first has x, y, the returns, the channel, and what has changed.
const (
	mainLayer = iota
	zLayer
	classLayer
	flagsLayer
	intensityLayer
	angleLayer
	userLayer
	sourceLayer
	timeLayer
	extendedLayers
)

// layerSpans holds the bytes that each of those layers but the first is for.
var layerSpans = [extendedLayers]span{
	zLayer: {at: zAt, size: 4}, classLayer: {at: classAt, size: 1}, flagsLayer: {at: flagsAt, size: 1},
	intensityLayer: {at: intensityAt, size: 2}, angleLayer: {at: angleAt, size: 2}, userLayer: {at: userAt, size: 1},
	sourceLayer: {at: sourceAt, size: 2}, timeLayer: {at: timeAt, size: timeSize},
}

// A record starts with a mask of changes. Its low two bits say how the return number changed, and
// each higher bit marks a changed field.
const (
	numberSame = iota
	numberUp
	numberDown
	numberOther
)

const (
	returnsChanged = 4 << iota
	angleChanged
	timeChanged
	sourceChanged
	channelChanged
	changes
)

// extendedKinds holds the kind of a return, by its pulse's number of returns and then its own number.
var extendedKinds = [16][16]byte{
	{0, 1, 2, 3, 4, 5, 3, 4, 4, 5, 5, 5, 5, 5, 5, 5},
	{1, 0, 1, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3},
	{2, 1, 2, 4, 4, 4, 4, 4, 4, 4, 4, 3, 3, 3, 3, 3},
	{3, 3, 4, 5, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4},
	{4, 3, 4, 4, 5, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4},
	{5, 3, 4, 4, 4, 5, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4},
	{3, 3, 4, 4, 4, 4, 5, 4, 4, 4, 4, 4, 4, 4, 4, 4},
	{4, 3, 4, 4, 4, 4, 4, 5, 4, 4, 4, 4, 4, 4, 4, 4},
	{4, 3, 4, 4, 4, 4, 4, 4, 5, 4, 4, 4, 4, 4, 4, 4},
	{5, 3, 4, 4, 4, 4, 4, 4, 4, 5, 4, 4, 4, 4, 4, 4},
	{5, 3, 4, 4, 4, 4, 4, 4, 4, 4, 5, 4, 4, 4, 4, 4},
	{5, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4, 5, 5, 4, 4, 4},
	{5, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4, 5, 5, 5, 4, 4},
	{5, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4, 4, 5, 5, 5, 4},
	{5, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 5, 5, 5},
	{5, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 5, 5},
}

// channel decodes the first 30 bytes of the records of one of a scanner's channels.
type channel struct {
	// record is the channel's previous record, and newPulse is 1 if its time differed from the one
	// before.
	record   [extendedSize]byte
	newPulse uint32

	changes                          [8]symbolModel
	nextChannel, numberInPulse       symbolModel
	returns, numbers                 [16]symbolModel
	classes, flags, users            byteModels
	intensityErrors, angles, sources residuals
	intensities                      [8]uint16
	position                         position
	timeDecoder                      *timeDecoder
}

// newChannel returns a channel whose predictions start from a record.
func newChannel(record []byte) *channel {
	ch := &channel{record: [extendedSize]byte(record), timeDecoder: newTimeDecoder(record[timeAt:], false)}
	for i := range ch.intensities {
		ch.intensities[i] = uint16At(record, intensityAt)
		ch.position.heights[i] = int32At(record, zAt)
	}
	return ch
}

// place returns the return number and the number of returns in the channel's previous record.
func (ch *channel) place() (number, returns byte) {
	return ch.record[returnsAt] & 15, ch.record[returnsAt] >> 4
}

// decodeChanges decodes the next record's mask of changes.
func (ch *channel) decodeChanges(main *coder) uint32 {
	number, returns := ch.place()
	return main.symbol(&ch.changes[oneIf(number == 1)+2*oneIf(number >= returns)+4*ch.newPulse], changes)
}

// decode moves to the channel's next record. The field of a layer that is nil stays as it is.
func (ch *channel) decode(layers []*coder, changed uint32) {
	ch.newPulse = oneIf(changed&timeChanged != 0)
	ch.decodeReturns(layers[mainLayer], changed)
	number, returns := ch.place()
	sole := oneIf(returns == 1)
	ch.position.decodeXY(layers[mainLayer], ch.record[:], 2*extendedKinds[returns][number]+byte(ch.newPulse), sole)
	if c := layers[zLayer]; c != nil {
		ch.position.decodeZ(c, ch.record[:], levelOf(number, returns), sole)
	}
	ch.decodeAttributes(layers, changed, 2*oneIf(number == 1)+oneIf(number >= returns))
}

func (ch *channel) decodeReturns(main *coder, changed uint32) {
	number, returns := ch.place()
	if changed&returnsChanged != 0 {
		returns = byte(main.symbol(&ch.returns[returns], 16))
	}
	switch how := changed % returnsChanged; {
	case how == numberUp:
		number++
	case how == numberDown:
		number--
	case how == numberOther && ch.newPulse == 1:
		number = byte(main.symbol(&ch.numbers[number], 16))
	case how == numberOther:
		// The return number rises by 2 to 14, modulo 16, since 0, +1 and -1 have codes of their own.
		number += 2 + byte(main.symbol(&ch.numberInPulse, 13))
	}
	ch.record[returnsAt] = returns<<4 | number&15
}

// decodeAttributes decodes all but the coordinates and the returns. ends has 2 for a pulse's first return, plus 1 for its last.
func (ch *channel) decodeAttributes(layers []*coder, changed, ends uint32) {
	record := ch.record[:]
	if c := layers[classLayer]; c != nil {
		record[classAt] = ch.classes.decode(c, 2*(record[classAt]%32)+byte(oneIf(ends == 3)), 256)
	}
	if c := layers[flagsLayer]; c != nil {
		// The six flags are coded without the channel's bits between them.
		was := record[flagsAt]
		flags := ch.flags.decode(c, was>>6<<4|was&15, 64)
		record[flagsAt] = flags>>4<<6 | was&channelBits | flags&15
	}
	if c := layers[intensityLayer]; c != nil {
		last := &ch.intensities[2*ends+ch.newPulse]
		*last = ch.intensityErrors.uint16(c, *last, ends)
		setUint16(record, intensityAt, *last)
	}
	if c := layers[angleLayer]; c != nil && changed&angleChanged != 0 {
		setUint16(record, angleAt, ch.angles.uint16(c, uint16At(record, angleAt), ch.newPulse))
	}
	if c := layers[userLayer]; c != nil {
		record[userAt] = ch.users.decode(c, record[userAt]/4, 256)
	}
	if c := layers[sourceLayer]; c != nil && changed&sourceChanged != 0 {
		setUint16(record, sourceAt, ch.sources.uint16(c, uint16At(record, sourceAt), 0))
	}
	if c := layers[timeLayer]; c != nil && changed&timeChanged != 0 {
		ch.timeDecoder.decode(c, record[timeAt:])
	}
}
