package sdktest_test

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"testing"

	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
	"github.com/geohost/geohost/sdk/sdktest"
)

// In a test, call [sdktest.Run], which also goes over the wire.
func ExampleCheck() {
	fmt.Println(sdktest.Check(context.Background(), points.Plugin(), sdktest.Options{Trials: 1}))
	// Output: <nil>
}

// broken is an index with one fault.
type broken struct {
	*points.Index
	fault string
}

func (b broken) Kth(ctx context.Context, req sdk.KthRequest) (sdk.KthResult, error) {
	if b.fault == "keeps excluded rows" {
		req.Queries.Exclude = nil
	}
	res, err := b.Index.Kth(ctx, req)
	if b.fault == "squares distances" {
		res.Bounds = sdk.Bounds{Value: slices.Clone(res.Value)}
		for i, d := range res.Value {
			res.Value[i] = d * d
		}
	}
	return res, err
}

func (b broken) Count(ctx context.Context, req sdk.CountRequest) (sdk.Bounds, error) {
	if b.fault == "has open radii" {
		req.Radius, req.Eps = slices.Clone(req.Radius), 0
		for i := range req.Radius {
			req.Radius[i] *= 1 - 1e-15
		}
	}
	return b.Index.Count(ctx, req)
}

func (b broken) Within(ctx context.Context, req sdk.WithinRequest, emit func(sdk.Listing) error) error {
	if b.fault == "panics" {
		panic("on purpose")
	}
	return b.Index.Within(ctx, req, emit)
}

func TestBrokenOraclesAreCaughtAndShrunk(t *testing.T) {
	for _, fault := range []string{"keeps excluded rows", "squares distances", "has open radii", "panics"} {
		kind := sdk.OracleKind{Name: "index", Data: true, Open: func(ctx context.Context, req sdk.OpenRequest) (sdk.Oracle, error) {
			index, err := points.NewIndex(ctx, req.Data)
			return broken{index, fault}, err
		}, Load: points.Plugin().Oracles[0].Load}
		err := sdktest.Check(t.Context(), sdk.Plugin{Name: "broken", Oracles: []sdk.OracleKind{kind}}, sdktest.Options{})
		if !regexp.MustCompile(`smallest failing input: \d rows`).MatchString(fmt.Sprint(err)) {
			t.Errorf("an oracle that %s: %v", fault, err)
		}
	}
}
