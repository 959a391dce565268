package columns

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/names"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// Lengths is what a projected reference system, or the columns themselves, declare of the units of some coordinates.
type Lengths struct {
	// MetresPerUnit is the unit that distances come out in, or 0 if that is not known.
	MetresPerUnit float64
	// heightScale, unless 0, is the factor that puts the coordinate on heightAxis in the unit of x and y.
	heightScale float64
	heightAxis  int
	// assumed is true if the queries state no unit of heights, and so use their source's.
	assumed bool
}

// ScalesHeights reports whether the heights are given in another unit than they are measured in.
func (l Lengths) ScalesHeights() bool { return l.heightScale != 0 }

// ScaleHeights puts the heights of points in the unit of x and y, in place.
func (l Lengths) ScaleHeights(points sdk.Points) {
	if !l.ScalesHeights() || l.heightAxis >= points.Dim {
		return
	}
	for i := l.heightAxis; i < len(points.Coords); i += points.Dim {
		points.Coords[i] *= l.heightScale
	}
}

// note returns the message that reports the conversion of heights.
func (l Lengths) note() string {
	if l.assumed {
		return fmt.Sprintf("its heights are taken to be in the unit of the source's file, and are multiplied by %.7g as those are", l.heightScale)
	}
	return fmt.Sprintf("its CRS has heights in another unit than x and y, so they are converted: multiplied by %.7g. "+
		"Rows that are written keep their own heights; coordinates in results, and a saved index, have the converted ones", l.heightScale)
}

// lengthsOf returns the units of coords. like is the source's layout if they are queries, and otherwise nil.
func (s chooser) lengthsOf(coords []int, like *Layout) Lengths {
	lengths := Lengths{MetresPerUnit: s.systemOf(coords).MetresPerUnit}
	if all(coords, s.declaresLength) {
		lengths.MetresPerUnit = s.unitOf(coords[0]).Size // applyUnits gives this unit to the other axes.
	}
	var heights decode.SystemID
	if axis := slices.Index(s.roles(coords), names.Z); axis >= 0 {
		lengths.heightAxis, heights = axis, s.systemOf(coords[axis:axis+1])
	}
	if like != nil && heights.MetresPerHeight == 0 {
		lengths = like.Lengths
		lengths.assumed = true
		if lengths.heightAxis < len(coords) && s.declaresLength(coords[lengths.heightAxis]) {
			lengths.heightScale = 0 // applyUnits converts such heights.
		}
		return lengths
	}
	if like != nil && heights.MetresPerUnit != 0 {
		heights.MetresPerUnit = cmp.Or(like.Lengths.MetresPerUnit, heights.MetresPerUnit)
	}
	lengths.heightScale = heights.HeightScale()
	return lengths
}

func (s chooser) declaresLength(field int) bool { return s.unitOf(field).Quantity == names.Length }

// mercatorWarning is for a source whose metric the user has not named.
var mercatorWarning = setting.Messagef("its CRS is a Mercator projection, which stretches distances away from the equator: "+
	"Web Mercator doubles them at 60 degrees of latitude; convert it to degrees or a local projection, or give %s to measure on the map", setting.Metric.To("euclidean"))
