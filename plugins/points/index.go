// Package points offers oracles over points, with or without weights. It is both
// a library and, through [Plugin], the executable geohost-plugin-points.
package points

import "github.com/geohost/geohost/sdk"

//go:generate go run ../../internal/indexgen

// Index is an exact oracle over points in any dimension, in linear space, with k
// and eps chosen at query time. It is safe for concurrent use.
//
// It implements [sdk.NearestOracle], [sdk.KthOracle], [sdk.CountOracle], [sdk.RadialCountsOracle],
// [sdk.PairCountsOracle], [sdk.NeighborsOracle], [sdk.WithinOracle], [sdk.PowerSumsOracle],
// [sdk.ItemsOracle] and [sdk.SaveOracle], whose methods
// check their requests and use all cores. A batch is several times faster for
// each query than a lone one, because nearby queries share work.
type Index struct{ *shared }

func checkRadii(data sdk.Dataset) error {
	if data.Radii != nil {
		return sdk.Errorf(sdk.ErrUnsupported, "points.index takes no radii: balls need balls.index")
	}
	return nil
}
