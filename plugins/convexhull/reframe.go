package convexhull

import (
	"context"
	"slices"

	"github.com/geohost/geohost/internal/index"
	"github.com/geohost/geohost/internal/tree"
	"github.com/geohost/geohost/sdk"
)

const (
	// vast is the size of a set whose probes, up to 1e8 times as far out, could pass [sdk.MaxCoordinate].
	vast = 1e141
	// shrinkage is a power of 2, so that scaling by it is exact.
	shrinkage = 0x1p-40
)

func isVast(in sdk.Info) bool {
	return max(-slices.Min(in.Min), slices.Max(in.Max)) > vast
}

// shrunk returns a small copy of a vast set.
func shrunk(ctx context.Context, source sdk.Oracle) (sdk.Oracle, error) {
	if !sdk.CapabilitiesOf(source).Has(sdk.CanItems) {
		return nil, sdk.Errorf(sdk.ErrUnsupported, "%s reaches past %g, which leaves no room to probe it from outside", source.Info().Kind, vast)
	}
	data, err := index.ReadItems(ctx, source)
	if err != nil {
		return nil, err
	}
	if data.Points.Coords = scaled(data.Points.Coords, shrinkage); data.Radii != nil {
		data.Radii = scaled(data.Radii, shrinkage)
	}
	return index.New(ctx, source.Info().Kind, data, tree.Owned)
}

// vastHull answers for a vast set from its small copy.
func vastHull(ctx context.Context, source sdk.Oracle, queries sdk.Points, opts HullOptions) ([]Membership, error) {
	small, err := shrunk(ctx, source)
	if err != nil {
		return nil, err
	}
	answers, err := Hull(ctx, small, sdk.Points{Dim: queries.Dim, Coords: scaled(queries.Coords, shrinkage)}, opts)
	for i := range answers {
		a := &answers[i]
		a.Lower, a.Upper = a.Lower/shrinkage, a.Upper/shrinkage
		if a.Proof != nil {
			a.Proof.Offset /= shrinkage
			for j, point := range a.Proof.Points {
				a.Proof.Points[j] = scaled(point, 1/shrinkage)
			}
		}
	}
	return answers, err
}
