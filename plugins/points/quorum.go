package points

import (
	"context"

	"github.com/geohost/geohost/internal/engine/quorum"
	"github.com/geohost/geohost/sdk"
)

// Cluster is a ball, and the rows that were given to it.
type Cluster struct {
	Center []float64
	Radius float64
	Rows   []int64
}

// Quorum splits an oracle's points into clusters of weight k, each within a factor
// of 2 of the smallest among the items left. The last has whatever remains.
//
// Clusters of balls each contain their members and meet k balls. For disjoint balls and k over
// 2 * 3^dim, each has k - 3^dim members, and is within a factor of 12 of the smallest such.
func Quorum(ctx context.Context, source sdk.Oracle, k float64) ([]Cluster, error) {
	found, err := quorum.Of(ctx, source, k)
	clusters := make([]Cluster, len(found))
	for i, c := range found {
		clusters[i] = Cluster(c)
	}
	return clusters, err
}
