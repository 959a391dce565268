package points

import (
	"context"

	"github.com/geohost/geohost/plugins/points/internal/planar"
	"github.com/geohost/geohost/sdk"
)

// NewPlanar lists the nearest of some plain Euclidean points in 2-D, exactly, in expected
// O(k + log n) time whatever their shape, and O(n log n) space. The seed changes only the time.
// It also implements [sdk.NearestOracle], [sdk.WithinOracle], [sdk.ItemsOracle] and [sdk.SaveOracle].
func NewPlanar(ctx context.Context, data sdk.Dataset, seed uint64) (sdk.NeighborsOracle, error) {
	built, err := planar.New(ctx, data, seed)
	if err != nil {
		return nil, err
	}
	return built, nil
}
