package host_test

import (
	"context"
	"errors"
	"log"
	"math"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host"
	"github.com/geohost/geohost/sdk"
)

// integers is the infinite set of whole numbers on a line.
type integers struct{}

func (integers) Info() sdk.Info {
	return sdk.Info{Dim: 1, Min: []float64{-sdk.MaxCoordinate}, Max: []float64{sdk.MaxCoordinate}}
}

func (integers) Count(_ context.Context, req sdk.CountRequest) (counts sdk.Bounds, _ error) {
	for i, x := range req.Queries.Points.Coords {
		r := req.Radius.At(i)
		counts.Value = append(counts.Value, math.Floor(x+r)-math.Ceil(x-r)+1)
	}
	return counts, nil
}

// A program runs a pipeline over a kind of its own. Kinds that it does not
// supply, such as points.index, are started as plugin processes.
func Example() {
	numbers := sdk.Plugin{Name: "numbers", Oracles: []sdk.OracleKind{{
		Name:   "integers",
		Offers: sdk.CanCount,
		Open:   func(context.Context, sdk.OpenRequest) (sdk.Oracle, error) { return integers{}, nil },
	}}}
	h, err := host.New(&config.Pipeline{
		Data:    map[string]config.Data{"spots": {Points: [][]float64{{0}, {0.5}}}},
		Oracles: map[string]config.Oracle{"whole": {Kind: "numbers.integers"}},
		Jobs:    []config.Job{{Op: "count", Oracle: "whole", Queries: "spots", With: map[string]any{"r": 2}}},
	}, host.Options{Plugins: []sdk.Plugin{numbers}})
	if err != nil {
		log.Fatal(err)
	}
	if err := errors.Join(h.Run(context.Background()), h.Close()); err != nil {
		log.Fatal(err)
	}
	// Output:
	// query,count,lower,upper
	// 0,5,5,5
	// 1,4,4,4
}
