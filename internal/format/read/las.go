package read

import (
	"encoding/binary"
	"fmt"
	"io"
	"strconv"
)

// lasHeader is the part of the public header block that all of LAS 1.0 to 1.4 share.
type lasHeader struct {
	Signature     [4]byte
	_             [20]byte
	Major, Minor  uint8
	_             [68]byte
	Size          uint16
	PointsAt      uint32
	_             uint32
	Format        uint8
	RecordSize    uint16
	LegacyCount   uint32
	_             [20]byte
	Scale, Offset [3]float64
}

const (
	// lasCountAt is where LAS 1.4 keeps its 64-bit count of points.
	lasCountAt = 247
	// Either top bit of the point format marks LAZ.
	lasCompressed = 0xc0
)

// lasRecordSizes holds the least size of each point format's record.
var lasRecordSizes = []uint16{20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67}

var errLAZ = invalid("it is compressed LAZ; convert it first, as with `laszip -i in.laz -o out.las` or `pdal translate in.laz out.las`")

// lasPoints reads x, y, z, intensity and classification.
type lasPoints struct {
	*cloud
	header      lasHeader
	count, read uint64
	record      []byte
}

func openLAS(in *input, _ decodeOptions) (decoder, schema, error) {
	file, err := openCloud(in)
	p := &lasPoints{cloud: file}
	if err == nil {
		err = p.readHeader()
	}
	s := schema{named: true, empty: p.count == 0, rows: int64(p.count)}
	for _, name := range []string{"x", "y", "z", "intensity", "classification"} {
		s.fields = append(s.fields, field{name: name, numeric: true})
	}
	return &rowDecoder{source: p, count: int(min(p.count, 1<<31-1))}, s, err
}

func (p *lasPoints) readHeader() error {
	h := &p.header
	if err := binary.Read(p, binary.LittleEndian, h); err != nil {
		return truncated(err, "its header")
	}
	switch {
	case string(h.Signature[:]) != "LASF":
		return invalid("it does not start as a LAS file does")
	case h.Format&lasCompressed != 0:
		return errLAZ
	case h.Major != 1 || h.Minor > 4:
		return invalid("it is LAS %d.%d, not 1.0 to 1.4", h.Major, h.Minor)
	case int(h.Format) >= len(lasRecordSizes) || h.RecordSize < lasRecordSizes[h.Format]:
		return invalid("point format %d with records of %d bytes is not one that LAS defines", h.Format, h.RecordSize)
	case int(h.PointsAt) < max(int(h.Size), binary.Size(h)):
		return invalid("its points start inside its header")
	}
	p.count, p.record = uint64(h.LegacyCount), make([]byte, h.RecordSize)
	if h.Minor == 4 && h.Size >= lasCountAt+8 {
		var count [8]byte
		if _, err := p.file.ReadAt(count[:], lasCountAt); err != nil {
			return truncated(err, "its header")
		}
		p.count = max(p.count, binary.LittleEndian.Uint64(count[:]))
	}
	if _, err := p.Discard(int(h.PointsAt) - binary.Size(h)); err != nil {
		return truncated(err, "its header")
	}
	return p.claim(p.count, "points", len(p.record))
}

func (p *lasPoints) next() error {
	if p.read == p.count {
		return io.EOF
	}
	p.read++
	_, err := io.ReadFull(p, p.record)
	return truncated(err, "its points")
}

func (p *lasPoints) number(field int) (float64, bool) {
	switch {
	case field < 3:
		steps := float64(int32(binary.LittleEndian.Uint32(p.record[4*field:])))
		return float64(steps*p.header.Scale[field]) + p.header.Offset[field], true
	case field == 3:
		return float64(binary.LittleEndian.Uint16(p.record[12:])), true
	case p.header.Format >= 6:
		return float64(p.record[16]), true
	}
	return float64(p.record[15] & 31), true // The top three bits are flags.
}

func (p *lasPoints) text(field int) string {
	x, _ := p.number(field)
	return strconv.FormatFloat(x, 'f', -1, 64)
}

func (*lasPoints) place(row int) string { return fmt.Sprint("row ", row) }
