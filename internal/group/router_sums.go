package group

import (
	"context"
	"fmt"

	"github.com/geohost/geohost/internal/sums"
	"github.com/geohost/geohost/sdk"
)

// Sums implements [sdk.SumsOracle]. Each member is given only its own group's part of the columns.
func (r *Router) Sums(ctx context.Context, req sdk.SumsRequest) (sdk.SumsResult, error) {
	b, err := r.groups.Divide(req.Queries)
	if err != nil {
		return sdk.SumsResult{}, err
	}
	whole := req.NewResult(r.info.Dim)
	err = r.eachAsked(ctx, b, func(ctx context.Context, g int) error {
		queries, radius := b.Queries(g), b.Values(req.Radius, g)
		var k sdk.Values
		if req.K != nil {
			k = r.availableRanks(g, queries, b.Values(req.K, g))
		}
		part := req
		part.Columns = make([]sdk.Attribute, len(req.Columns))
		for i, column := range req.Columns {
			part.Columns[i] = r.groups.Attribute(column, g)
		}
		for first, end := range askable(k, queries.Len()) {
			part.Queries, part.K, part.Radius = queries.Slice(first, end), sliceValues(k, first, end), sliceValues(radius, first, end)
			res, err := sdk.Sums(ctx, r.members[g], part)
			if err != nil {
				return err
			}
			if err := sums.CheckShape(part, r.info.Dim, res); err != nil {
				return fmt.Errorf("the oracle is at fault: %w", err)
			}
			positions := b.Positions(g)[first:]
			sums.Place(req, r.info.Dim, whole, res, func(i int) int { return int(positions[i]) })
		}
		return nil
	})
	if err != nil {
		return sdk.SumsResult{}, err
	}
	return whole, nil
}
