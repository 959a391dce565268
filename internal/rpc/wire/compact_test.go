package wire

import (
	"bytes"
	"errors"
	"io"
	"math"
	"testing"

	"google.golang.org/grpc/mem"

	"github.com/geohost/geohost/internal/rpc/wire/pb"
	"github.com/geohost/geohost/sdk"
)

// echo is an end of a stream that receives what it sent.
type echo struct {
	callee
	frames    []received
	dataBytes int
}

func (e *echo) SendMsg(m any) error {
	if data, ok := m.(chunk); ok {
		e.frames = append(e.frames, received{data: mem.BufferSlice{mem.SliceBuffer(bytes.Join(data.parts, nil))}.Reader()})
		e.dataBytes += data.size
	} else {
		e.frames = append(e.frames, received{frame: m.(*pb.Frame)})
	}
	return nil
}

func (e *echo) RecvMsg(m any) error {
	if len(e.frames) == 0 {
		return io.EOF
	}
	*m.(*received), e.frames = e.frames[0], e.frames[1:]
	return nil
}

func TestIntegersAreCompactOnlyWhereThatIsAllowed(t *testing.T) {
	const n = 1024
	column := func(n int, cell func(i int64) int64) sdk.Ints {
		cells := make(sdk.Ints, n)
		for i := range cells {
			cells[i] = cell(int64(i))
		}
		return cells
	}
	for name, c := range map[string]struct {
		cells sdk.Ints
		bytes int
	}{
		"runs":            {column(n, func(i int64) int64 { return i/16 - 1 }), 8 * n / 16},
		"runs that cease": {column(n, func(i int64) int64 { return max(i, 99) }), 4 * n},
		"the widest":      {column(n, func(i int64) int64 { return math.MinInt32 + i%2*math.MaxUint32 }), 4 * n},
		"one too large":   {column(n, func(i int64) int64 { return i / (n - 1) * (math.MaxInt32 + 1) }), 8 * n},
		"one too small":   {column(n, func(i int64) int64 { return math.MinInt32 - i/(n-1) }), 8 * n},
		"too many":        {make(sdk.Ints, maxCompactCells), 8 * maxCompactCells},
	} {
		for _, allowed := range []bool{true, false} {
			end := new(echo)
			s := &stream{end: end, sendsCompact: allowed, takesCompact: allowed}
			table := sdk.Table{{Name: "s", Cells: sdk.Strings{""}}, {Name: "a", Cells: c.cells}, {Name: "b", Cells: c.cells, Absent: make([]bool, len(c.cells))}}
			if err := s.sendBatch(batch{columns: table}); err != nil {
				t.Fatal(err)
			}
			wantEqual(t, name, must(s.receiveBatch())(t).columns, table)
			each := 8 * len(c.cells)
			if allowed {
				each = c.bytes
			}
			wantEqual(t, name+": bytes", end.dataBytes, 8+2*each+len(c.cells))
		}
	}
}

func TestMalformedCompactColumnsAreRefused(t *testing.T) {
	ints := pb.Column_INT64
	for name, c := range map[string]struct {
		column *pb.Column
		data   []int32
	}{
		"not asked for":     {&pb.Column{Type: ints, Count: 1, Narrow: true}, []int32{1}},
		"floats":            {&pb.Column{Type: pb.Column_FLOAT64, Count: 1, Narrow: true}, []int32{1}},
		"both forms":        {&pb.Column{Type: ints, Count: 2, Narrow: true, Runs: 1}, []int32{1, 2}},
		"a negative count":  {&pb.Column{Type: ints, Count: -1, Narrow: true}, nil},
		"negative runs":     {&pb.Column{Type: ints, Count: 1, Runs: -1}, nil},
		"a negative length": {&pb.Column{Type: ints, Count: 2, Runs: 2}, []int32{1, -1, 1, 3}},
		"too short a run":   {&pb.Column{Type: ints, Count: 2, Runs: 1}, []int32{1, 1}},
		"too long a run":    {&pb.Column{Type: ints, Count: 2, Runs: 1}, []int32{1, 3}},
		"too many cells":    {&pb.Column{Type: ints, Count: math.MaxInt32, Runs: 1}, []int32{1, math.MaxInt32}},
		"cut short":         {&pb.Column{Type: ints, Count: 2, Narrow: true}, []int32{1}},
	} {
		s := &stream{end: new(echo), takesCompact: name != "not asked for"}
		header := &pb.Frame{Body: &pb.Frame_Batch{Batch: &pb.Batch{Columns: []*pb.Column{c.column}}}}
		if err := s.sendData(header, packed(c.data)); err != nil {
			t.Fatal(err)
		}
		if _, err := s.receiveBatch(); !errors.Is(err, sdk.ErrInvalid) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
