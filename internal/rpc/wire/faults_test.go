package wire

import (
	"bytes"
	"context"
	"io"
	"math"
	"runtime"
	"strings"
	"testing"

	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/proto"

	"github.com/geohost/geohost/internal/rpc/wire/pb"
	"github.com/geohost/geohost/sdk"
)

func wantFault(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), `plugin "far"`) || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want an error that names the plugin and says %q", err, want)
	}
}

func TestFaultyAnswers(t *testing.T) {
	type floats = []float64
	type ints = []int64
	kth := sdk.KthRequest{Queries: origins(1), K: sdk.Ranks(1)}
	knn := sdk.NeighborsRequest{Queries: origins(2), K: sdk.Values{1}}
	within := sdk.WithinRequest{Queries: origins(2), Radius: sdk.Values{5}}
	one := sdk.Bounds{Value: floats{1}}
	listed := func(query int64, distance float64, row int64) sdk.Listing {
		return sdk.Listing{Query: ints{query}, Distances: floats{distance}, Items: sdk.Items{Rows: ints{row}}}
	}
	for want, c := range map[string]struct{ request, result any }{
		`"value" has 0 cells, not 1`:  {kth, sdk.KthResult{}},
		`"upper" has 0 cells`:         {kth, sdk.KthResult{Bounds: sdk.Bounds{Value: floats{1}, Lower: floats{1}}}},
		"value 0 is NaN":              {kth, sdk.KthResult{Bounds: sdk.Bounds{Value: floats{math.NaN()}}}},
		"value 0 is -1":               {kth, sdk.KthResult{Bounds: sdk.Bounds{Value: floats{-1}}}},
		"its bounds are 2 and 3":      {kth, sdk.KthResult{Bounds: sdk.Bounds{Value: floats{1}, Lower: floats{2}, Upper: floats{3}}}},
		"row 10 is not in the set":    {kth, sdk.KthResult{Bounds: one, Witnesses: sdk.Items{Rows: ints{10}}}},
		"run from 3 to 2":             {sdk.CountRequest{Queries: origins(1), Radius: floats{1}}, sdk.Bounds{Value: floats{1}, Lower: floats{3}, Upper: floats{2}}},
		`"points" has 0 cells`:        {sdk.NearestRequest{Queries: origins(1)}, sdk.NearestResult{Bounds: one}},
		`NaN in column "points"`:      {sdk.NearestRequest{Queries: origins(1)}, sdk.NearestResult{Bounds: one, Points: plane(0, math.NaN())}},
		"query 0 follows query 1":     {within, []sdk.Listing{listed(1, 1, 0), listed(0, 1, 0)}},
		"query 2 follows query 0":     {within, []sdk.Listing{listed(2, 1, 0)}},
		"at distance 1, out of order": {within, []sdk.Listing{listed(0, 2, 0), listed(0, 1, 1)}},
		"row 3, at distance 2, out":   {within, []sdk.Listing{listed(0, 2, 4), listed(0, 2, 3)}},
		"beyond its radius":           {within, []sdk.Listing{listed(1, 6, 0)}},
		"query 1 lists 0 items":       {knn, []sdk.Listing{listed(0, 1, 0)}},
		"query 0 lists 2 items":       {knn, []sdk.Listing{listed(0, 1, 0), listed(0, 1, 1)}},
		"2 items, not 10":             {sdk.CanItems, []sdk.Items{fullItems}},
		"row 0 is out of order":       {sdk.CanItems, []sdk.Items{fullItems, fullItems}},
		`"max" has 0 cells`:           {sdk.CanCells, []sdk.CellBatch{{Min: plane(0, 0)}}},
	} {
		_, err := ask(t.Context(), remote(t, replying(box(2), c.result)), c.request)
		wantFault(t, err, want)
	}
}

func TestFaultyOracles(t *testing.T) {
	for want, o := range map[string]sdk.Oracle{
		"neither an oracle nor an error": nil,
		"has 0 dimensions":               fake{},
		"a box with corners of 0 and 0":  fake{info: sdk.Info{Dim: 2}},
		"offers no capability":           struct{ sdk.Oracle }{fake{info: box(2)}},
	} {
		far := connect(t, sdk.Plugin{Name: "far", Oracles: []sdk.OracleKind{kindOf(o)}}).Plugin()
		_, err := far.Oracles[0].Open(t.Context(), sdk.OpenRequest{})
		wantFault(t, err, want)
	}
}

func TestFaultyTables(t *testing.T) {
	query := sdk.Column{Name: "query", Cells: sdk.Ints{0}}
	for want, chunks := range map[string][]sdk.Table{
		"the columns changed":     {{query}, {query, query}},
		`"x" has 2 cells, not 1`:  {{query, {Name: "x", Cells: sdk.Ints{1, 2}}}},
		`NaN in column "x"`:       {{query, {Name: "x", Cells: sdk.Floats{math.NaN()}}}},
		`"x" has no cells`:        {{query, {Name: "x"}}},
		`is not "query"`:          {{{Name: "query", Cells: sdk.Floats{0}}}},
		"query 1 follows query 0": {{{Name: "query", Cells: sdk.Ints{1}}}},
	} {
		far := connect(t, sdk.Plugin{Name: "far", Algorithms: []sdk.AlgorithmKind{{
			Queries: true,
			Run: func(ctx context.Context, _ sdk.RunRequest, emit func(sdk.Table) error) error {
				return playStream(ctx, replying(sdk.Info{}, chunks), nil, emit)
			},
		}}}).Plugin()
		wantFault(t, far.Algorithms[0].Run(t.Context(), sdk.RunRequest{Queries: origins(1)}, func(sdk.Table) error { return nil }), want)
	}
}

// recording is a caller's end that receives frames as protobuf itself encodes them.
type recording struct {
	caller
	frames []*pb.Frame
}

func (r *recording) RecvMsg(m any) error {
	if len(r.frames) == 0 {
		return io.EOF
	}
	encoded, err := proto.Marshal(r.frames[0])
	r.frames = r.frames[1:]
	if err != nil {
		return err
	}
	return newCodec().Unmarshal(mem.BufferSlice{mem.SliceBuffer(encoded)}, m)
}

func TestFraming(t *testing.T) {
	announce := func(cells pb.Column_Type, count int64) *pb.Frame {
		return &pb.Frame{Body: &pb.Frame_Batch{Batch: &pb.Batch{Columns: []*pb.Column{{Name: "value", Type: cells, Count: count}}}}}
	}
	data := func(b ...byte) *pb.Frame { return &pb.Frame{Body: &pb.Frame_Data{Data: b}} }
	receive := func(frames ...*pb.Frame) (a answer, err error) {
		s := stream{end: &recording{caller{peer: &peer{name: `plugin "far"`}}, frames}}
		err = s.receiveOnly(a.layout())
		return a, err
	}
	one, zero := announce(pb.Column_FLOAT64, 1), data(0, 0, 0, 0, 0, 0, 0, 0)

	cutAnywhere := must(receive(one, data(0, 0, 0), data(), &pb.Frame{}, data(0, 0, 0, 0xf0, 0x3f)))(t)
	wantEqual(t, "value", cutAnywhere.Value, []float64{1})

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for want, frames := range map[string][]*pb.Frame{
		"without a batch":          nil,
		`without all of column`:    {announce(pb.Column_FLOAT64, math.MaxInt/8), zero},
		"has -1 cells":             {announce(pb.Column_FLOAT64, -1)},
		"unknown type":             {announce(99, 1)},
		"wrong type":               {announce(pb.Column_INT64, 1), zero},
		"more data than":           {one, zero, zero},
		"where data was due":       {one, one},
		"after the last that was ": {one, zero, one},
	} {
		_, err := receive(frames...)
		wantFault(t, err, want)
	}
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 3*maxPreallocation {
		t.Errorf("a claimed count cost %d bytes", allocated)
	}
}

func TestColumnGrowsBeyondWhatIsTrusted(t *testing.T) {
	sent := bytes.Repeat([]byte{1, 2, 3}, maxPreallocation/3+9)
	if got := must(readPacked(bytes.NewReader(sent), []byte(nil), len(sent)))(t); !bytes.Equal(got, sent) {
		t.Error("the column changed")
	}
}

func TestChunksAreProtobuf(t *testing.T) {
	for _, size := range []int{1, 200, chunkSize - 1} {
		part := bytes.Repeat([]byte{7}, size)
		encoded := must(newCodec().Marshal(chunk{parts: [][]byte{part, {8}}, size: size + 1}))(t)
		want := must(proto.Marshal(&pb.Frame{Body: &pb.Frame_Data{Data: append(part, 8)}}))(t)
		if !bytes.Equal(encoded.Materialize(), want) {
			t.Errorf("a chunk of %d bytes differs from protobuf's", size+1)
		}
	}
}
