// Package las reads and writes LiDAR points in LAS 1.0 to 1.5, and reads them in LAZ.
package las

import (
	"encoding/binary"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/laz"
	"github.com/geohost/geohost/internal/format/records"
)

const magic = "LASF"

// Format describes these files to package read.
var Format = decode.Format{Magic: []string{magic}, Extensions: []string{".las", ".laz"}, Open: open, Create: create, Copy: copyFile, Join: joinFiles}

// Header is the part of the public header block that all of LAS 1.0 to 1.5 share.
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

// coordinate converts a stored integer to a coordinate.
func (h *Header) coordinate(axis int, steps int32) float64 {
	return float64(float64(steps)*h.Scale[axis]) + h.Offset[axis]
}

const (
	// A point record starts with axisCount coordinates of 32 bits. They are also the first fields of the schema.
	axisCount = 3
	// returnsAt is the offset of the byte whose low bits are the return number.
	returnsAt, returnName = 14, "return_number"
	// Point formats from firstExtendedFormat on have a different layout of attributes.
	firstExtendedFormat = 6
	// withheldName is the field of the flag on deleted points. A user who keeps it gets those points too.
	withheldName = "withheld"
)

// recordSizes holds the least size of each point format's record.
var recordSizes = []uint16{20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67}

// points reads the records of a file.
type points struct {
	*records.File
	header      Header
	vlrs        []vlr
	extra       extraBytes
	count, read uint64
	record      []byte
	// attributes holds the fields that follow the coordinates.
	attributes []attribute
	// withheld, unless nil, is the flag of the points to omit.
	withheld *attribute
	// compressed is nil unless the file is LAZ. The header's format is then without the bits that say so.
	compressed *laz.Reader
}

func openPoints(in *decode.Input) (*points, error) {
	file, err := records.Open(in)
	if err != nil {
		return nil, err
	}
	p := &points{File: file}
	isCompressed, err := p.readHeader()
	if err != nil {
		return nil, err
	}
	p.vlrs = findVLRs(p.Section, &p.header)
	if isCompressed {
		err = p.openCompressed()
	} else {
		err = p.CheckFits(p.count, "points", len(p.record))
	}
	if err != nil {
		return nil, err
	}
	p.extra = parseExtraBytes(&p.header, extraDescriptors(p.Section, p.vlrs))
	return p, nil
}

func open(in *decode.Input, opts decode.Options) (decode.Decoder, decode.Schema, error) {
	p, err := openPoints(in)
	if err != nil {
		return nil, decode.Schema{}, err
	}
	p.chooseAttributes(opts)
	s := decode.Schema{Named: true, Empty: p.count == 0, Rows: p.credibleCount()}
	for _, name := range []string{"x", "y", "z"} {
		s.Fields = append(s.Fields, decode.Field{Name: name, Numeric: true, Type: decode.Float64})
	}
	for _, a := range p.attributes {
		field := decode.Field{Name: a.name, Numeric: a.name == "intensity" || a.name == "classification", Type: a.FieldType()}
		if a.scale != 0 {
			field.Type = decode.Float64
		}
		s.Fields = append(s.Fields, field)
	}
	s.Declared = declared(p.Section, &p.header, p.vlrs)
	if s.Declared.CRS == decode.Geographic {
		s.Coords = []int{0, 1, 2}
	}
	decoder := decode.ByRows(p, s.Rows)
	if p.compressed != nil {
		decoder = &selective{rowDecoder: decoder.(rowDecoder), points: p}
	}
	return decoder, s, nil
}

// chooseAttributes decides which attributes become columns. The intensity, the class and the extra
// bytes always do. The other standard attributes would clutter every message that lists columns, so
// they are added only if the user asks for all columns or names one that is not yet there.
func (p *points) chooseAttributes(opts decode.Options) {
	standard := standardAttributes(p.header.Format)
	usual, withheld, others := standard[:2], standard[2], standard[3:]
	if p.header.Minor == 0 { // LAS 1.0 has no flags beside the class.
		withheld.shift = 8
	}
	p.attributes = slices.Clone(usual)
	if slices.Contains(opts.Attributes, withheldName) {
		p.attributes = append(p.attributes, withheld)
	} else {
		p.withheld = &withheld
	}
	p.attributes = append(p.attributes, p.extra.attributes...)
	isOther := func(name string) bool {
		isOffered := slices.ContainsFunc(p.attributes, func(a attribute) bool { return a.name == name })
		_, err := strconv.Atoi(name)
		return !isOffered && err != nil && !slices.Contains([]string{"", "x", "y", "z"}, strings.ToLower(name))
	}
	if opts.Everything || slices.ContainsFunc(opts.Mentioned, isOther) {
		p.attributes = append(p.attributes, others...)
	}
}

// readHeader reads up to the points, and tells whether they are compressed.
func (p *points) readHeader() (isCompressed bool, err error) {
	h := &p.header
	if err := binary.Read(p, binary.LittleEndian, h); err != nil {
		return false, decode.Truncated(err, "its header")
	}
	isCompressed = h.Format&compressedBits != 0
	h.Format &^= compressedBits
	switch {
	case string(h.Signature[:]) != magic:
		return false, decode.Invalid("it does not start as a LAS file does")
	case h.Major != 1 || h.Minor > 5:
		return false, decode.Invalid("it is LAS %d.%d, not 1.0 to 1.5", h.Major, h.Minor)
	case int(h.Format) >= len(recordSizes) || h.RecordSize < recordSizes[h.Format]:
		return false, decode.Invalid("point format %d with records of %d bytes is not one that LAS defines", h.Format, h.RecordSize)
	case int(h.PointsAt) < max(int(h.Size), binary.Size(h)):
		return false, decode.Invalid("its points start inside its header")
	}
	p.count = uint64(h.LegacyCount)
	p.record = make([]byte, h.RecordSize)
	if h.Minor >= 4 && h.Size >= countAt+8 {
		var count [8]byte
		if _, err := p.Section.ReadAt(count[:], countAt); err != nil {
			return false, decode.Truncated(err, "its header")
		}
		p.count = max(p.count, binary.LittleEndian.Uint64(count[:]))
	}
	if _, err := p.Discard(int(h.PointsAt) - binary.Size(h)); err != nil {
		return false, decode.Truncated(err, "its header")
	}
	return isCompressed, nil
}

func (p *points) Next() error {
	if p.read == p.count {
		return io.EOF
	}
	p.read++
	if p.compressed != nil {
		var err error
		p.record, err = p.compressed.Next()
		return err
	}
	_, err := io.ReadFull(p, p.record)
	return decode.Truncated(err, "its points")
}

// Skip implements [decode.Skipper].
func (p *points) Skip(n int64) int64 {
	p.read = min(uint64(n), p.count)
	if p.compressed != nil {
		p.read = p.compressed.SkipChunks(p.read)
	} else {
		p.SkipBytes(int64(p.read) * int64(len(p.record)))
	}
	return int64(p.read)
}

// Omits implements [decode.RowOmitter].
func (p *points) Omits() (omitted bool, what string) {
	return p.withheld != nil && p.record[p.withheld.at]>>p.withheld.shift&1 != 0, "withheld points"
}

func (p *points) Number(field int) (float64, bool) {
	if field >= axisCount {
		return p.attributes[field-axisCount].number(p.record)
	}
	return p.header.coordinate(field, int32(binary.LittleEndian.Uint32(p.record[4*field:]))), true
}

func (p *points) Text(field int) string {
	if field >= axisCount {
		return p.attributes[field-axisCount].text(p.record)
	}
	x, _ := p.Number(field)
	return strconv.FormatFloat(x, 'f', -1, 64)
}

func (*points) Place(row int) string { return decode.RowPlace(row) }
