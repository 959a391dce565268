package shapefile

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"

	"github.com/geohost/geohost/internal/format/decode"
)

// The layout is that of Esri's "Shapefile Technical Description", which counts lengths in words of 16 bits.
const (
	magic            = "\x00\x00\x27\x0a"
	headerSize       = 100
	lengthAt, typeAt = 24, 32
	recordHeaderSize = 8
	typeSize         = 4
	// A measure below noMeasure stands for none.
	noMeasure = -1e38
)

type shapeType uint32

const (
	nullShape shapeType = 0
	point     shapeType = 1
	pointZ    shapeType = 11
	pointM    shapeType = 21
)

func (t shapeType) String() string {
	names := map[shapeType]string{
		nullShape: "Null", point: "Point", 3: "PolyLine", 5: "Polygon", 8: "MultiPoint",
		pointZ: "PointZ", 13: "PolyLineZ", 15: "PolygonZ", 18: "MultiPointZ",
		pointM: "PointM", 23: "PolyLineM", 25: "PolygonM", 28: "MultiPointM", 31: "MultiPatch",
	}
	if name, known := names[t]; known {
		return name
	}
	return fmt.Sprintf("type %d", uint32(t))
}

// axes names the numbers of a shape, and says how many of them are its position. Only points have any.
func (t shapeType) axes() (names []string, dim int) {
	switch t {
	case point:
		return []string{"x", "y"}, 2
	case pointM:
		return []string{"x", "y", "m"}, 2
	case pointZ:
		return []string{"x", "y", "z", "m"}, 3
	}
	return nil, 0
}

// shape is one record of the main file. A measure that is absent is NaN.
type shape struct {
	null    bool
	numbers [4]float64
}

// shapeReader reads the main file from start to end, so it needs no index.
type shapeReader struct {
	source *bufio.Reader
	kind   shapeType
	// A shape holds dim numbers, and perhaps more, up to width.
	dim, width int
	// left is how many bytes the header says are still to come, and count how many shapes have been read.
	left  int64
	count int
}

func openShapes(in io.Reader) (*shapeReader, error) {
	r := &shapeReader{source: bufio.NewReaderSize(in, decode.BlockSize)}
	var header [headerSize]byte
	if _, err := io.ReadFull(r.source, header[:]); err != nil {
		return nil, decode.Truncated(err, "its header")
	}
	r.left = 2*int64(binary.BigEndian.Uint32(header[lengthAt:])) - headerSize
	if string(header[:len(magic)]) != magic || r.left < 0 {
		return nil, decode.Invalid("it does not start as a shapefile does")
	}
	r.kind = shapeType(binary.LittleEndian.Uint32(header[typeAt:]))
	names, dim := r.kind.axes()
	r.dim, r.width = dim, len(names)
	return r, nil
}

// next returns io.EOF after the last shape.
func (r *shapeReader) next() (shape, error) {
	if r.left == 0 {
		return shape{}, r.end()
	}
	head, err := r.source.Peek(recordHeaderSize + typeSize)
	if err != nil {
		return shape{}, decode.Truncated(err, decode.RowPlace(r.count))
	}
	size := recordHeaderSize + 2*int64(binary.BigEndian.Uint32(head[4:]))
	kind := shapeType(binary.LittleEndian.Uint32(head[recordHeaderSize:]))
	s := shape{null: kind == nullShape}
	need, wanted := int64(len(head)), 0
	if !s.null {
		need, wanted = need+8*int64(r.dim), r.width
	}
	switch {
	case !s.null && kind != r.kind:
		return s, decode.Invalid("it is damaged: %s is a %v, in a file of %v shapes", decode.RowPlace(r.count), kind, r.kind)
	case size < need || size > min(r.left, math.MaxInt32):
		return s, decode.Invalid("it is damaged: %s claims %d bytes", decode.RowPlace(r.count), size)
	}
	start := len(head)
	record, _ := r.source.Peek(min(int(size), start+8*wanted)) // If it is short, so is the discard.
	for i := range s.numbers {
		s.numbers[i] = math.NaN()
		if at := start + 8*i; at+8 <= len(record) {
			s.numbers[i] = math.Float64frombits(binary.LittleEndian.Uint64(record[at:]))
		}
		if i >= r.dim && s.numbers[i] < noMeasure {
			s.numbers[i] = math.NaN()
		}
	}
	if _, err := r.source.Discard(int(size)); err != nil {
		return s, decode.Truncated(err, decode.RowPlace(r.count))
	}
	r.left -= size
	r.count++
	return s, nil
}

// end reads what follows the last shape, so that any checksum is tested. Only padding may, since
// more would mean that the writer stopped before it had corrected the header.
func (r *shapeReader) end() error {
	for {
		b, err := r.source.ReadByte()
		if err != nil {
			return err
		}
		if b != 0 && b != endOfFile {
			return decode.Invalid("it is damaged: more follows the %d shapes that its header allows for", r.count)
		}
	}
}
