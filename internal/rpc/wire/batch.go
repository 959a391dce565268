package wire

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/rpc/wire/pb"
	"github.com/geohost/geohost/sdk"
)

// A peer may announce a column far larger than it sends. So at most maxPreallocation bytes, which hold the coordinates of a full
// window, are allocated before any cells arrive. After that, the buffer is at most maxGrowth times as large as what has arrived.
const (
	maxPreallocation = 32 << 20
	maxGrowth        = 8
)

// These count toward the size limit. Each column has a fixed overhead, so that a request cannot hold any number of empty ones.
const cellBytes, columnBytes = 8, 1024

// batch is a list of named columns, which may differ in length.
type batch struct {
	columns sdk.Table
	// dim is the number of coordinates of each point, in the columns that hold points.
	dim int
}

func (s *stream) sendBatch(b batch) error {
	header, parts, err := b.pack()
	if err != nil {
		return err
	}
	if s.sendsCompact {
		scratch := compactBuffers.Get().(*[]int32)
		defer compactBuffers.Put(scratch)
		*scratch = b.compact(header, parts, *scratch)
	}
	return s.sendData(&pb.Frame{Body: &pb.Frame_Batch{Batch: header}}, parts...)
}

// pack returns the batch's header, and its cells as byte slices that are to be sent one after another.
func (b batch) pack() (*pb.Batch, [][]byte, error) {
	header := &pb.Batch{Dim: int32(b.dim), Columns: make([]*pb.Column, 0, len(b.columns))}
	parts := make([][]byte, 0, 2*len(b.columns))
	for _, column := range b.columns {
		announced := &pb.Column{Name: text(column.Name), Masked: column.Absent != nil, AbsentText: text(column.AbsentText)}
		switch cells := column.Cells.(type) {
		case sdk.Floats:
			announced.Type, parts = pb.Column_FLOAT64, append(parts, packed(cells))
		case sdk.Ints:
			announced.Type, parts = pb.Column_INT64, append(parts, packed(cells))
		case sdk.Bools:
			announced.Type, parts = pb.Column_BOOL, append(parts, packed(cells))
		case sdk.Strings:
			announced.Type, parts = pb.Column_STRING, append(parts, packedStrings(cells)...)
		default:
			return nil, nil, fmt.Errorf("column %q has no cells", column.Name)
		}
		if announced.Masked && len(column.Absent) != column.Cells.Len() {
			return nil, nil, fmt.Errorf("column %q has %d cells, but %d marks of absence", column.Name, column.Cells.Len(), len(column.Absent))
		}
		announced.Count = int64(column.Cells.Len())
		header.Columns, parts = append(header.Columns, announced), append(parts, packed(column.Absent))
	}
	return header, parts, nil
}

// partsOf returns how many of the parts that [batch.pack] gives are a column's. The last is its mask, which may be empty.
func partsOf(c *pb.Column) int {
	if c.Type == pb.Column_STRING {
		return 3
	}
	return 2
}

// receiveBatch returns the next batch, or io.EOF at the end of the stream. The next call reuses the batch's memory.
func (s *stream) receiveBatch() (batch, error) {
	frame, err := s.receive()
	if err != nil {
		return batch{}, err
	}
	header := frame.GetBatch()
	if header == nil {
		return batch{}, s.faultf("another frame where a batch was due")
	}
	if slices.ContainsFunc(header.Columns, isCompact) && (!s.takesCompact || !allowsCompact(header)) {
		return batch{}, s.faultf("a compact column where none is allowed")
	}
	columns := make(sdk.Table, len(header.Columns))
	copy(columns, s.previous)
	for i, announced := range header.Columns {
		if columns[i], err = s.receiveColumn(announced, columns[i].Cells); err != nil {
			return batch{}, s.eofAsFault(fmt.Sprintf("all of column %q", announced.Name), err)
		}
	}
	s.previous = slices.Clone(columns)
	return batch{columns: columns, dim: int(header.Dim)}, nil
}

// receiveOnly fills l from the one batch that is left in the stream.
func (s *stream) receiveOnly(l layout) error {
	b, err := s.receiveBatch()
	if err != nil {
		return s.eofAsFault("a batch", err)
	}
	if err := l.fill(b); err != nil {
		return s.faultf("%v", err)
	}
	return s.finish()
}

// receiveEach calls take with each batch that is left in the stream.
func (s *stream) receiveEach(take func(batch) error) error {
	for {
		b, err := s.receiveBatch()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = take(b)
		}
		if err != nil {
			return err
		}
	}
}

func (s *stream) receiveColumn(announced *pb.Column, buffer sdk.Cells) (column sdk.Column, err error) {
	s.announced += cellBytes*min(max(announced.Count, 0), maxPublicRequestBytes) + columnBytes
	if s.limited && (s.announced > maxPublicRequestBytes || announced.Type == pb.Column_STRING) {
		return column, s.faultf("it is over the limit of %d MiB, or holds text", maxPublicRequestBytes>>20)
	}
	if isCompact(announced) {
		return s.readCompact(announced, buffer)
	}
	return readColumn(s, announced, buffer)
}

// cellReader gives the bytes of packed cells.
type cellReader interface {
	io.Reader
	// faultf reports that the other end broke the protocol.
	faultf(format string, args ...any) error
}

// readColumn reads a column's cells, into buffer if that is of their type and large enough.
func readColumn(r cellReader, announced *pb.Column, buffer sdk.Cells) (column sdk.Column, err error) {
	if announced.Count < 0 || announced.Count > math.MaxInt/8 {
		return column, r.faultf("column %q has %d cells", announced.Name, announced.Count)
	}
	n := int(announced.Count)
	column = sdk.Column{Name: announced.Name, AbsentText: announced.AbsentText}
	switch announced.Type {
	case pb.Column_FLOAT64:
		floats, _ := buffer.(sdk.Floats)
		column.Cells, err = readPacked(r, floats, n)
	case pb.Column_INT64:
		ints, _ := buffer.(sdk.Ints)
		column.Cells, err = readPacked(r, ints, n)
	case pb.Column_BOOL:
		column.Cells, err = readBools(r, n)
	case pb.Column_STRING:
		column.Cells, err = readStrings(r, n)
	default:
		err = r.faultf("column %q has the unknown type %d", announced.Name, announced.Type)
	}
	if err == nil && announced.Masked {
		column.Absent, err = readBools(r, n)
	}
	return column, err
}

func readBools(r io.Reader, n int) (sdk.Bools, error) {
	raw, err := readPacked(r, []byte(nil), n)
	cells := make(sdk.Bools, len(raw))
	for i, b := range raw {
		cells[i] = b != 0
	}
	return cells, err
}

func packedStrings(cells sdk.Strings) [][]byte {
	lengths := make([]int64, len(cells))
	var joined []byte
	for i, cell := range cells {
		lengths[i], joined = int64(len(cell)), append(joined, cell...)
	}
	return [][]byte{packed(lengths), joined}
}

func readStrings(r cellReader, n int) (sdk.Strings, error) {
	lengths, err := readPacked(r, []int64(nil), n)
	if err != nil {
		return nil, err
	}
	cells := make(sdk.Strings, n)
	var raw []byte
	for i, length := range lengths {
		if length < 0 || length > math.MaxInt32 {
			return nil, r.faultf("a string of %d bytes", length)
		}
		if raw, err = readPacked(r, raw, int(length)); err != nil {
			return nil, err
		}
		cells[i] = string(raw)
	}
	return cells, nil
}

// packed returns cells as little-endian bytes, without copying if the machine is little-endian.
func packed[T bulk.Fixed](cells []T) []byte {
	return bulk.Bytes(bulk.LittleEndian(cells))
}

// readPacked reads n little-endian cells with no intermediate copy. It reuses buffer if that is large enough.
func readPacked[S ~[]T, T bulk.Fixed](r io.Reader, buffer S, n int) (S, error) {
	cells := buffer[:0]
	if cells == nil {
		cells = S{}
	}
	for have := 0; have < n; have = len(cells) {
		// The buffer's sizes are n divided by powers of maxGrowth. The last growth is then the largest, so few cells are copied.
		next := n
		for next > max(maxPreallocation/bulk.SizeOf[T](), maxGrowth*have) {
			next = (next + maxGrowth - 1) / maxGrowth
		}
		if next > cap(cells) {
			cells = bulk.Regrow(cells, next)
		}
		cells = cells[:next]
		if _, err := io.ReadFull(r, bulk.Bytes(cells[have:])); err != nil {
			return nil, err
		}
	}
	if bulk.BigEndian {
		bulk.SwapBytes(cells)
	}
	return cells, nil
}
