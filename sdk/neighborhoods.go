package sdk

import (
	"cmp"
	"context"
	"errors"
	"math"
)

// Neighborhood is all that a listing holds for one query.
type Neighborhood struct {
	// Query is the query's index in the batch.
	Query int
	// Point is the query's coordinates, if the request asked for geometry.
	Point []float64
	// Distances and Items describe the neighbours, in order of distance and then of row. Their coordinates
	// are those of the data, so in a periodic box a neighbour's may lie on the far side from the query's.
	Distances []float64
	Items     Items
}

// Neighborhoods calls visit once for each query, even one without neighbours, with its req.K nearest items,
// those within req.Radius, or the nearest within that radius. Either of the two may be nil.
//
// The calls run on all threads while the oracle is still listing, and errors, panics and cancelling are as
// in [Parallel]. So each call should write only its own query's part of a result. It must not change the
// neighbourhood, which is valid only until it returns. Memory grows with the longest list, not with their sum.
//
// The oracle must offer [CanNeighbors] or [CanWithin]. Where it knows its size, either stands in for the
// other, though that may list the whole set for each query.
func Neighborhoods(ctx context.Context, o Oracle, req NeighborsRequest, visit func(Neighborhood) error) error {
	return neighborhoods(ctx, o, req, req.Geometry, visit)
}

// neighborhoods is [Neighborhoods], but gives each query's Point only if withPoint is set.
func neighborhoods(ctx context.Context, o Oracle, req NeighborsRequest, withPoint bool, visit func(Neighborhood) error) error {
	if err := checkNeighborhoods(o, req); err != nil {
		return err
	}
	var points Points
	if withPoint {
		var err error
		if points, err = pointsOf(ctx, o, req.Queries); err != nil {
			return err
		}
	}
	g := newGrouper(ctx, req.Queries.Len(), points, visit)
	return g.run(func(ctx context.Context, emit func(Listing) error) error { return list(ctx, o, req, emit) })
}

func checkNeighborhoods(o Oracle, req NeighborsRequest) error {
	in := o.Info()
	in.Capabilities = CapabilitiesOf(o)
	wanted, standIn, check := CanNeighbors, CanWithin, req.Check
	switch {
	case req.K == nil && req.Radius == nil:
		return Errorf(ErrInvalid, "a neighbourhood needs k, a radius or both")
	case req.K == nil:
		wanted, standIn, check = CanWithin, CanNeighbors, req.within().Check
	}
	// Only a finite list can be cut short: that of a set of known size, or that within a radius.
	finite := in.Size > 0 || req.K != nil && req.Radius != nil
	if finite && in.Capabilities.Has(standIn) {
		return check(in)
	}
	return cmp.Or(Require(o, wanted), check(in))
}

// within returns the request for all the items within req's radius, or for the whole set if it has none.
func (req NeighborsRequest) within() WithinRequest {
	if req.Radius == nil {
		req.Radius = Values{math.MaxFloat64}
	}
	return WithinRequest{Queries: req.Queries, Radius: req.Radius, Geometry: req.Geometry}
}

// list streams the neighbourhoods of a checked request, through whichever listing o offers.
func list(ctx context.Context, o Oracle, req NeighborsRequest, emit func(Listing) error) error {
	offered := CapabilitiesOf(o)
	switch {
	case req.K != nil && offered.Has(CanNeighbors):
		return Neighbors(ctx, o, req, emit)
	case req.K == nil && offered.Has(CanWithin):
		return Within(ctx, o, req.within(), emit)
	case req.K == nil:
		return withinByNeighbors(ctx, o, req, emit)
	}
	return neighborsByWithin(ctx, o, req, emit)
}

// neighborsByWithin passes on the first k items of each list.
func neighborsByWithin(ctx context.Context, o Oracle, req NeighborsRequest, emit func(Listing) error) error {
	current, rank := 0, 0.0
	return Within(ctx, o, req.within(), filtered(emit, func(query int, _ int64) bool {
		if query != current {
			current, rank = query, 0
		}
		rank++
		return rank <= req.K.At(query)
	}))
}

// withinByNeighbors asks for as many neighbours as there are, up to the radius.
func withinByNeighbors(ctx context.Context, o Oracle, req NeighborsRequest, emit func(Listing) error) error {
	queries, size := req.Queries, o.Info().Size
	if queries.Own != nil && queries.Own.ExcludeSelf {
		size--
	}
	if size == 0 {
		return nil
	}
	// The set may or may not hold an excluded row, so no k is known to be the number of the others. It is dropped here.
	req.K, req.Queries.Exclude = Values{float64(size)}, nil
	return Neighbors(ctx, o, req, filtered(emit, func(query int, row int64) bool {
		return row == NoRow || row != queries.Excluded(query)
	}))
}

// filtered returns a function that passes on to emit the items that keep accepts, which it is shown in order.
func filtered(emit func(Listing) error, keep func(query int, row int64) bool) func(Listing) error {
	return func(l Listing) error {
		from := 0
		for i := 0; i <= len(l.Query); i++ {
			if i < len(l.Query) && keep(int(l.Query[i]), l.Items.Rows[i]) {
				continue
			}
			if from < i {
				kept := Listing{Query: l.Query[from:i], Distances: l.Distances[from:i], Items: l.Items.slice(from, i)}
				if err := emit(kept); err != nil {
					return err
				}
			}
			from = i + 1
		}
		return nil
	}
}

// errEnoughItems ends a stream of items early.
var errEnoughItems = errors.New("no more items are wanted")

// pointsOf returns the coordinates of a batch of queries. Those of own rows are fetched from o.
func pointsOf(ctx context.Context, o Oracle, queries Queries) (Points, error) {
	if queries.Own == nil || queries.Len() == 0 {
		return queries.Points, nil
	}
	own, dim := queries.Own, o.Info().Dim
	points := Points{Dim: dim, Coords: make([]float64, 0, queries.Len()*dim)}
	seen := 0
	err := StreamItems(WithReporter(ctx, nil), o, func(items Items) error {
		from, to := max(own.From-seen, 0), min(own.To-seen, items.Points.Len())
		if from < to {
			points.Coords = append(points.Coords, items.Points.Slice(from, to).Coords...)
		}
		if seen += items.Points.Len(); seen >= own.To {
			return errEnoughItems
		}
		return nil
	})
	if seen >= own.To {
		return points, nil
	}
	return Points{}, cmp.Or(err, errors.New(o.Info().name()+" is at fault: it has fewer items than its size"))
}
