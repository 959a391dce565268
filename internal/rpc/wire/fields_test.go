package wire

import (
	"context"
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/rpc/forward"
	"github.com/geohost/geohost/internal/rpc/wire/pb"
	"github.com/geohost/geohost/sdk"
)

// wantFull fails if a field of the sample is zero. A field added to the sdk thus
// has to join the samples below, which then show whether it crosses the wire.
func wantFull(t *testing.T, sample any) {
	t.Helper()
	var walk func(path string, v reflect.Value)
	walk = func(path string, v reflect.Value) {
		switch {
		case v.Kind() == reflect.Struct:
			for field, value := range v.Fields() {
				walk(path+"."+field.Name, value)
			}
		case v.Type() == reflect.TypeFor[*sdk.OwnRows](): // It takes the place of other fields, and has a test of its own.
		case strings.HasSuffix(path, "Algorithms[0].Columns") && v.Len() > 0: // Only their names and types count.
		case v.IsZero():
			t.Errorf("the sample leaves out %s", path)
		case v.Kind() == reflect.Slice && v.Type().Elem().Kind() == reflect.Struct:
			walk(path+"[0]", v.Index(0))
		}
	}
	walk(reflect.TypeOf(sample).String(), reflect.ValueOf(sample))
}

var (
	fullQueries = sdk.Queries{Points: plane(1, 2, 3, 4), Exclude: []int64{1, sdk.NoRow}}
	fullItems   = sdk.Items{Rows: []int64{0, 1}, Points: plane(5, 6, 7, 8), Radii: []float64{.5, .25}, Weights: []float64{2, 3}}
	fullBounds  = sdk.Bounds{Value: []float64{2, 5}, Lower: []float64{1, 4}, Upper: []float64{3, 6}}
	fullMetric  = sdk.Metric{Name: sdk.Geo, SphereRadius: 1737.4}
	fullParams  = sdk.Params{"f": 1.5, "fs": []float64{1, 2}, "i": int64(1<<62 + 1), "b": false, "s": "é"}
)

func TestInfoKeepsEveryField(t *testing.T) {
	info := sdk.Info{
		Kind: "far.fake", Dim: 2, Metric: fullMetric, Min: []float64{1, 2}, Max: []float64{3, 4}, Columns: []string{"lat", "lon"},
		Size: 5, RowSpan: 6, Weight: 7, Weighted: true, Balls: true, Capabilities: sdk.CanNearest | sdk.CanSave,
		Ranks: []float64{8}, MinRank: 9, MinEps: .1, Factor: 11, Confidence: .12, Field: "dtm", Details: map[string]string{"a": "b"},
	}
	wantFull(t, info)
	o := remote(t, fake{info: info})
	wantEqual(t, "info", o.Info(), info)
	wantEqual(t, "capabilities", sdk.CapabilitiesOf(o), info.Capabilities)

	all := sdk.CapabilitiesOf(fake{})
	wantEqual(t, "all capabilities", capabilitiesFromWire(capabilitiesToWire(all)...), all)
	wantEqual(t, "those that are forwarded", forward.Capabilities(), all)
	wantEqual(t, "their number", len(capabilitiesToWire(all)), len(pb.Capability_name)-1)
}

func TestCapabilitiesKeepEveryField(t *testing.T) {
	info := box(2)
	info.Size = 2
	listing := []sdk.Listing{{Query: []int64{0, 1}, Distances: []float64{1, 2}, Items: fullItems}}
	for capability, c := range map[pb.Capability]struct{ request, result any }{
		pb.Capability_NEAREST: {
			sdk.NearestRequest{Queries: fullQueries, Eps: .1},
			sdk.NearestResult{Bounds: fullBounds, Points: fullItems.Points, Rows: fullItems.Rows},
		},
		pb.Capability_KTH: {
			sdk.KthRequest{Queries: fullQueries, K: []sdk.Values{{1, 1.5}}, Eps: .2, Geometry: true},
			sdk.KthResult{Bounds: fullBounds, Witnesses: fullItems},
		},
		pb.Capability_RADIAL_COUNTS: {
			sdk.RadialCountsRequest{Queries: fullQueries, Radii: []float64{3}, Eps: .3},
			fullBounds,
		},
		pb.Capability_PAIR_COUNTS: {
			sdk.PairCountsRequest{Queries: fullQueries, Weights: []float64{.5, 2}, Radii: []float64{3, 1, 2}},
			[]float64{6, 4, 5},
		},
		pb.Capability_COUNT:      {sdk.CountRequest{Queries: fullQueries, Radius: sdk.Values{3, 4}, Eps: .3, Ceiling: 7}, fullBounds},
		pb.Capability_NEIGHBORS:  {sdk.NeighborsRequest{Queries: fullQueries, K: sdk.Values{1, 2}, Radius: sdk.Values{9}, Geometry: true}, listing},
		pb.Capability_WITHIN:     {sdk.WithinRequest{Queries: fullQueries, Radius: sdk.Values{1, 2}, Geometry: true}, listing},
		pb.Capability_POWER_SUMS: {sdk.PowerSumsRequest{Queries: fullQueries, K: sdk.Values{2}, Power: 3, Eps: .4}, fullBounds},
		pb.Capability_FIELD:      {sdk.FieldRequest{Queries: fullQueries}, fullBounds},
		pb.Capability_ITEMS:      {sdk.CanItems, []sdk.Items{fullItems}},
		pb.Capability_CELLS:      {sdk.CanCells, []sdk.CellBatch{{Min: plane(0, 1), Max: plane(2, 3), Lower: []float64{4}, Upper: []float64{5}}}},
	} {
		t.Run(capability.String(), func(t *testing.T) {
			wantFull(t, c.request)
			wantFull(t, c.result)
			o := fake{info, func(_ context.Context, req any) (any, error) {
				wantEqual(t, "request", req, c.request)
				return c.result, nil
			}}
			wantEqual(t, "result", must(ask(t.Context(), remote(t, o), c.request))(t), c.result)
			wantEqual(t, "result of a local input", must(ask(t.Context(), localInput(&entry{oracle: o, info: info}), c.request))(t), c.result)

			narrowed := fake{info: info}
			narrowed.info.Capabilities = sdk.CanSave
			if _, err := ask(t.Context(), remote(t, narrowed), c.request); !errors.Is(err, sdk.ErrUnsupported) {
				t.Errorf("an oracle without the capability gave %v", err)
			}
		})
	}
}

func TestKindsKeepEveryField(t *testing.T) {
	params := []sdk.Param{{Name: "p", Type: sdk.StringParam, Doc: "P.", Default: "a", Required: true, Choices: []string{"a", "b"}, Numeric: true, OfQueries: true}}
	inputs := sdk.Inputs{Min: 1, Max: -1, Need: sdk.CanKth | sdk.CanCount}
	offers := []sdk.Offer{{Kind: "a.b", Capabilities: sdk.CanWithin, FixedRanks: true}}
	input := fake{info: box(2)}
	opening := sdk.OpenRequest{
		Params: fullParams, Inputs: []sdk.Oracle{input},
		Data: sdk.Dataset{Items: fullItems, Metric: fullMetric, Columns: []string{"lat", "lon"}},
	}
	running := sdk.RunRequest{Params: fullParams, Inputs: []sdk.Oracle{input}, Queries: fullQueries}
	table := sdk.Table{
		{Name: "query", Cells: sdk.Ints{0, 1}, Absent: []bool{false, true}, AbsentText: "unknown"},
		{Name: "f", Cells: sdk.Floats{.5, -1}},
		{Name: "b", Cells: sdk.Bools{true, false}},
		{Name: "s", Cells: sdk.Strings{"", "caf\xe9"}},
	}
	plugin := sdk.Plugin{
		Name: "far", Version: "1.2", Doc: "Far.",
		Oracles: []sdk.OracleKind{{
			Name: "o", Doc: "O.", Params: params, Data: true, Inputs: inputs, Offers: sdk.CanField, FixedRanks: true, AnyMetric: true,
			DataColumns: []string{"lat", "lon"},
			Derive: func(p sdk.Params, in []sdk.Offer) (sdk.Capability, error) {
				wantEqual(t, "Derive's arguments", []any{p, in}, []any{fullParams, offers})
				return sdk.CanCells, nil
			},
			Open: func(_ context.Context, req sdk.OpenRequest) (sdk.Oracle, error) {
				wantEqual(t, "Open's input", req.Inputs[0].Info().Size, input.info.Size)
				req.Inputs = opening.Inputs
				wantEqual(t, "Open's request", req, opening)
				return input, nil
			},
			Load: func(context.Context, sdk.LoadRequest) (sdk.Oracle, error) { return input, nil },
		}},
		Algorithms: []sdk.AlgorithmKind{{
			Name: "a", Doc: "A.", Params: params, Inputs: inputs, Queries: true, OwnRows: true, AnyMetric: true, Columns: table,
			Check: func(p sdk.Params, in []sdk.Offer) error {
				wantEqual(t, "Check's arguments", []any{p, in}, []any{fullParams, offers})
				return sdk.ErrRank
			},
			Run: func(_ context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
				req.Inputs = running.Inputs
				wantEqual(t, "Run's request", req, running)
				return emit(table)
			},
		}},
	}
	for _, sample := range []any{plugin, offers, opening, running, table} {
		wantFull(t, sample)
	}

	far := connect(t, plugin).Plugin()
	wantFull(t, far)
	// Functions do not compare, so the two descriptions are compared as they are sent.
	wantEqual(t, "description", must(descriptionToWire(far))(t).String(), must(descriptionToWire(plugin))(t).String())
	wantEqual(t, "parameters and inputs", []any{far.Oracles[0].Params, far.Algorithms[0].Inputs}, []any{params, inputs})
	wantEqual(t, "data columns", far.Oracles[0].DataColumns, plugin.Oracles[0].DataColumns)
	wantEqual(t, "declared columns", far.Algorithms[0].Columns[:2], sdk.Table{{Name: "query", Cells: sdk.Ints{}}, {Name: "f", Cells: sdk.Floats{}}})
	wantEqual(t, "derived", must(far.Oracles[0].Derive(fullParams, offers))(t), sdk.CanCells)
	wantEqual(t, "checked", errors.Is(far.Algorithms[0].Check(fullParams, offers), sdk.ErrRank), true)
	wantEqual(t, "kind", must(far.Oracles[0].Open(t.Context(), opening))(t).Info().Kind, "far.o")
	got := must(lastChunk(func(emit func(sdk.Table) error) error { return far.Algorithms[0].Run(t.Context(), running, emit) }))(t)
	wantEqual(t, "table", got, []sdk.Table{table})
}

func TestDefaultsTakeTheirParametersType(t *testing.T) {
	for _, c := range []struct {
		declared    sdk.ParamType
		given, want any
	}{
		{sdk.FloatParam, 3, 3.0},
		{sdk.IntParam, 1e6, int64(1e6)},
		{sdk.IntParam, uint8(7), int64(7)},
		{sdk.FloatsParam, 2, []float64{2}},
		{sdk.FloatsParam, []any{1, 2.5}, []float64{1, 2.5}},
		{sdk.StringParam, sdk.Geo, "geo"},
		{sdk.BoolParam, false, false},
		{sdk.IntParam, 2.5, nil},
		{sdk.FloatsParam, []any{nil}, nil},
		{sdk.BoolParam, "yes", nil},
	} {
		sent, err := paramToWire(sdk.Param{Type: c.declared, Default: c.given})
		wantEqual(t, "default", valueFromWire(sent.GetDefaultValue()), c.want)
		wantEqual(t, "refused", err != nil, c.want == nil)
	}
}
