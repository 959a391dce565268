package ops

import (
	"context"
	"slices"

	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/sdk"
)

func runCount(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
	if radii := req.Params.Floats("r"); len(radii) > 1 {
		return countSeveral(ctx, req, radii, emit)
	}
	ask := sdk.CountRequest{Queries: req.Queries, Radius: radiusOf(req.Params), Eps: epsOf(req), Ceiling: req.Params.Float("ceiling")}
	counts, err := sdk.Count(ctx, req.Inputs[0], ask)
	if err != nil {
		return err
	}
	lowerToCeiling(counts, req.Params)
	var positions sdk.Ints
	return tables.InPieces(req.Queries.Len(), chunkRows, func(from, to int) error {
		positions = fillPositions(positions, from, to, 1)
		return emit(append(sdk.Table{{Name: QueryColumn, Cells: positions}}, boundsColumns("count", counts, from, to)...))
	})
}

// lowerToCeiling applies the parameter ceiling, if there is one, as an oracle is free to count beyond it.
func lowerToCeiling(counts sdk.Bounds, p sdk.Params) {
	if !p.Has("ceiling") {
		return
	}
	ceiling := p.Float("ceiling")
	for _, column := range [][]float64{counts.Value, counts.Lower, counts.Upper} {
		for i, count := range column {
			column[i] = min(count, ceiling)
		}
	}
}

// countSeveral writes a row for each query and radius.
func countSeveral(ctx context.Context, req sdk.RunRequest, radii []float64, emit func(sdk.Table) error) error {
	chunk := max(chunkRows/len(radii), 1)
	repeated := sdk.Floats(slices.Repeat(radii, min(chunk, req.Queries.Len())))
	var positions sdk.Ints
	ask := sdk.RadialCountsRequest{Queries: req.Queries, Radii: radii, Eps: epsOf(req)}
	return eachRadialCounts(ctx, req.Inputs[0], ask, func(first, end int, counts sdk.Bounds) error {
		lowerToCeiling(counts, req.Params)
		return tables.InPieces(end-first, chunk, func(from, to int) error {
			positions = fillPositions(positions, first+from, first+to, len(radii))
			from, to = from*len(radii), to*len(radii)
			labels := sdk.Table{{Name: QueryColumn, Cells: positions}, {Name: "r", Cells: repeated[:to-from]}}
			return emit(append(labels, boundsColumns("count", counts, from, to)...))
		})
	})
}

// eachRadialCounts asks req in pieces, and visits the answers of queries first to end-1.
func eachRadialCounts(ctx context.Context, o sdk.Oracle, req sdk.RadialCountsRequest, visit func(first, end int, counts sdk.Bounds) error) error {
	return tables.InPieces(req.Queries.Len(), queriesPerRequest(req.Queries, len(req.Radii)), func(first, end int) error {
		piece := req
		piece.Queries = req.Queries.Slice(first, end)
		counts, err := sdk.RadialCounts(ctx, o, piece)
		if err != nil {
			return err
		}
		return visit(first, end, counts)
	})
}
