package plugin_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/geohost/geohost/sdk"
	"github.com/geohost/geohost/sdk/plugin"
)

// circle is an infinite set: the circle of this radius about the origin.
type circle float64

func (c circle) Info() sdk.Info {
	r := float64(c)
	return sdk.Info{Dim: 2, Min: []float64{-r, -r}, Max: []float64{r, r}}
}

func (c circle) Nearest(_ context.Context, req sdk.NearestRequest) (sdk.NearestResult, error) {
	res := sdk.NearestResult{Points: sdk.Points{Dim: 2}}
	for i := range req.Queries.Len() {
		q, r := req.Queries.Points.At(i), float64(c)
		sin, cos := math.Sincos(math.Atan2(q[1], q[0]))
		res.Value = append(res.Value, math.Abs(math.Hypot(q[0], q[1])-r))
		res.Points.Coords = append(res.Points.Coords, r*cos, r*sin)
	}
	return res, nil
}

// shapes offers the kind shapes.circle.
var shapes = sdk.Plugin{
	Name: "shapes",
	Oracles: []sdk.OracleKind{{
		Name:   "circle",
		Doc:    "A circle about the origin.",
		Params: []sdk.Param{{Name: "radius", Type: sdk.FloatParam, Default: 1, Doc: "The circle's radius."}},
		Offers: sdk.CanNearest,
		Open: func(_ context.Context, req sdk.OpenRequest) (sdk.Oracle, error) {
			radius := req.Params.Float("radius")
			if radius < 0 {
				return nil, sdk.Errorf(sdk.ErrInvalid, "radius %v is negative", radius)
			}
			return circle(radius), nil
		},
	}},
}

// The main function of geohost-plugin-shapes.
func ExampleServe() { plugin.Serve(shapes) }

// What Serve is given is plain Go, so a test or a program can also call it in its own process.
func Example() {
	ctx := context.Background()
	oracle, err := shapes.Oracles[0].Open(ctx, sdk.OpenRequest{Params: sdk.Params{"radius": 2.0}})
	if err != nil {
		log.Fatal(err)
	}
	res, err := sdk.Nearest(ctx, oracle, sdk.NearestRequest{Queries: sdk.Queries{Points: sdk.Points{Dim: 2, Coords: []float64{5, 0}}}})
	fmt.Println(res.Value, res.Points.Coords, err)
	// Output: [3] [2 0] <nil>
}
