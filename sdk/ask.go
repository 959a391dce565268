package sdk

import (
	"context"
	"io"
	"slices"
)

// Nearest checks req and asks o for the closest point to each query.
func Nearest(ctx context.Context, o Oracle, req NearestRequest) (NearestResult, error) {
	oracle, err := prepare[NearestOracle](o, CanNearest, req.Check)
	if err != nil {
		return NearestResult{}, err
	}
	res, err := oracle.Nearest(ctx, req)
	res.Bounds, res.Rows = res.filled(), filledRows(res.Rows, len(res.Value))
	return res, err
}

// Kth checks req and asks o for k-th distances.
func Kth(ctx context.Context, o Oracle, req KthRequest) (KthResult, error) {
	oracle, err := prepare[KthOracle](o, CanKth, req.Check)
	if err != nil {
		return KthResult{}, err
	}
	res, err := oracle.Kth(ctx, req)
	res.Bounds, res.Witnesses.Rows = res.filled(), filledRows(res.Witnesses.Rows, len(res.Value))
	return res, err
}

// Count checks req and asks o for the weight within a radius of each query.
func Count(ctx context.Context, o Oracle, req CountRequest) (Bounds, error) {
	oracle, err := prepare[CountOracle](o, CanCount, req.Check)
	if err != nil {
		return Bounds{}, err
	}
	res, err := oracle.Count(ctx, req)
	return res.filled(), err
}

// RadialCounts checks req and asks o for the weight within several radii of each query.
// An oracle that offers only [CanCount] is asked once for each radius.
func RadialCounts(ctx context.Context, o Oracle, req RadialCountsRequest) (Bounds, error) {
	if !CapabilitiesOf(o).Has(CanRadialCounts) {
		return countEachRadius(ctx, o, req)
	}
	oracle, err := prepare[RadialCountsOracle](o, CanRadialCounts, req.Check)
	if err != nil {
		return Bounds{}, err
	}
	res, err := oracle.RadialCounts(ctx, req)
	return res.filled(), err
}

func countEachRadius(ctx context.Context, o Oracle, req RadialCountsRequest) (Bounds, error) {
	oracle, err := prepare[CountOracle](o, CanCount, req.Check)
	if err != nil {
		return Bounds{}, err
	}
	n, width := req.Queries.Len(), len(req.Radii)
	all := Bounds{Value: make([]float64, n*width), Lower: make([]float64, n*width), Upper: make([]float64, n*width)}
	for j, radius := range req.Radii {
		res, err := oracle.Count(ctx, CountRequest{Queries: req.Queries, Radius: Values{radius}, Eps: req.Eps})
		if err != nil {
			return Bounds{}, err
		}
		res = res.filled()
		for i := range n {
			at := i*width + j
			all.Value[at], all.Lower[at], all.Upper[at] = res.Value[i], res.Lower[i], res.Upper[i]
		}
	}
	return all, nil
}

// PairCounts checks req and asks o for the weight of the pairs of a query and an item within each radius.
func PairCounts(ctx context.Context, o Oracle, req PairCountsRequest) ([]float64, error) {
	oracle, err := prepare[PairCountsOracle](o, CanPairCounts, req.Check)
	if err != nil {
		return nil, err
	}
	return oracle.PairCounts(ctx, req)
}

// Neighbors checks req and streams the k nearest items of each query to emit.
// An error from emit ends the stream and is returned.
func Neighbors(ctx context.Context, o Oracle, req NeighborsRequest, emit func(Listing) error) error {
	oracle, err := prepare[NeighborsOracle](o, CanNeighbors, req.Check)
	if err != nil {
		return err
	}
	return oracle.Neighbors(ctx, req, emit)
}

// Within checks req and streams the items within a radius of each query to emit.
// An error from emit ends the stream and is returned.
func Within(ctx context.Context, o Oracle, req WithinRequest, emit func(Listing) error) error {
	oracle, err := prepare[WithinOracle](o, CanWithin, req.Check)
	if err != nil {
		return err
	}
	return oracle.Within(ctx, req, emit)
}

// PowerSums checks req and asks o for sums of powers of the k smallest distances.
func PowerSums(ctx context.Context, o Oracle, req PowerSumsRequest) (Bounds, error) {
	oracle, err := prepare[PowerSumsOracle](o, CanPowerSums, req.Check)
	if err != nil {
		return Bounds{}, err
	}
	res, err := oracle.PowerSums(ctx, req)
	return res.filled(), err
}

// Field checks req and asks o for the measure that it was built for.
func Field(ctx context.Context, o Oracle, req FieldRequest) (Bounds, error) {
	oracle, err := prepare[FieldOracle](o, CanField, req.Check)
	if err != nil {
		return Bounds{}, err
	}
	res, err := oracle.Field(ctx, req)
	return res.filled(), err
}

// StreamItems streams o's items to emit, in order of row.
func StreamItems(ctx context.Context, o Oracle, emit func(Items) error) error {
	if err := Require(o, CanItems); err != nil {
		return err
	}
	return o.(ItemsOracle).Items(ctx, emit)
}

// StreamCells streams o's cells to emit.
func StreamCells(ctx context.Context, o Oracle, emit func(CellBatch) error) error {
	if err := Require(o, CanCells); err != nil {
		return err
	}
	return o.(CellsOracle).Cells(ctx, emit)
}

// Save writes o's own bytes to w.
func Save(ctx context.Context, o Oracle, w io.Writer) error {
	if err := Require(o, CanSave); err != nil {
		return err
	}
	return o.(SaveOracle).Save(ctx, w)
}

// Require returns an [ErrUnsupported] that names o and what it lacks, unless it offers all of want.
func Require(o Oracle, want Capability) error {
	if offered := CapabilitiesOf(o); !offered.Has(want) {
		return Errorf(ErrUnsupported, "%s does not offer %v; it offers %v", o.Info().name(), want&^offered, offered)
	}
	return nil
}

func prepare[T Oracle](o Oracle, want Capability, check func(Info) error) (oracle T, err error) {
	if err := Require(o, want); err != nil {
		return oracle, err
	}
	in := o.Info()
	in.Capabilities = CapabilitiesOf(o)
	return o.(T), check(in)
}

func (b Bounds) filled() Bounds {
	if b.Lower == nil && b.Upper == nil {
		b.Lower, b.Upper = b.Value, b.Value
	}
	return b
}

func filledRows(rows []int64, n int) []int64 {
	if rows == nil {
		return slices.Repeat([]int64{NoRow}, n)
	}
	return rows
}
