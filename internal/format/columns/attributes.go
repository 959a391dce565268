package columns

import (
	"cmp"
	"slices"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/setting"
)

// findAttributes returns the fields of the weights and of the radii, each of which may be NoField.
// coords holds the coordinates, if the user named them.
func (s chooser) findAttributes(opts Request, coords []int) (weight, radius int, err error) {
	radiusFlag := setting.RadiusCol
	if opts.RadiiOfQueries {
		radiusFlag = setting.QueryRadiusCol
	} else if opts.Like != nil {
		opts.RadiusCol = "" // Queries are never balls.
	}
	radius, radiusErr := s.findOptional(radiusFlag, opts.RadiusCol)
	switch {
	case opts.Like == nil:
		weight, err = s.findOptional(setting.WeightCol, opts.WeightCol)
	case !opts.WeighQueries:
		weight = decode.NoField
	case opts.WeightCol != "":
		weight, err = s.findOptional(setting.QueryWeightCol, opts.WeightCol)
	default:
		weight = s.weightLike(*opts.Like, coords)
	}
	return weight, radius, cmp.Or(err, radiusErr)
}

// weightLike returns the query file's field for weights: the one with the name of the source's
// weight column, or with its position if the source has no names. It returns NoField if there is
// none, or if that field is needed as a coordinate.
func (s chooser) weightLike(like Layout, coords []int) int {
	field, err := s.find(setting.QueryWeightCol, like.WeightCol)
	if err != nil || s.width <= like.Dim || slices.Contains(coords, field) {
		return decode.NoField
	}
	return field
}
