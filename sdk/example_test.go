package sdk_test

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/geohost/geohost/sdk"
)

// integers is an oracle for the whole numbers from 0 to itself.
type integers float64

func (n integers) Info() sdk.Info {
	return sdk.Info{Kind: "integers", Dim: 1, Min: []float64{0}, Max: []float64{float64(n)}}
}

func (n integers) Nearest(_ context.Context, req sdk.NearestRequest) (sdk.NearestResult, error) {
	res := sdk.NearestResult{Points: sdk.Points{Dim: 1}}
	for _, x := range req.Queries.Points.Coords {
		closest := min(max(math.Round(x), 0), float64(n))
		res.Value, res.Points.Coords = append(res.Value, math.Abs(x-closest)), append(res.Points.Coords, closest)
	}
	return res, nil
}

// An oracle implements the capabilities that it can. Callers ask through this package's functions.
func Example() {
	ctx, oracle := context.Background(), integers(10)
	queries := sdk.Queries{Points: sdk.Points{Dim: 1, Coords: []float64{2.25, 13}}}

	res, err := sdk.Nearest(ctx, oracle, sdk.NearestRequest{Queries: queries})
	fmt.Println(res.Points.Coords, res.Lower, res.Upper, err)

	_, err = sdk.Kth(ctx, oracle, sdk.KthRequest{Queries: queries, K: sdk.Ranks(2)})
	fmt.Println(errors.Is(err, sdk.ErrUnsupported), err)
	// Output:
	// [2 10] [0.25 3] [0.25 3] <nil>
	// true integers does not offer kth; it offers nearest
}
