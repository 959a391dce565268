package wire

import (
	"context"
	"io"
	"net"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/geohost/geohost/sdk"
)

func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func wantEqual(t *testing.T, what string, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s:\n got %+v\nwant %+v", what, got, want)
	}
}

// connect serves p on a socket, and returns the other end.
func connect(t testing.TB, p sdk.Plugin) *Client {
	t.Helper()
	dir := must(os.MkdirTemp("", "wire"))(t) // t.TempDir can be too long for a socket.
	socket := filepath.Join(dir, "plugin")
	listener := must(net.Listen("unix", socket))(t)
	server := NewServer(nil)
	Register(server, p)
	go func() { _ = server.Serve(listener) }()
	conn := must(DialSocket(socket))(t)
	client := must(Connect(t.Context(), Remote{Name: p.Name, Conn: conn, Dir: dir}))(t)
	t.Cleanup(func() {
		client.Close()
		server.Stop()
		_, _ = conn.Close(), os.RemoveAll(dir)
	})
	return client
}

// kindOf is a kind whose every oracle is o.
func kindOf(o sdk.Oracle) sdk.OracleKind {
	return sdk.OracleKind{Name: "fake", Open: func(context.Context, sdk.OpenRequest) (sdk.Oracle, error) { return o, nil }}
}

// remote returns o as seen through the plugin "far".
func remote(t testing.TB, o sdk.Oracle) sdk.Oracle {
	t.Helper()
	far := connect(t, sdk.Plugin{Name: "far", Oracles: []sdk.OracleKind{kindOf(o)}}).Plugin()
	return must(far.Oracles[0].Open(t.Context(), sdk.OpenRequest{}))(t)
}

func box(dim int) sdk.Info {
	return sdk.Info{Dim: dim, Min: make([]float64, dim), Max: make([]float64, dim), Size: 10}
}

func plane(coords ...float64) sdk.Points { return sdk.Points{Dim: 2, Coords: coords} }

func origins(n int) sdk.Queries { return sdk.Queries{Points: plane(make([]float64, 2*n)...)} }

// fake has every capability, and answers each request with what script returns:
// a result, or a slice of the chunks to emit.
type fake struct {
	info   sdk.Info
	script func(ctx context.Context, req any) (any, error)
}

func replying(info sdk.Info, result any) fake {
	return fake{info, func(context.Context, any) (any, error) { return result, nil }}
}

func play[T any](ctx context.Context, f fake, req any) (T, error) {
	result, err := f.script(ctx, req)
	typed, _ := result.(T)
	return typed, err
}

func playStream[T any](ctx context.Context, f fake, req any, emit func(T) error) error {
	chunks, err := play[[]T](ctx, f, req)
	for _, chunk := range chunks {
		if err := emit(chunk); err != nil {
			return err
		}
	}
	return err
}

func (f fake) Info() sdk.Info { return f.info }

func (f fake) Nearest(ctx context.Context, req sdk.NearestRequest) (sdk.NearestResult, error) {
	return play[sdk.NearestResult](ctx, f, req)
}

func (f fake) Kth(ctx context.Context, req sdk.KthRequest) (sdk.KthResult, error) {
	return play[sdk.KthResult](ctx, f, req)
}

func (f fake) Count(ctx context.Context, req sdk.CountRequest) (sdk.Bounds, error) {
	return play[sdk.Bounds](ctx, f, req)
}

func (f fake) RadialCounts(ctx context.Context, req sdk.RadialCountsRequest) (sdk.Bounds, error) {
	return play[sdk.Bounds](ctx, f, req)
}

func (f fake) PairCounts(ctx context.Context, req sdk.PairCountsRequest) ([]float64, error) {
	return play[[]float64](ctx, f, req)
}

func (f fake) Sums(ctx context.Context, req sdk.SumsRequest) (sdk.SumsResult, error) {
	return play[sdk.SumsResult](ctx, f, req)
}

func (f fake) PowerSums(ctx context.Context, req sdk.PowerSumsRequest) (sdk.Bounds, error) {
	return play[sdk.Bounds](ctx, f, req)
}

func (f fake) Field(ctx context.Context, req sdk.FieldRequest) (sdk.Bounds, error) {
	return play[sdk.Bounds](ctx, f, req)
}

func (f fake) Neighbors(ctx context.Context, req sdk.NeighborsRequest, emit func(sdk.Listing) error) error {
	return playStream(ctx, f, req, emit)
}

func (f fake) Within(ctx context.Context, req sdk.WithinRequest, emit func(sdk.Listing) error) error {
	return playStream(ctx, f, req, emit)
}

func (f fake) Items(ctx context.Context, emit func(sdk.Items) error) error {
	return playStream(ctx, f, sdk.CanItems, emit)
}

func (f fake) Cells(ctx context.Context, emit func(sdk.CellBatch) error) error {
	return playStream(ctx, f, sdk.CanCells, emit)
}

func (f fake) Save(ctx context.Context, w io.Writer) error {
	return playStream(ctx, f, sdk.CanSave, func(p []byte) error {
		_, err := w.Write(p)
		return err
	})
}

// ask puts a request of any capability to o. Of a stream it returns the last chunk, in a slice.
func ask(ctx context.Context, o sdk.Oracle, request any) (any, error) {
	switch req := request.(type) {
	case sdk.NearestRequest:
		return sdk.Nearest(ctx, o, req)
	case sdk.KthRequest:
		return sdk.Kth(ctx, o, req)
	case sdk.CountRequest:
		return sdk.Count(ctx, o, req)
	case sdk.RadialCountsRequest:
		return sdk.RadialCounts(ctx, o, req)
	case sdk.PairCountsRequest:
		return sdk.PairCounts(ctx, o, req)
	case sdk.PowerSumsRequest:
		return sdk.PowerSums(ctx, o, req)
	case sdk.FieldRequest:
		return sdk.Field(ctx, o, req)
	case sdk.NeighborsRequest:
		return lastChunk(func(emit func(sdk.Listing) error) error { return sdk.Neighbors(ctx, o, req, emit) })
	case sdk.WithinRequest:
		return lastChunk(func(emit func(sdk.Listing) error) error { return sdk.Within(ctx, o, req, emit) })
	}
	if request == sdk.CanItems {
		return lastChunk(func(emit func(sdk.Items) error) error { return sdk.StreamItems(ctx, o, emit) })
	}
	return lastChunk(func(emit func(sdk.CellBatch) error) error { return sdk.StreamCells(ctx, o, emit) })
}

func lastChunk[T any](run func(emit func(T) error) error) (last []T, err error) {
	err = run(func(chunk T) error {
		last = []T{chunk}
		return nil
	})
	return last, err
}
