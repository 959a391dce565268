package sdk

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/errclass"
	"github.com/geohost/geohost/internal/metric"
)

// Check returns an error unless the oracle that in describes can serve req.
func (req NearestRequest) Check(in Info) error {
	return cmp.Or(req.Queries.check(in), checkEps(in, req.Eps))
}

// Check returns an error unless the oracle that in describes can serve req.
func (req KthRequest) Check(in Info) error {
	if len(req.K) == 0 {
		return Errorf(ErrInvalid, "no k was given")
	}
	err := req.Queries.check(in)
	for _, k := range req.K {
		err = cmp.Or(err, checkRanks(in, k, req.Queries))
	}
	return cmp.Or(err, checkEps(in, req.Eps))
}

// Check returns an error unless the oracle that in describes can serve req.
func (req CountRequest) Check(in Info) error {
	if !(req.Ceiling >= 0) {
		return Errorf(ErrInvalid, "the ceiling of a count is %s: it must not be negative", number(req.Ceiling))
	}
	return cmp.Or(req.Queries.check(in), checkRadii(req.Radius, req.Queries), checkEps(in, req.Eps))
}

// Check returns an error unless the oracle that in describes can serve req.
func (req RadialCountsRequest) Check(in Info) error {
	if len(req.Radii) == 0 {
		return Errorf(ErrInvalid, "no radius was given")
	}
	err := req.Queries.check(in)
	for _, r := range req.Radii {
		err = cmp.Or(err, checkRadii(Values{r}, req.Queries))
	}
	return cmp.Or(err, checkEps(in, req.Eps))
}

// Check returns an error unless the oracle that in describes can serve req.
func (req PairCountsRequest) Check(in Info) error {
	if err := (RadialCountsRequest{Queries: req.Queries, Radii: req.Radii}).Check(in); err != nil {
		return err
	}
	if req.Weights != nil && len(req.Weights) != req.Queries.Len() {
		return Errorf(ErrInvalid, "there are %d weights for %d queries", len(req.Weights), req.Queries.Len())
	}
	for i, weight := range req.Weights {
		if !(weight >= 0) || math.IsInf(weight, 1) {
			return Errorf(ErrInvalid, "the weight of query %d is %s: it must be finite and not negative", i, number(weight))
		}
	}
	return nil
}

// Check returns an error unless the oracle that in describes can serve req.
func (req NeighborsRequest) Check(in Info) error {
	if err := cmp.Or(req.Queries.check(in), req.K.checkLen("k", req.Queries)); err != nil {
		return err
	}
	for _, k := range req.K {
		switch {
		case !(k >= 1 && k <= MaxRows) || k != math.Trunc(k):
			return Errorf(ErrRank, "k = %s is out of range: a listing needs a whole number of rows, from 1", number(k))
		case in.Size > 0 && k > float64(in.Size):
			return Errorf(ErrRank, "k = %s is out of range: the set has %s", number(k), in.rows())
		case k == float64(in.Size) && req.Queries.Own != nil && req.Queries.Own.ExcludeSelf:
			return Errorf(ErrRank, "k = %s is out of range: without a query's own row, the set has %d rows", number(k), in.Size-1)
		}
	}
	if req.Radius == nil {
		return nil
	}
	return checkRadii(req.Radius, req.Queries)
}

// Check returns an error unless the oracle that in describes can serve req.
func (req WithinRequest) Check(in Info) error {
	return cmp.Or(req.Queries.check(in), checkRadii(req.Radius, req.Queries))
}

// Check returns an error unless the oracle that in describes can serve req.
func (req PowerSumsRequest) Check(in Info) error {
	if !(req.Power > 0 && req.Power <= math.MaxFloat64) {
		return Errorf(ErrInvalid, "power = %v must be positive and finite", req.Power)
	}
	return cmp.Or(req.Queries.check(in), checkRanks(in, req.K, req.Queries), checkEps(in, req.Eps))
}

// Check returns an error unless the oracle that in describes can serve req.
func (req FieldRequest) Check(in Info) error { return req.Queries.check(in) }

// Check returns an error, naming the row at fault, unless d is a valid set of at least one item.
func (d Dataset) Check() error {
	n := d.Points.Len()
	row := func(i int) int64 {
		if d.Rows == nil {
			return int64(i)
		}
		return d.Rows[i]
	}
	if err := cmp.Or(d.checkShape(), d.Metric.check(d.Points.Dim)); err != nil {
		return err
	}
	for i := range d.Rows {
		if d.Rows[i] < 0 || d.Rows[i] >= MaxRows || i > 0 && d.Rows[i] <= d.Rows[i-1] {
			return Errorf(ErrInvalid, "row numbers must ascend from 0 to below %d, but item %d has %d", MaxRows, i, d.Rows[i])
		}
	}
	if i, err := d.Metric.checkPoints(d.Points); err != nil {
		return &errclass.RowError{Row: row(i), Err: err}
	}
	for _, column := range []struct {
		name   string
		values []float64
	}{{"weight", d.Weights}, {"radius", d.Radii}} {
		if column.values != nil && len(column.values) != n {
			return Errorf(ErrInvalid, "%d points, but %d values of %s", n, len(column.values), column.name)
		}
		for i, v := range column.values {
			if !(v >= 0 && v <= MaxCoordinate) {
				return &errclass.RowError{Row: row(i), Err: fmt.Errorf("%s %v must be from 0 to %g", column.name, v, MaxCoordinate)}
			}
		}
	}
	return nil
}

func (d Dataset) checkShape() error {
	dim, n := d.Points.Dim, d.Points.Len()
	switch {
	case dim < 1 || dim > MaxDim:
		return Errorf(ErrInvalid, "%d dimensions: there must be from 1 to %d", dim, MaxDim)
	case len(d.Points.Coords)%dim != 0:
		return Errorf(ErrInvalid, "%d coordinates do not make whole points in %d dimensions", len(d.Points.Coords), dim)
	case n < 1 || n > MaxRows:
		return Errorf(ErrInvalid, "%d rows: there must be from 1 to %d", n, MaxRows)
	case d.Rows != nil && len(d.Rows) != n:
		return Errorf(ErrInvalid, "%d points, but %d row numbers", n, len(d.Rows))
	case d.Columns != nil && len(d.Columns) != dim:
		return Errorf(ErrInvalid, "%d dimensions, but %d column names", dim, len(d.Columns))
	}
	return nil
}

func (m Metric) check(dim int) error {
	_, err := metric.Of(m, dim)
	return err
}

// checkPoints returns the index of the first bad point, and its fault.
func (m Metric) checkPoints(p Points) (int, error) {
	return metric.CheckPoints(string(m.Name), p.Dim, p.Coords)
}

func (q Queries) check(in Info) error {
	switch {
	case q.Own != nil:
		return q.checkOwn(in)
	case q.Points.Dim != in.Dim:
		return Errorf(ErrInvalid, "the queries have dimension %d, but %s has dimension %d", q.Points.Dim, in.name(), in.Dim)
	case len(q.Points.Coords) != q.Len()*in.Dim:
		return Errorf(ErrInvalid, "%d coordinates do not make whole queries in %d dimensions", len(q.Points.Coords), in.Dim)
	case q.Exclude != nil && len(q.Exclude) != q.Len():
		return Errorf(ErrInvalid, "%d queries, but %d rows to exclude", q.Len(), len(q.Exclude))
	}
	if i, err := in.Metric.checkPoints(q.Points); err != nil {
		return Errorf(ErrInvalid, "query %d: %w", i, err)
	}
	return nil
}

// checkOwn goes by in.Capabilities alone, so that an oracle that never heard of own rows refuses them.
func (q Queries) checkOwn(in Info) error {
	switch own := q.Own; {
	case !in.Capabilities.Has(CanOwnRows):
		return Errorf(ErrUnsupported, "%s does not offer %v: give the queries as points", in.name(), CanOwnRows)
	case len(q.Points.Coords) > 0 || len(q.Exclude) > 0:
		return Errorf(ErrInvalid, "the queries are the set's own rows, so they take no points or rows to exclude")
	case own.From < 0 || own.To < own.From || int64(own.To) > in.Size:
		return Errorf(ErrInvalid, "own rows from %d to %d are out of range: the set has %s", own.From, own.To, in.rows())
	}
	return nil
}

func (v Values) checkLen(name string, q Queries) error {
	if len(v) != 1 && len(v) != q.Len() {
		return Errorf(ErrInvalid, "%d values of %s for %d queries: give one, or one for each", len(v), name, q.Len())
	}
	return nil
}

func checkRanks(in Info, ranks Values, q Queries) error {
	for _, k := range ranks {
		switch {
		case !(k > 0 && k <= math.MaxFloat64):
			return Errorf(ErrRank, "k = %s is out of range: it must be positive and finite", number(k))
		case in.Weighted && in.Weight > 0 && Threshold(k) > in.Weight:
			return Errorf(ErrRank, "k = %s is out of range: the total weight is %s", number(k), number(in.Weight))
		case !in.Weighted && in.Size > 0 && Threshold(k) > float64(in.Size):
			return Errorf(ErrRank, "k = %s is out of range: the set has %s", number(k), in.rows())
		case in.Ranks != nil && !slices.Contains(in.Ranks, k):
			return Errorf(ErrUnsupported, "%s cannot answer k = %s: %s", in.name(), number(k), in.holdings())
		case k < in.MinRank:
			return Errorf(ErrUnsupported, "%s cannot answer k = %s: it serves k from %s up", in.name(), number(k), number(in.MinRank))
		}
	}
	return ranks.checkLen("k", q)
}

func checkRadii(radii Values, q Queries) error {
	for _, r := range radii {
		if !(r >= 0 && r <= math.MaxFloat64) {
			return Errorf(ErrInvalid, "radius %v must be finite and not negative", r)
		}
	}
	return radii.checkLen("the radius", q)
}

func checkEps(in Info, eps float64) error {
	switch {
	case !(eps >= 0 && eps <= math.MaxFloat64):
		return Errorf(ErrInvalid, "eps = %v must be finite and not negative", eps)
	case eps < in.MinEps:
		return Errorf(ErrUnsupported, "%s cannot answer eps = %v: %s", in.name(), eps, in.holdings())
	}
	return nil
}

func (in Info) rows() string {
	if in.Size == 1 {
		return "1 row"
	}
	return fmt.Sprintf("%d rows", in.Size)
}

func (in Info) holdings() string {
	if len(in.Ranks) == 0 {
		return fmt.Sprintf("it serves eps from %v up", in.MinEps)
	}
	list := number(in.Ranks[0])
	for _, k := range in.Ranks[1:] {
		list += "," + number(k)
	}
	return fmt.Sprintf("it holds k = %s at eps = %v", list, in.MinEps)
}

// number formats a rank as people type it: 5000000, not 5e+06.
func number(x float64) string { return fmt.Sprintf("%.15g", x) }
