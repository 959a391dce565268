package sdk

import (
	"context"
	"math"

	"github.com/geohost/geohost/internal/bulk"
)

// SumsOracle sums over each query's neighbourhood, for less than its list would cost.
// An oracle that offers it offers [NeighborsOracle] and [WithinOracle] too.
type SumsOracle interface {
	Oracle
	Sums(ctx context.Context, req SumsRequest) (SumsResult, error)
}

// SumsRequest asks for sums over each query's neighbourhood. An item counts as much as it weighs, so one
// that weighs 0 is among the K nearest and in the count, but in no other result.
type SumsRequest struct {
	Queries Queries
	// K and Radius choose the items that [Neighborhoods] would visit. Either may be nil.
	K, Radius Values
	// Moments asks for the mean and the scatter of the items' coordinates, which a sphere's angles do not have.
	Moments bool
	// Columns holds columns of numbers to sum, by row. A row that a column lacks is absent, and an infinite value is refused.
	Columns []Attribute
	// Spread asks for each column's Squares, Min and Max too.
	Spread bool
	// InversePower, if positive, weighs the columns' values by distance; see [ColumnSums].Nearest.
	InversePower float64
}

// SumsResult holds the sums of each query, exact but for rounding. What was not asked for is empty. The rounding of
// Mean, Scatter and Squares goes by the extent of a neighbourhood and of its values, and not by their distance from 0.
type SumsResult struct {
	// Count is the number of items, and Weight what they weigh.
	Count  []int64
	Weight []float64
	// Mean is the items' weighted mean less the query, the shortest way round a periodic box, and either way
	// at just half a period. A ball stands at its centre.
	// Scatter holds the weighted sums of products of their offsets from that mean: for
	// each query the upper triangle, row by row, as xx, xy, xz, yy, yz, zz. Both are 0 where Weight is.
	Mean    Points
	Scatter []float64
	// Columns holds the sums of each of the request's columns.
	Columns []ColumnSums
}

// ColumnSums holds the sums of one column for each query, over the items that have a value and some weight. All are 0 where Weight is.
type ColumnSums struct {
	// Weight is what those items weigh, and Sum is the sum of weight * value.
	Weight, Sum []float64
	// Squares is the sum of weight * (value - Sum/Weight)^2. Min and Max are the extremes of the values.
	Squares, Min, Max []float64
	// Nearest is the distance of the nearest of those items, under an InversePower p. Each weight is then multiplied
	// by (Nearest/distance)^p, which cannot overflow as distance^-p can. So items at distance 0, if any, count alone,
	// in Min and Max too.
	Nearest []float64
}

// Sums checks req and sums over each query's neighbourhood, in memory that does not grow with the number of
// queries' neighbours. An oracle that only lists is asked for its lists, as by [Neighborhoods].
func Sums(ctx context.Context, o Oracle, req SumsRequest) (SumsResult, error) {
	in := o.Info()
	in.Capabilities = CapabilitiesOf(o)
	if err := req.Check(in); err != nil {
		return SumsResult{}, err
	}
	if oracle, ok := o.(SumsOracle); ok && in.Capabilities.Has(CanSums) {
		return oracle.Sums(ctx, req)
	}
	return sumListings(ctx, o, req)
}

// Check returns an error unless the oracle that in describes can serve req.
func (req SumsRequest) Check(in Info) error {
	switch {
	case req.K == nil && req.Radius == nil:
		return Errorf(ErrInvalid, "a neighbourhood needs k, a radius or both")
	case !(req.InversePower >= 0 && req.InversePower <= math.MaxFloat64):
		return Errorf(ErrInvalid, "the inverse power %v must be finite and not negative", req.InversePower)
	case req.Moments && in.Metric.Resolved().SphereRadius != 0:
		return Errorf(ErrUnsupported, "the coordinates of %s are angles, which have no mean or scatter", in.name())
	}
	for _, column := range req.Columns {
		if err := checkSummable(column); err != nil {
			return err
		}
	}
	if req.K == nil {
		return req.listing().within().Check(in)
	}
	return req.listing().Check(in)
}

func checkSummable(column Attribute) error {
	if column.Texts != nil {
		return Errorf(ErrInvalid, "the column %q is text, which has no sum", column.Name)
	}
	rows := column.Rows()
	if rows != nil && len(rows) != len(column.Numbers) {
		return Errorf(ErrInvalid, "the column %q has %d values for %d rows", column.Name, len(column.Numbers), len(rows))
	}
	for i, value := range column.Numbers {
		if math.Abs(value) > math.MaxFloat64 {
			row := int64(i)
			if rows != nil {
				row = rows[i]
			}
			return Errorf(ErrInvalid, "the column %q holds %v in row %d, which has no sum", column.Name, value, row)
		}
	}
	return nil
}

func (req SumsRequest) listing() NeighborsRequest {
	return NeighborsRequest{Queries: req.Queries, K: req.K, Radius: req.Radius}
}

// NewResult returns the sums of empty neighbourhoods in dim dimensions, for an oracle to fill in.
func (req SumsRequest) NewResult(dim int) SumsResult {
	n := req.Queries.Len()
	res := SumsResult{Count: bulk.Make[int64](n), Weight: bulk.Make[float64](n), Columns: make([]ColumnSums, len(req.Columns))}
	if req.Moments {
		res.Mean, res.Scatter = Points{Dim: dim, Coords: bulk.Make[float64](n * dim)}, bulk.Make[float64](n*dim*(dim+1)/2)
	}
	for i := range res.Columns {
		sums := &res.Columns[i]
		sums.Weight, sums.Sum = bulk.Make[float64](n), bulk.Make[float64](n)
		if req.Spread {
			sums.Squares, sums.Min, sums.Max = bulk.Make[float64](n), bulk.Make[float64](n), bulk.Make[float64](n)
		}
		if req.InversePower > 0 {
			sums.Nearest = bulk.Make[float64](n)
		}
	}
	return res
}
