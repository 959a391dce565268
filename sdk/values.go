package sdk

import (
	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/metric"
)

// Limits beyond which input is refused.
const (
	MaxDim  = 4096
	MaxRows = 1<<31 - 1
	// MaxCoordinate is 1e150, which keeps a squared distance finite.
	MaxCoordinate = metric.MaxCoordinate
)

// NoRow stands where there is no row: nothing to exclude, or a witness that is not an item.
const NoRow = -1

// Points is a column of points: point i is Coords[i*Dim : (i+1)*Dim].
type Points struct {
	Dim    int
	Coords []float64
}

// Len returns the number of points.
func (p Points) Len() int {
	if p.Dim <= 0 {
		return 0
	}
	return len(p.Coords) / p.Dim
}

// At returns point i, without copying.
func (p Points) At(i int) []float64 { return p.Coords[i*p.Dim : (i+1)*p.Dim : (i+1)*p.Dim] }

// Slice returns points from to to-1, without copying.
func (p Points) Slice(from, to int) Points {
	return Points{Dim: p.Dim, Coords: p.Coords[from*p.Dim : to*p.Dim]}
}

// Items holds members of a set as parallel columns. Where a request leaves out
// geometry, only Rows is filled.
type Items struct {
	// Rows count from 0 in file order.
	Rows   []int64
	Points Points
	// Radii is nil for points.
	Radii []float64
	// Weights is nil where every item weighs 1.
	Weights []float64
}

// Len returns the number of items.
func (it Items) Len() int { return max(len(it.Rows), it.Points.Len()) }

// slice returns items from to to-1, without copying. A column that is empty becomes nil.
func (it Items) slice(from, to int) Items {
	dim := it.Points.Dim
	return Items{
		Rows:    sliceColumn(it.Rows, from, to),
		Points:  Points{Dim: dim, Coords: sliceColumn(it.Points.Coords, from*dim, to*dim)},
		Radii:   sliceColumn(it.Radii, from, to),
		Weights: sliceColumn(it.Weights, from, to),
	}
}

func sliceColumn[T any](column []T, from, to int) []T {
	if len(column) == 0 {
		return nil
	}
	return column[from:to:to]
}

// appendItems adds copies of more items to it.
func appendItems(it *Items, more Items) {
	it.Rows = append(it.Rows, more.Rows...)
	it.Points.Dim = max(it.Points.Dim, more.Points.Dim)
	it.Points.Coords = append(it.Points.Coords, more.Points.Coords...)
	it.Radii = append(it.Radii, more.Radii...)
	it.Weights = append(it.Weights, more.Weights...)
}

// Dataset is the data that an oracle is built from.
type Dataset struct {
	// Items holds the rows. Its Rows ascend, with gaps where a file's rows were
	// skipped; nil means 0, 1, 2 and so on.
	Items
	Metric Metric
	// Columns names the coordinates, or is nil.
	Columns []string
}

// Queries is a batch of query points.
type Queries struct {
	Points Points
	// Exclude is nil, or names for each query one row to leave out, or [NoRow].
	// A row that the set does not hold leaves nothing out.
	Exclude []int64
	// Own, unless nil, makes the oracle's own items the queries, and Points and
	// Exclude stay empty. Only an oracle that offers [CanOwnRows] takes it.
	Own *OwnRows
}

// OwnRows names some of an oracle's items as queries: a point, or a ball's centre.
type OwnRows struct {
	// From and To count items in order of row, from 0 to [Info].Size. Query i is
	// item From+i, which is row From+i unless rows were skipped.
	From, To int
	// ExcludeSelf makes each query leave out its own row.
	ExcludeSelf bool
}

// Len returns the number of queries.
func (q Queries) Len() int {
	if q.Own != nil {
		return q.Own.To - q.Own.From
	}
	return q.Points.Len()
}

// Excluded returns the row that Exclude names for query i, or [NoRow].
func (q Queries) Excluded(i int) int64 {
	if q.Exclude == nil {
		return NoRow
	}
	return q.Exclude[i]
}

// Slice returns queries from to to-1, without copying.
func (q Queries) Slice(from, to int) Queries {
	if q.Own != nil {
		return Queries{Own: &OwnRows{From: q.Own.From + from, To: q.Own.From + to, ExcludeSelf: q.Own.ExcludeSelf}}
	}
	part := Queries{Points: q.Points.Slice(from, to)}
	if q.Exclude != nil {
		part.Exclude = q.Exclude[from:to]
	}
	return part
}

// Column returns the column "query" that starts a table with one row for each query.
func (q Queries) Column() Column {
	indices := Ints(bulk.Make[int64](q.Len()))
	for i := range indices {
		indices[i] = int64(i)
	}
	return Column{Name: "query", Cells: indices}
}

// Values is a rank or a radius: one for the whole batch, or one for each query.
type Values []float64

// At returns the value for query i.
func (v Values) At(i int) float64 {
	if len(v) == 1 {
		return v[0]
	}
	return v[i]
}

// Ranks asks each of ks of every query in a batch.
func Ranks(ks ...float64) []Values {
	ranks := make([]Values, len(ks))
	for i, k := range ks {
		ranks[i] = Values{k}
	}
	return ranks
}

// Bounds holds answers as parallel columns, with Lower[i] <= truth <= Upper[i].
// An oracle may leave Lower and Upper nil to say that Value is exact. Callers
// always get all three, which may then be one and the same slice.
type Bounds struct {
	Value, Lower, Upper []float64
}

// weightSlack forgives the rounding of decimal weights, so that ten rows of 0.1
// reach k = 1. It is some 4,500 ulps: far above the error of an accurate sum.
const weightSlack = 1e-12

// Threshold returns the weight that a ball must hold to have rank k.
func Threshold(k float64) float64 { return float64(k * (1 - weightSlack)) }

// Window returns how many consecutive queries may share work in dim dimensions:
// 2^20, halved until a window holds at most 2^22 coordinates. Cutting a batch at
// multiples of it never changes an answer. [OwnRows] share work throughout a batch
// instead, so cutting those may change an approximate answer within its bounds.
func Window(dim int) int {
	window := 1 << 20
	for window > 1 && window*dim > 1<<22 {
		window /= 2
	}
	return window
}
