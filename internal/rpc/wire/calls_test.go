package wire

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"github.com/geohost/geohost/internal/rpc/forward"
	"github.com/geohost/geohost/sdk"
)

func TestLongRequestsAreCutAtWindows(t *testing.T) {
	const dim = sdk.MaxDim
	window := sdk.Window(dim)
	n := 2*window + 1
	queries := sdk.Queries{Points: sdk.Points{Dim: dim, Coords: make([]float64, n*dim)}}
	perQuery := make(sdk.Values, n)
	for i := range n {
		queries.Points.At(i)[dim-1], perQuery[i] = float64(i), float64(1+i%7)
	}
	var sizes []int
	o := remote(t, fake{box(dim), func(_ context.Context, request any) (any, error) {
		if req, ok := request.(sdk.WithinRequest); ok {
			return []sdk.Listing{{Query: []int64{0}, Distances: req.Radius[:1], Items: sdk.Items{Rows: []int64{0}}}}, nil
		}
		req, res := request.(sdk.KthRequest), sdk.KthResult{}
		sizes = append(sizes, req.Queries.Len())
		for i := range req.Queries.Len() {
			res.Value = append(res.Value, req.Queries.Points.At(i)[dim-1], req.K[1].At(i))
		}
		if len(sizes) == 2 { // The windows differ in the columns that they leave out.
			res.Lower, res.Upper, res.Witnesses.Rows = make([]float64, 2*window), res.Value, make([]int64, 2*window)
		}
		return res, nil
	}})

	res := must(sdk.Kth(t.Context(), o, sdk.KthRequest{Queries: queries, K: []sdk.Values{{1}, perQuery}}))(t)
	wantEqual(t, "sizes", sizes, []int{window, window, 1})
	for i := range 2 * n {
		value := []float64{float64(i / 2), perQuery[i/2]}[i%2]
		lower, row := value, int64(sdk.NoRow)
		if i/2/window == 1 {
			lower, row = 0, 0
		}
		if res.Value[i] != value || res.Lower[i] != lower || res.Upper[i] != value || res.Witnesses.Rows[i] != row {
			t.Fatalf("answer %d is %v in [%v, %v] at row %d", i, res.Value[i], res.Lower[i], res.Upper[i], res.Witnesses.Rows[i])
		}
	}
	last := must(ask(t.Context(), o, sdk.WithinRequest{Queries: queries, Radius: perQuery}))(t).([]sdk.Listing)[0]
	wantEqual(t, "the last listing", []any{last.Query[0], last.Distances[0]}, []any{int64(n - 1), perQuery[n-1]})
	wantEqual(t, "probes", Probes(o), int64(2*n))
}

func TestExactBoundsCrossOnce(t *testing.T) {
	o := remote(t, replying(box(2), sdk.Bounds{Value: []float64{1}}))
	res := must(sdk.Field(t.Context(), o, sdk.FieldRequest{Queries: origins(1)}))(t)
	if &res.Lower[0] != &res.Value[0] || &res.Upper[0] != &res.Value[0] {
		t.Error("the bounds are copies of the value")
	}
}

func TestErrorsKeepTheirClass(t *testing.T) {
	classes := []error{sdk.ErrInvalid, sdk.ErrRank, sdk.ErrUnsupported, context.Canceled}
	for want, sent := range map[string]error{
		"bad": sdk.Errorf(sdk.ErrInvalid, "bad"), "k": sdk.Errorf(sdk.ErrRank, "k"), "no": sdk.Errorf(sdk.ErrUnsupported, "no"),
		`plugin "far": disk full`: errors.New("disk full"), `plugin "far": EOF`: io.EOF, `plugin "far" failed: panic: boom`: nil,
	} {
		o := remote(t, fake{box(2), func(context.Context, any) (any, error) {
			if sent == nil {
				panic("boom")
			}
			return nil, sent
		}})
		_, err := ask(t.Context(), o, sdk.CanItems)
		wantEqual(t, "message", fmt.Sprint(err), want)
		for _, class := range classes {
			wantEqual(t, fmt.Sprintf("%q is %q", want, class), errors.Is(err, class), errors.Is(sent, class))
		}
	}
}

func TestServerChecksRequests(t *testing.T) {
	o := remote(t, fake{info: box(2)}).(sdk.KthOracle)
	if _, err := o.Kth(t.Context(), sdk.KthRequest{Queries: origins(1), K: sdk.Ranks(11)}); !errors.Is(err, sdk.ErrRank) {
		t.Errorf("got %v", err)
	}
}

func TestCancellationReachesTheOracle(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	stopped := make(chan struct{})
	o := remote(t, fake{box(2), func(ctx context.Context, _ any) (any, error) {
		defer close(stopped)
		cancel()
		<-ctx.Done()
		return nil, ctx.Err()
	}})
	if _, err := ask(ctx, o, sdk.FieldRequest{Queries: origins(1)}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	<-stopped
}

func TestEmitStopsAnEndlessStream(t *testing.T) {
	stopped := make(chan struct{})
	far := connect(t, sdk.Plugin{Name: "far", Algorithms: []sdk.AlgorithmKind{{
		Run: func(_ context.Context, _ sdk.RunRequest, emit func(sdk.Table) error) (err error) {
			defer close(stopped)
			for err == nil {
				err = emit(sdk.Table{{Name: "x", Cells: make(sdk.Floats, 1000)}})
			}
			return err
		},
	}}}).Plugin()
	wantEqual(t, "error", far.Algorithms[0].Run(t.Context(), sdk.RunRequest{}, func(sdk.Table) error { return io.EOF }), io.EOF)
	<-stopped
}

type diary []string

func (d *diary) Note(text string) { *d = append(*d, text) }
func (d *diary) Progress(stage string, done, total int64) {
	d.Note(fmt.Sprint(stage, " ", done, "/", total))
}

func TestInputsFromAnywhere(t *testing.T) {
	source := fake{box(2), func(ctx context.Context, _ any) (any, error) {
		sdk.Notef(ctx, "asked")
		sdk.Progress(ctx, "search", 3, 3)
		return sdk.Bounds{Value: []float64{1, 2, 3}}, nil
	}}
	var seen sdk.Oracle
	near := connect(t, sdk.Plugin{Name: "near", Oracles: []sdk.OracleKind{kindOf(source), {
		Name: "relay",
		Open: func(_ context.Context, req sdk.OpenRequest) (sdk.Oracle, error) {
			seen = req.Inputs[0]
			return fake{box(2), func(ctx context.Context, request any) (any, error) { return ask(ctx, req.Inputs[0], request) }}, nil
		},
	}}}).Plugin()

	for _, c := range []struct {
		kind   string
		input  sdk.Oracle
		direct bool
		probes int64
	}{
		{"near.fake", must(near.Oracles[0].Open(t.Context(), sdk.OpenRequest{}))(t), true, 6},
		{"far.fake", remote(t, source), false, 6},
		{"", source, false, 0},
	} {
		relay := must(near.Oracles[1].Open(t.Context(), sdk.OpenRequest{Inputs: []sdk.Oracle{c.input}}))(t)
		_, direct := seen.(*forward.Oracle)
		wantEqual(t, "the input", []any{seen.Info().Kind, direct}, []any{c.kind, c.direct})
		for range 2 {
			var heard diary
			res := must(sdk.Field(sdk.WithReporter(t.Context(), &heard), relay, sdk.FieldRequest{Queries: origins(3)}))(t)
			wantEqual(t, "answer and reports", []any{res.Value, heard}, []any{[]float64{1, 2, 3}, diary{"asked", "search 3/3"}})
		}
		wantEqual(t, "probes", Probes(c.input), c.probes)
		wantEqual(t, "closing", relay.(io.Closer).Close(), nil)
	}
}

type closing struct {
	fake
	closed chan<- struct{}
}

func (c closing) Close() error {
	close(c.closed)
	return nil
}

func TestCloseWaitsForCalls(t *testing.T) {
	closed := make(chan struct{})
	proxies := make(chan sdk.Oracle, 1)
	o := remote(t, closing{closed: closed, fake: fake{box(2), func(context.Context, any) (any, error) {
		err := (<-proxies).(io.Closer).Close()
		select {
		case <-closed:
			t.Error("the oracle was closed during a call")
		default:
		}
		return nil, err
	}}})
	proxies <- o
	must(ask(t.Context(), o, sdk.CanCells))(t)
	<-closed
	if _, err := ask(t.Context(), o, sdk.CanCells); err == nil || !strings.Contains(err.Error(), "is open") {
		t.Errorf("a closed oracle gave %v", err)
	}
}

func TestSaveAndLoad(t *testing.T) {
	saved := make([]byte, 3*chunkSize+5)
	must(rand.NewChaCha8([32]byte{}).Read(saved))(t)
	kind := sdk.OracleKind{Name: "file", Load: func(_ context.Context, req sdk.LoadRequest) (sdk.Oracle, error) {
		wantEqual(t, "alignment", uintptr(unsafe.Pointer(&req.Bytes[0]))%64, uintptr(0))
		return replying(box(2), [][]byte{req.Bytes[:7], req.Bytes[7:]}), nil
	}}
	load := connect(t, sdk.Plugin{Name: "far", Oracles: []sdk.OracleKind{kind}}).Plugin().Oracles[0].Load

	const offset = mapAlignment + 64
	inFile := sdk.LoadRequest{Bytes: saved, Path: filepath.Join(t.TempDir(), "a.geo"), Offset: offset}
	wantFull(t, inFile)
	wantEqual(t, "writing", os.WriteFile(inFile.Path, slices.Concat(make([]byte, offset), saved), 0o600), nil)
	for _, req := range []sdk.LoadRequest{inFile, {Bytes: saved}} {
		o := must(load(t.Context(), req))(t)
		var again bytes.Buffer
		if err := errors.Join(sdk.Save(t.Context(), o, &again), o.(io.Closer).Close()); err != nil || !bytes.Equal(again.Bytes(), saved) {
			t.Errorf("saved %d bytes again: %v", again.Len(), err)
		}
	}
	for _, inFile.Offset = range []int64{-64, 1, offset + 64} {
		if _, err := load(t.Context(), inFile); !errors.Is(err, sdk.ErrInvalid) {
			t.Errorf("offset %d gave %v", inFile.Offset, err)
		}
	}
}

// BenchmarkKth measures the wire alone, both ends in one process: 2-D queries
// out, and exact distances and witnesses back.
func BenchmarkKth(b *testing.B) {
	for _, n := range []int{1, 1_000_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			o := remote(b, replying(box(2), sdk.KthResult{
				Bounds:    sdk.Bounds{Value: slices.Repeat([]float64{1}, n)},
				Witnesses: sdk.Items{Rows: slices.Repeat([]int64{1}, n)},
			}))
			req := sdk.KthRequest{Queries: origins(n), K: sdk.Ranks(1)}
			b.SetBytes(int64(32 * n))
			b.ReportAllocs()
			for b.Loop() {
				must(sdk.Kth(b.Context(), o, req))(b)
			}
		})
	}
}
