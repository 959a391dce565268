// Package balls offers oracles over balls, or caps on a sphere, with or without
// weights. It is both a library and, through [Plugin], the executable geohost-plugin-balls.
//
// To sketch an [Index] or to find its quorum clusters, give it to NewSketch or Quorum of package points.
package balls

import (
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

//go:generate go run ../../internal/indexgen

// Index is an exact oracle over balls in any dimension, in linear space, with k and
// eps chosen at query time. The distance to a ball is 0 inside it. Balls may
// overlap and nest, which costs only time. It is safe for concurrent use.
//
// It has the capabilities of a points index. Count weighs the balls that a query
// ball meets, and Nearest returns the closest point of the closest ball.
type Index struct{ *shared }

func checkRadii(data sdk.Dataset) error {
	if data.Radii == nil {
		return sdk.Errorf(sdk.ErrInvalid, "balls.index needs radii: name their column with %s", setting.RadiusCol)
	}
	return nil
}
