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
	// A multipoint's type is that of its points, plus toMultiPoint.
	toMultiPoint shapeType = 7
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

func (t shapeType) isMultiPoint() bool {
	return t == point+toMultiPoint || t == pointZ+toMultiPoint || t == pointM+toMultiPoint
}

// A multipoint starts with its bounding box and its number of points. Its heights, and its measures, each follow their range.
const boxSize, countSize, rangeSize = 32, 4, 16

// places returns the offsets of a single point's numbers, from the end of the record's type field.
func (t shapeType) places() [4]int {
	if !t.isMultiPoint() {
		return [4]int{0, 8, 16, 24}
	}
	const x = boxSize + countSize
	const third = x + 16 + rangeSize
	return [4]int{x, x + 8, third, third + 8 + rangeSize}
}

// axes names the numbers of a shape, and says how many of them are its position. Only points have any.
func (t shapeType) axes() (names []string, dim int) {
	if t.isMultiPoint() {
		t -= toMultiPoint
	}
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
	// points is 0 for a null shape. A multipoint of several has no position, and its numbers are NaN.
	points  uint32
	numbers [4]float64
}

// shapeReader reads the main file from start to end, so it needs no index.
type shapeReader struct {
	source *bufio.Reader
	kind   shapeType
	// A shape has dim coordinates. With its optional measure it has width numbers.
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
	if kind != nullShape && kind != r.kind {
		return shape{}, decode.Invalid("it is damaged: %s is a %v, in a file of %v shapes", decode.RowPlace(r.count), kind, r.kind)
	}
	start := len(head)
	// A short read is reported by Discard below.
	record, _ := r.source.Peek(int(min(size, int64(start+kind.places()[3]+8))))
	s, need := r.parse(kind, record[min(start, len(record)):])
	if size < int64(start+need) || size > min(r.left, math.MaxInt32) {
		return s, decode.Invalid("it is damaged: %s claims %d bytes", decode.RowPlace(r.count), size)
	}
	if _, err := r.source.Discard(int(size)); err != nil {
		return s, decode.Truncated(err, decode.RowPlace(r.count))
	}
	r.left -= size
	r.count++
	return s, nil
}

// parse reads the bytes after a shape's type, which may be cut short. need is the least number of
// them that a valid record has.
func (r *shapeReader) parse(kind shapeType, contents []byte) (s shape, need int) {
	nan := math.NaN()
	s.numbers = [4]float64{nan, nan, nan, nan}
	if kind == nullShape {
		return s, 0
	}
	s.points = 1
	if kind.isMultiPoint() && len(contents) >= boxSize+countSize {
		s.points = binary.LittleEndian.Uint32(contents[boxSize:])
	}
	if s.points != 1 {
		return s, 0
	}
	places := kind.places()
	for i, at := range places[:r.width] {
		if i < r.dim {
			need = at + 8
		}
		if at+8 > len(contents) {
			continue
		}
		if x := math.Float64frombits(binary.LittleEndian.Uint64(contents[at:])); i < r.dim || x >= noMeasure {
			s.numbers[i] = x
		}
	}
	return s, need
}

// end reads what follows the last shape, so that any checksum is tested. Only padding may follow.
// Anything else means that the writer stopped before it had updated the header.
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
