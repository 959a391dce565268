package index

import (
	"cmp"

	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/sdk"
)

// KthDistance returns the exact k-th distance of one query, and the row of a witness.
func (x *Index) KthDistance(query []float64, k float64) (distance float64, row int64, err error) {
	req := sdk.KthRequest{Queries: sdk.Queries{Points: sdk.Points{Dim: len(query), Coords: query}}, K: []sdk.Values{{k}}}
	if err := cmp.Or(req.Check(x.info), x.checkReach(x.tree.Weights(), k, tree.None)); err != nil {
		return 0, sdk.NoRow, err
	}
	s := x.tree.Searcher(x.tree.Weights())
	defer s.Release()
	s.Aim(query, tree.None)
	answer := s.Kth(k, 0, new(tree.Trail))
	return answer.Distance, x.tree.Row(answer.Witness), nil
}
