package laz

import (
	"encoding/binary"
	"errors"
	"slices"
)

// layeredChunk decodes a chunk in which each field has a stream of its own.
type layeredChunk struct {
	scheme *Scheme
	// layers holds a decoder for each layer of the first 30 bytes, and then one for each of the
	// scheme's spans. An entry is nil if its field is not wanted, or never changes in this chunk.
	layers   []*coder
	channels [channels]*channel
	current  byte
	// tails hold the state of the rest of the record, and tail says which is in use.
	tails [channels]*tail
	tail  byte
}

// tail is one channel's state for the fields that follow the first 30 bytes.
type tail struct {
	// record has the full size of a record, so that the spans' offsets apply to it.
	record []byte
	// fields has a decoder for each of the scheme's spans, or nil until it is needed.
	fields []field
}

// newLayeredChunk reads what follows a chunk's first record: its number of points, the layers' sizes, and the layers.
func newLayeredChunk(scheme *Scheme, first, rest []byte, points uint64, wanted Wanted) (*layeredChunk, error) {
	spans := slices.Concat(layerSpans[:], scheme.spans)
	headSize := 4 * (1 + len(spans))
	if len(rest) < headSize || uint64(binary.LittleEndian.Uint32(rest)) != points {
		return nil, errors.New("it does not hold the points that the header counts")
	}
	l := &layeredChunk{scheme: scheme, layers: make([]*coder, len(spans))}
	streams := rest[headSize:]
	for i, span := range spans {
		size := uint64(binary.LittleEndian.Uint32(rest[4*(1+i):]))
		if size > uint64(len(streams)) {
			return nil, errors.New("its layers do not fit in it")
		}
		if i == mainLayer && points > 1 || size > 0 && wanted(span.at, span.size) && points > 1 {
			l.layers[i] = newCoder(streams[:size])
		}
		streams = streams[size:]
	}
	if len(streams) > 0 {
		return nil, errors.New("its layers do not fill it")
	}
	l.current = first[flagsAt] & channelBits >> channelShift
	l.channels[l.current] = newChannel(first)
	l.tail = l.current
	l.tails[l.tail] = l.newTail(first)
	return l, nil
}

func (l *layeredChunk) newTail(record []byte) *tail {
	return &tail{record: slices.Clone(record), fields: make([]field, len(l.scheme.spans))}
}

func (l *layeredChunk) coders() []*coder {
	return slices.DeleteFunc(slices.Clone(l.layers), func(c *coder) bool { return c == nil })
}

func (l *layeredChunk) decode(record []byte) {
	main, ch := l.layers[mainLayer], l.channels[l.current]
	changed := ch.decodeChanges(main)
	if changed&channelChanged != 0 {
		l.current = (l.current + 1 + byte(main.symbol(&ch.nextChannel, channels-1))) % channels
		if l.channels[l.current] == nil {
			l.channels[l.current] = newChannel(ch.record[:])
		}
		ch = l.channels[l.current]
		ch.record[flagsAt] = ch.record[flagsAt]&^channelBits | l.current<<channelShift
	}
	ch.decode(l.layers, changed)
	*(*[extendedSize]byte)(record) = ch.record
	if len(l.scheme.spans) > 0 {
		l.decodeTail(record, changed&channelChanged != 0)
	}
}

// decodeTail decodes the fields that follow the first 30 bytes.
//
// In version 4 each channel simply has its own tail. Version 3 has two faults, which its files depend on. It takes
// the channel to be 0 wherever that has not just changed. And on changing to a tail that it has used before, it takes
// that tail's models, but predicts from and updates the record of the tail that it is leaving.
func (l *layeredChunk) decodeTail(record []byte, channelIsNew bool) {
	faulty := l.scheme.version == 3
	left := l.tails[l.tail]
	l.tail = l.current
	if faulty && !channelIsNew {
		l.tail = 0
	}
	last := left.record
	if l.tails[l.tail] == nil {
		l.tails[l.tail] = l.newTail(last)
		faulty = false
	}
	t := l.tails[l.tail]
	if !faulty {
		last = t.record
	}
	for i, c := range l.layers[extendedLayers:] {
		if c == nil {
			continue
		}
		span := l.scheme.spans[i]
		if t.fields[i] == nil {
			t.fields[i] = span.newField()
		}
		t.fields[i].decode(c, span.of(last))
	}
	copy(record[extendedSize:], last[extendedSize:])
}
