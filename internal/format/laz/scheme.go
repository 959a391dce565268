package laz

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/format/decode"
)

// The owner and id of the VLR that describes a file's compression.
const (
	Owner    = "laszip encoded"
	RecordID = 22204
)

// The ways in which points are laid out.
const (
	unchunked  = 1
	sequential = 2
	layered    = 3
)

// The types of item: the parts of a record that are compressed each in its own way.
const (
	extraItem                  = 0
	legacyItem                 = 6
	timeItem                   = 7
	colourItem                 = 8
	waveformItem               = 9
	extendedItem               = 10
	extendedColourItem         = 11
	extendedColourInfraredItem = 12
	extendedWaveformItem       = 13
	extendedExtraItem          = 14
)

const (
	// variableChunks, as the number of points in a chunk, means that the chunk table gives each
	// chunk's own number.
	variableChunks = math.MaxUint32
	// maxExtraBytes bounds the models that a small file can call for, at about 2 KB for each byte and channel.
	maxExtraBytes = 2048
)

// descriptor is the start of that VLR, which its items follow.
type descriptor struct {
	Layout, Coder uint16
	// The version of the program that wrote the file, and its options.
	_           [8]byte
	ChunkPoints uint32
	// The number and place of extended VLRs that only that program reads.
	_     [16]byte
	Items uint16
}

type item struct{ Type, Size, Version uint16 }

// itemsOf holds the items of each point format that is read, but for the extra bytes.
var itemsOf = map[uint8][]item{
	0: {{Type: legacyItem, Size: legacySize}},
	1: {{Type: legacyItem, Size: legacySize}, {Type: timeItem, Size: timeSize}},
	2: {{Type: legacyItem, Size: legacySize}, {Type: colourItem, Size: colourSize}},
	3: {{Type: legacyItem, Size: legacySize}, {Type: timeItem, Size: timeSize}, {Type: colourItem, Size: colourSize}},
	6: {{Type: extendedItem, Size: extendedSize}},
	7: {{Type: extendedItem, Size: extendedSize}, {Type: extendedColourItem, Size: colourSize}},
	8: {{Type: extendedItem, Size: extendedSize}, {Type: extendedColourInfraredItem, Size: colourSize + infraredSize}},
}

// Scheme says how a file's records are compressed.
type Scheme struct {
	layout, version uint16
	chunkPoints     uint32
	recordSize      int
	// hasTime is true if a GPS time follows the first 20 bytes. spans holds the fields after those, or
	// after the first 30 bytes in the extended formats.
	hasTime bool
	spans   []span
}

// convert is the advice that ends the error for a valid file of a kind that is not read.
const convert = "; convert it first, as with `laszip -i in.laz -o out.las`"

// ParseScheme reads the contents of the VLR, and checks them against the header's point format and size of a record.
func ParseScheme(contents []byte, format uint8, recordSize int) (*Scheme, error) {
	var d descriptor
	r := bytes.NewReader(contents)
	if binary.Read(r, binary.LittleEndian, &d) != nil || int(d.Items)*binary.Size(item{}) > r.Len() {
		return nil, decode.Invalid("it is damaged: the VLR that describes its LAZ compression is missing or cut short")
	}
	items := make([]item, d.Items)
	_ = binary.Read(r, binary.LittleEndian, items) // They fit.
	isWaveform := func(it item) bool { return it.Type == waveformItem || it.Type == extendedWaveformItem }
	switch {
	case itemsOf[format] == nil || slices.ContainsFunc(items, isWaveform):
		return nil, decode.Invalid("it is LAZ of point format %d, with waveforms, which is not read"+convert, format)
	case d.Layout == unchunked || slices.ContainsFunc(items, func(it item) bool { return it.Version == 1 }):
		return nil, decode.Invalid("it is LAZ of the first compressor version, which is not read" + convert)
	case d.Coder != 0 || d.Layout != sequential && d.Layout != layered:
		return nil, decode.Invalid("it is LAZ of compressor %d and coder %d, which is not read"+convert, d.Layout, d.Coder)
	}
	// LASzip takes a size of 0 for a variable one, and some writers rely on that.
	s := &Scheme{layout: d.Layout, chunkPoints: cmp.Or(d.ChunkPoints, variableChunks), recordSize: recordSize}
	if err := s.checkItems(items, format); err != nil {
		return nil, err
	}
	s.place(items)
	return s, nil
}

// checkItems checks that the items make up a record of the point format, and that all have the same
// supported version. It sets s.version.
func (s *Scheme) checkItems(items []item, format uint8) error {
	want := slices.Clone(itemsOf[format])
	extra := item{Type: extraItem, Size: uint16(s.recordSize)}
	layout, versions := uint16(sequential), []uint16{2}
	if want[0].Type == extendedItem {
		extra.Type, layout, versions = extendedExtraItem, layered, []uint16{3, 4}
	}
	for _, it := range want {
		extra.Size -= it.Size
	}
	if extra.Size > 0 {
		want = append(want, extra)
	}
	sameField := func(a, b item) bool { return a.Type == b.Type && a.Size == b.Size }
	if !slices.EqualFunc(items, want, sameField) {
		return decode.Invalid("it is damaged: its LAZ items do not make up point format %d in %d bytes", format, s.recordSize)
	}
	s.version = items[0].Version
	for _, it := range items {
		if it.Version != s.version || !slices.Contains(versions, it.Version) || s.layout != layout {
			return decode.Invalid("it is LAZ of compressor %d with items of version %d, which is not read"+convert, s.layout, it.Version)
		}
	}
	if extra.Size > maxExtraBytes {
		return decode.Invalid("it is LAZ with %d extra bytes in a record, and at most %d are read"+convert, extra.Size, maxExtraBytes)
	}
	return nil
}

// place sets hasTime and spans from the items.
func (s *Scheme) place(items []item) {
	at := 0
	for _, it := range items {
		switch it.Type {
		case timeItem:
			s.hasTime = true
		case colourItem, extendedColourItem:
			s.spans = append(s.spans, colourSpan(at))
		case extendedColourInfraredItem:
			s.spans = append(s.spans, colourSpan(at), infraredSpan(at+colourSize))
		case extraItem, extendedExtraItem:
			for i := range int(it.Size) {
				s.spans = append(s.spans, extraSpan(at+i))
			}
		}
		at += int(it.Size)
	}
}
