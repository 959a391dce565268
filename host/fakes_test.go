package host_test

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/geohost/geohost/sdk"
)

// line is a set on the first axis, answered by a scan.
type line struct {
	dim    int
	xs     []float64
	closed *[]string
	kind   string
}

func (l *line) Info() sdk.Info { return sdk.Info{Kind: l.kind, Dim: l.dim, Size: int64(len(l.xs))} }

func (l *line) Close() error {
	*l.closed = append(*l.closed, l.kind)
	return nil
}

func (l *line) Kth(_ context.Context, req sdk.KthRequest) (res sdk.KthResult, _ error) {
	for i := range req.Queries.Len() {
		var distances []float64
		for row, x := range l.xs {
			if int64(row) != req.Queries.Excluded(i) {
				distances = append(distances, math.Abs(x-req.Queries.Points.At(i)[0]))
			}
		}
		slices.Sort(distances)
		for _, k := range req.K {
			res.Value = append(res.Value, distances[int(k.At(i))-1])
		}
	}
	return res, nil
}

// Neighbors lists the first k rows, one to a chunk.
func (l *line) Neighbors(_ context.Context, req sdk.NeighborsRequest, emit func(sdk.Listing) error) error {
	for i := range req.Queries.Len() {
		for row := range int64(req.K.At(i)) {
			if err := emit(sdk.Listing{Query: []int64{int64(i)}, Distances: []float64{0}, Items: sdk.Items{Rows: []int64{row}}}); err != nil {
				return err
			}
		}
	}
	return nil
}

// Items numbers its rows in tens, and hands them over in chunks that do not divide a window.
func (l *line) Items(_ context.Context, emit func(sdk.Items) error) error {
	var row int64
	for xs := range slices.Chunk(l.xs, 700) {
		items := sdk.Items{Points: sdk.Points{Dim: l.dim, Coords: make([]float64, len(xs)*l.dim)}}
		for i, x := range xs {
			items.Rows, items.Points.At(i)[0] = append(items.Rows, row), x
			row += 10
		}
		if err := emit(items); err != nil {
			return err
		}
	}
	return nil
}

// fake is a plugin that records how it is used.
type fake struct {
	opens  atomic.Int64
	closed []string
}

const lineOffers = sdk.CanKth | sdk.CanNeighbors | sdk.CanItems

func (f *fake) plugin() sdk.Plugin {
	opener := func(kind string, build func(sdk.OpenRequest) (dim int, xs []float64)) func(context.Context, sdk.OpenRequest) (sdk.Oracle, error) {
		return func(_ context.Context, req sdk.OpenRequest) (sdk.Oracle, error) {
			f.opens.Add(1)
			dim, xs := build(req)
			return &line{dim: dim, xs: xs, closed: &f.closed, kind: kind}, nil
		}
	}
	one := sdk.Inputs{Min: 1, Max: 1, Need: sdk.CanKth}
	return sdk.Plugin{Name: "fake", Oracles: []sdk.OracleKind{
		{Name: "scan", Data: true, Offers: lineOffers, Open: opener("scan", func(req sdk.OpenRequest) (dim int, xs []float64) {
			for i := range req.Data.Len() {
				xs = append(xs, req.Data.Points.At(i)[0])
			}
			clear(req.Data.Points.Coords) // The data is the oracle's to change.
			return req.Data.Points.Dim, xs
		})},
		{Name: "copy", Inputs: one, Offers: lineOffers,
			Derive: func(sdk.Params, []sdk.Offer) (sdk.Capability, error) { return sdk.CanKth, nil },
			Open: opener("copy", func(req sdk.OpenRequest) (int, []float64) {
				return req.Inputs[0].Info().Dim, req.Inputs[0].(*line).xs
			})},
		{Name: "zeros", Offers: lineOffers, Params: []sdk.Param{{Name: "n", Type: sdk.IntParam, Required: true}},
			Open: opener("zeros", func(req sdk.OpenRequest) (int, []float64) {
				return sdk.MaxDim, make([]float64, req.Params.Int("n"))
			})},
	}, Algorithms: []sdk.AlgorithmKind{
		{Name: "sizes", Inputs: sdk.Inputs{Min: 1, Max: -1}, Run: runSizes},
		{Name: "windows", Inputs: one, Queries: true, Run: runWindows},
		{Name: "stray", Inputs: one, Queries: true, Run: func(_ context.Context, _ sdk.RunRequest, emit func(sdk.Table) error) error {
			return emit(sdk.Table{{Name: "query", Cells: sdk.Ints{99}}})
		}},
		{Name: "panics", Run: func(context.Context, sdk.RunRequest, func(sdk.Table) error) error { panic("oops") }},
		{Name: "picky", Inputs: one, Check: func(_ sdk.Params, inputs []sdk.Offer) error {
			return sdk.Errorf(sdk.ErrUnsupported, "not over %s", inputs[0].Kind)
		}},
	}}
}

func runSizes(_ context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
	var sizes sdk.Ints
	for _, input := range req.Inputs {
		sizes = append(sizes, input.Info().Size)
	}
	return emit(sdk.Table{{Name: "size", Cells: sizes}})
}

// runWindows tells, for the last query of each window, the window's size and the row left out.
func runWindows(_ context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
	n := req.Queries.Len()
	return emit(sdk.Table{
		{Name: "query", Cells: sdk.Ints{int64(n - 1)}},
		{Name: "size", Cells: sdk.Ints{int64(n)}},
		{Name: "excluded", Cells: sdk.Ints{req.Queries.Excluded(n - 1)}},
	})
}
