package wire

import (
	"errors"
	"testing"

	"github.com/geohost/geohost/sdk"
)

func TestEveryRankAndRadiusCountsTowardsTheLimitOnAnswers(t *testing.T) {
	const limit, perQuery = 1 << 22, 1 << 10
	for _, q := range []question{{k: make([]sdk.Values, perQuery)}, {radii: make([]float64, perQuery)}} {
		for count, want := range map[int]error{limit / perQuery: nil, limit/perQuery + 1: sdk.ErrInvalid} {
			q.queries.Points = sdk.Points{Dim: 1, Coords: make([]float64, count)}
			if err := q.checkPublic(1); !errors.Is(err, want) {
				t.Errorf("%d queries with %d ranks and %d radii: got %v, want %v", count, len(q.k), len(q.radii), err, want)
			}
		}
	}
}
