package wire

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"

	"github.com/geohost/geohost/sdk"
)

func TestDataInPartsArrivesWholeOrNotAtAll(t *testing.T) {
	var opened atomic.Pointer[sdk.Items]
	client := connect(t, sdk.Plugin{Oracles: []sdk.OracleKind{{
		Name: "parts", Data: true,
		Open: func(_ context.Context, req sdk.OpenRequest) (sdk.Oracle, error) {
			opened.Store(&req.Data.Items)
			return fake{info: box(2)}, nil
		},
	}}})
	wantEqual(t, "takes parts", client.TakesParts(), true)
	open := func(rows int64, end error, parts ...sdk.Items) error {
		opened.Store(nil)
		next := func() (sdk.Items, bool, error) {
			if len(parts) == 0 {
				return sdk.Items{}, false, end
			}
			part := parts[0]
			parts = parts[1:]
			return part, true, nil
		}
		head := sdk.Dataset{Items: sdk.Items{Points: plane(1, 2, 3, 4), Weights: []float64{1, 2}}}
		_, err := client.Plugin().Oracles[0].Open(WithParts(t.Context(), Parts{Rows: rows, Next: next}), sdk.OpenRequest{Data: head})
		return err
	}

	second := sdk.Items{Rows: []int64{5}, Points: plane(5, 6), Weights: []float64{3}}
	want := sdk.Items{Rows: []int64{0, 1, 5}, Points: plane(1, 2, 3, 4, 5, 6), Weights: []float64{1, 2, 3}}
	for _, rows := range []int64{0, 1, 3, 100} {
		if err := open(rows, nil, second); err != nil {
			t.Fatal(err)
		}
		wantEqual(t, "items", *opened.Load(), want)
	}

	broken := errors.New("a bad row")
	if err := open(0, broken, second); !errors.Is(err, broken) || opened.Load() != nil {
		t.Errorf("after a failed reading: %v, and opened %v", err, opened.Load())
	}
	for name, part := range map[string]sdk.Items{
		"another dimension": {Points: sdk.Points{Dim: 1, Coords: []float64{5, 6}}, Weights: []float64{3}},
		"no weights":        {Points: plane(5, 6)},
	} {
		if err := open(0, nil, part); !errors.Is(err, sdk.ErrInvalid) || opened.Load() != nil {
			t.Errorf("%s: %v, and opened %v", name, err, opened.Load())
		}
	}
}
