package main

import (
	"context"
	"slices"

	"github.com/geohost/geohost/internal/engine/index"
	"github.com/geohost/geohost/internal/rpc/wire"
	"github.com/geohost/geohost/sdk"
)

// placesColumn comes first in a piece of an answer whose pieces are in no order. It holds the index of each of the piece's
// queries, and every other column has equally many cells for each of those. A caller allows such pieces by wanting the column.
const placesColumn = "places"

// ask answers a question. Lists of one length leave an index as they are found, if the caller can put them in their places.
func (c *connection) ask(ctx context.Context, o sdk.Oracle, asked wire.Question, m wire.Message) error {
	if asked.Capability != sdk.CanNeighbors.String() || !slices.Contains(asked.Want, placesColumn) || !index.InProcess(o) {
		return c.pipe.Answer(ctx, o, asked, m)
	}
	req, err := m.NeighborsRequest()
	if err != nil || len(req.K) != 1 || req.Radius != nil || asked.Geometry {
		return c.pipe.Answer(ctx, o, asked, m)
	}
	return index.NeighborsUnordered(ctx, o, req.Queries, req.K[0], func(piece index.Piece) error {
		return c.pipe.Send(nil, asked.Wanted(sdk.Table{
			{Name: placesColumn, Cells: sdk.Ints(piece.Queries)},
			{Name: "distances", Cells: sdk.Floats(piece.Distances)},
			{Name: "rows", Cells: sdk.Ints(piece.Rows)},
		}))
	})
}
