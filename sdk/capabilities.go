package sdk

import (
	"context"
	"io"
)

// NearestOracle finds the closest point of its set, whatever that point weighs.
type NearestOracle interface {
	Oracle
	Nearest(ctx context.Context, req NearestRequest) (NearestResult, error)
}

// NearestRequest asks for the point of the set closest to each query.
type NearestRequest struct {
	Queries Queries
	Eps     float64
}

// NearestResult holds one answer for each query.
type NearestResult struct {
	// Bounds holds the distance to the set. Value is the distance to the point returned.
	Bounds
	// Points lie in the set: for a ball, on its surface, or at the query if that is inside.
	Points Points
	// Rows holds each point's row, the lowest among exact ties, or [NoRow]. An
	// oracle without rows may leave it nil; callers always get it.
	Rows []int64
}

// KthOracle bounds the distance to the k-th nearest item, without listing k items.
type KthOracle interface {
	Oracle
	Kth(ctx context.Context, req KthRequest) (KthResult, error)
}

// KthRequest asks for one or more ranks of each query.
type KthRequest struct {
	Queries Queries
	// K holds the ranks, in any order; see [Ranks].
	K   []Values
	Eps float64
	// Geometry asks for the witnesses' coordinates, radii and weights.
	Geometry bool
}

// KthResult holds the answer for query i and rank j at index i*len(K) + j.
type KthResult struct {
	Bounds
	// Witnesses lie at 1-eps to 1+eps times the k-th distance. An oracle without
	// witnesses leaves it empty, and callers get Rows full of [NoRow].
	Witnesses Items
}

// CountOracle bounds the weight within a radius, without listing items.
type CountOracle interface {
	Oracle
	// Count's bounds hold the weight within r, and its Value lies between the
	// exact weights within r and within (1+eps)r.
	Count(ctx context.Context, req CountRequest) (Bounds, error)
}

// CountRequest asks for the weight within a closed radius of each query.
type CountRequest struct {
	Queries Queries
	Radius  Values
	Eps     float64
	// Ceiling, if positive, lets the oracle stop counting there: where the weight is more, it may
	// answer as if that were Ceiling. An oracle is free to ignore it.
	Ceiling float64
}

// RadialCountsOracle counts at several radii at once, for less than they would cost one by one.
// An oracle that offers it offers [CountOracle] too.
type RadialCountsOracle interface {
	Oracle
	// RadialCounts holds the answer for query i and radius j at index i*len(Radii) + j, on the terms of Count.
	RadialCounts(ctx context.Context, req RadialCountsRequest) (Bounds, error)
}

// RadialCountsRequest asks for the weight within each of several closed radii of each query.
type RadialCountsRequest struct {
	Queries Queries
	// Radii holds one or more, in any order. They are the same for every query.
	Radii []float64
	Eps   float64
}

// PairCountsOracle sums exact counts over a batch of queries, for less than the counts of each would cost.
// An oracle that offers it offers [CountOracle] too.
type PairCountsOracle interface {
	Oracle
	// PairCounts returns, for each radius, the sum over the queries of the query's weight times the weight within that radius of it.
	PairCounts(ctx context.Context, req PairCountsRequest) ([]float64, error)
}

// PairCountsRequest asks for the number, or the weight, of the pairs of a query and an item within each of several closed radii.
type PairCountsRequest struct {
	Queries Queries
	// Weights holds one for each query, finite and not negative, or is nil where each weighs 1.
	Weights []float64
	// Radii holds one or more, in any order.
	Radii []float64
}

// NeighborsOracle lists the k nearest items exactly.
type NeighborsOracle interface {
	Oracle
	Neighbors(ctx context.Context, req NeighborsRequest, emit func(Listing) error) error
}

// NeighborsRequest asks for the items nearest to each query.
type NeighborsRequest struct {
	Queries Queries
	// K is a whole number of rows, whatever they weigh. Only [Neighborhoods] lets it be nil.
	K Values
	// Radius, unless nil, ends each list early at that distance.
	Radius Values
	// Geometry asks for the items' coordinates, radii and weights.
	Geometry bool
}

// WithinOracle lists the items within a radius exactly.
type WithinOracle interface {
	Oracle
	Within(ctx context.Context, req WithinRequest, emit func(Listing) error) error
}

// WithinRequest asks for the items within a closed radius of each query.
type WithinRequest struct {
	Queries Queries
	Radius  Values
	// Geometry asks for the items' coordinates, radii and weights.
	Geometry bool
}

// Listing is one chunk of a stream that is ordered by query, then distance, then
// row. One query's items may span several chunks.
type Listing struct {
	// Query holds each item's query, as an index into the batch.
	Query     []int64
	Distances []float64
	Items     Items
}

// PowerSumsOracle bounds the sum of weight * distance^p over the k nearest items.
// The last item counts only with the part of its weight that makes up k.
type PowerSumsOracle interface {
	Oracle
	PowerSums(ctx context.Context, req PowerSumsRequest) (Bounds, error)
}

// PowerSumsRequest asks for one power sum for each query.
type PowerSumsRequest struct {
	Queries Queries
	K       Values
	// Power is positive.
	Power float64
	Eps   float64
}

// FieldOracle bounds the one measure that it was built for, named by [Info].Field.
type FieldOracle interface {
	Oracle
	Field(ctx context.Context, req FieldRequest) (Bounds, error)
}

// FieldRequest asks for the field's value at each query.
type FieldRequest struct {
	Queries Queries
}

// ItemsOracle hands over its items, with their geometry, in order of row.
type ItemsOracle interface {
	Oracle
	Items(ctx context.Context, emit func(Items) error) error
}

// OwnRowsOracle takes [Queries].Own in every request that it serves, and gives the exact answers that
// it would give to those items' coordinates. It has an item for each row of its data, and knows its Size.
type OwnRowsOracle interface {
	ItemsOracle
	// TakesOwnRows does nothing but declare the capability.
	TakesOwnRows()
}

// CellsOracle hands over the boxes of a sketch, for pictures.
type CellsOracle interface {
	Oracle
	Cells(ctx context.Context, emit func(CellBatch) error) error
}

// CellBatch is one chunk of a sketch's cells.
type CellBatch struct {
	// Min and Max are the cells' corners.
	Min, Max Points
	// Lower and Upper bound the sketch's answer anywhere in the cell. With
	// several ranks, cell i and rank j are at index i*len(Info.Ranks) + j.
	Lower, Upper []float64
}

// SaveOracle writes the bytes that its kind's Load function opens.
type SaveOracle interface {
	Oracle
	Save(ctx context.Context, w io.Writer) error
}
