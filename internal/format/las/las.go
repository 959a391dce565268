// Package las reads LiDAR points in LAS 1.0 to 1.4.
package las

import (
	"encoding/binary"
	"io"
	"slices"
	"strconv"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/records"
)

const magic = "LASF"

// Format describes these files to package read.
var Format = decode.Format{Magic: []string{magic}, Extensions: []string{".las"}, Open: open}

// Header is the part of the public header block that all of LAS 1.0 to 1.4 share.
type Header struct {
	Signature     [4]byte
	_             uint16
	Encoding      uint16
	_             [16]byte
	Major, Minor  uint8
	_             [68]byte
	Size          uint16
	PointsAt      uint32
	VLRs          uint32
	Format        uint8
	RecordSize    uint16
	LegacyCount   uint32
	_             [20]byte
	Scale, Offset [3]float64
}

const (
	// countAt is where LAS 1.4 keeps its 64-bit count of points.
	countAt = 247
	// Either top bit of the point format marks LAZ.
	compressedBits = 0xc0
)

// The fields, in the order of the schema. The three coordinates come first.
const (
	intensityField = 3
	classField     = 4
	// withheldField is offered only to a user who keeps it, and who then gets the withheld points too.
	withheldField, withheldName = 5, "withheld"
)

// A point record starts with three coordinates of 32 bits. These are the places of its other fields.
const (
	intensityAt = 12
	// Before firstExtendedFormat, the class shares its byte with three flags.
	legacyClassAt, legacyClassMask = 15, 0x1f
	firstExtendedFormat            = 6
	extendedClassAt                = 16
	// The withheld flag is in the same byte in all formats, but not in the same bit.
	flagsAt, legacyWithheldBit, extendedWithheldBit = 15, 0x80, 0x04
)

// recordSizes holds the least size of each point format's record.
var recordSizes = []uint16{20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67}

// Compressed recognises LAZ by its extension. One that starts as LAS does is refused by [Format].
var Compressed = decode.Refused(errCompressed, nil, []string{".laz"})

var errCompressed = decode.Invalid("it is compressed LAZ; convert it first, as with `laszip -i in.laz -o out.las` or `pdal translate in.laz out.las`")

// points reads x, y, z, intensity and classification.
type points struct {
	*records.File
	header        Header
	count, read   uint64
	record        []byte
	keepsWithheld bool
}

func open(in *decode.Input, opts decode.Options) (decode.Decoder, decode.Schema, error) {
	file, err := records.Open(in)
	if err != nil {
		return nil, decode.Schema{}, err
	}
	p := &points{File: file, keepsWithheld: slices.Contains(opts.Attributes, withheldName)}
	if err := p.readHeader(); err != nil {
		return nil, decode.Schema{}, err
	}
	s := decode.Schema{Named: true, Empty: p.count == 0, Rows: int64(p.count)}
	for _, name := range []string{"x", "y", "z", "intensity", "classification"} {
		s.Fields = append(s.Fields, decode.Field{Name: name, Numeric: true})
	}
	if p.keepsWithheld {
		s.Fields = append(s.Fields, decode.Field{Name: withheldName})
	}
	s.Declared = declared(p.Section, &p.header)
	if s.Declared.CRS == decode.Geographic {
		s.Coords = []int{0, 1, 2}
	}
	return decode.ByRows(p, s.Rows), s, nil
}

func (p *points) readHeader() error {
	h := &p.header
	if err := binary.Read(p, binary.LittleEndian, h); err != nil {
		return decode.Truncated(err, "its header")
	}
	switch {
	case string(h.Signature[:]) != magic:
		return decode.Invalid("it does not start as a LAS file does")
	case h.Format&compressedBits != 0:
		return errCompressed
	case h.Major != 1 || h.Minor > 4:
		return decode.Invalid("it is LAS %d.%d, not 1.0 to 1.4", h.Major, h.Minor)
	case int(h.Format) >= len(recordSizes) || h.RecordSize < recordSizes[h.Format]:
		return decode.Invalid("point format %d with records of %d bytes is not one that LAS defines", h.Format, h.RecordSize)
	case int(h.PointsAt) < max(int(h.Size), binary.Size(h)):
		return decode.Invalid("its points start inside its header")
	}
	p.count = uint64(h.LegacyCount)
	p.record = make([]byte, h.RecordSize)
	if h.Minor == 4 && h.Size >= countAt+8 {
		var count [8]byte
		if _, err := p.Section.ReadAt(count[:], countAt); err != nil {
			return decode.Truncated(err, "its header")
		}
		p.count = max(p.count, binary.LittleEndian.Uint64(count[:]))
	}
	if _, err := p.Discard(int(h.PointsAt) - binary.Size(h)); err != nil {
		return decode.Truncated(err, "its header")
	}
	return p.CheckFits(p.count, "points", len(p.record))
}

func (p *points) Next() error {
	if p.read == p.count {
		return io.EOF
	}
	p.read++
	_, err := io.ReadFull(p, p.record)
	return decode.Truncated(err, "its points")
}

// withheld reports whether the point is flagged as deleted.
func (p *points) withheld() bool {
	if p.header.Format >= firstExtendedFormat {
		return p.record[flagsAt]&extendedWithheldBit != 0
	}
	// LAS 1.0 has no flags: the whole byte is the class.
	return p.header.Minor > 0 && p.record[flagsAt]&legacyWithheldBit != 0
}

// Omits implements [decode.RowOmitter].
func (p *points) Omits() (omitted bool, what string) {
	return !p.keepsWithheld && p.withheld(), "withheld points"
}

func (p *points) Number(field int) (float64, bool) {
	switch field {
	case withheldField:
		if p.withheld() {
			return 1, true
		}
		return 0, true
	case intensityField:
		return float64(binary.LittleEndian.Uint16(p.record[intensityAt:])), true
	case classField:
		if p.header.Format >= firstExtendedFormat {
			return float64(p.record[extendedClassAt]), true
		}
		return float64(p.record[legacyClassAt] & legacyClassMask), true
	}
	steps := float64(int32(binary.LittleEndian.Uint32(p.record[4*field:])))
	return float64(steps*p.header.Scale[field]) + p.header.Offset[field], true
}

func (p *points) Text(field int) string {
	x, _ := p.Number(field)
	return strconv.FormatFloat(x, 'f', -1, 64)
}

func (*points) Place(row int) string { return decode.RowPlace(row) }
