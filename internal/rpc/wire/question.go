package wire

import (
	"iter"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/rpc/wire/pb"
	"github.com/geohost/geohost/sdk"
)

// question holds the request of any capability. Each capability uses only some of the fields.
type question struct {
	capability sdk.Capability
	queries    sdk.Queries
	k          []sdk.Values
	// radius holds one value for the whole batch, or one for each query. radii holds
	// several values, all of which apply to every query.
	radius, radii []float64
	// weights holds one for each query, or is nil.
	weights             []float64
	eps, power, ceiling float64
	geometry            bool
	// values holds the columns to sum, and valueRows the rows of each.
	values          []sdk.Values
	valueRows       [][]int64
	moments, spread bool
}

func (q *question) layout() layout {
	return append(queriesLayout(&q.queries), layout{
		{"k", &q.k}, {"radius", &q.radius}, {"radii", &q.radii}, {"weights", &q.weights}, {"values", &q.values}, {"value_rows", &q.valueRows},
	}...)
}

func (q question) header(handle string) *pb.Frame {
	return &pb.Frame{Body: &pb.Frame_Question{Question: &pb.Question{
		Oracle: handle, Capability: capabilityToWire(q.capability), Eps: q.eps, Power: q.power, Geometry: q.geometry, Compact: true, Ceiling: q.ceiling,
		Moments: q.moments, Spread: q.spread,
	}}}
}

func questionFromWire(h *pb.Question) question {
	return question{
		capability: capabilitiesFromWire(h.Capability), eps: h.Eps, power: h.Power, geometry: h.Geometry, ceiling: h.Ceiling,
		moments: h.Moments, spread: h.Spread,
	}
}

// singleK returns the ranks of a capability that takes one column of them, or nil.
func (q question) singleK() sdk.Values {
	if len(q.k) != 1 {
		return nil
	}
	return q.k[0]
}

// answersPerQuery is the number of results that each query has in an [answer].
func (q question) answersPerQuery() int { return max(1, len(q.k), len(q.radii)) }

// answers is the number of results in an [answer].
func (q question) answers() int {
	if q.capability == sdk.CanPairCounts {
		return len(q.radii)
	}
	return q.queries.Len() * q.answersPerQuery()
}

// windows splits q into parts of at most window queries, and yields each with the index of its first query.
func (q question) windows(window int) iter.Seq2[int, question] {
	return func(yield func(int, question) bool) {
		n := q.queries.Len()
		for from := 0; from < n; from += window {
			to := min(n, from+window)
			cut := func(values []float64) []float64 {
				if len(values) != n {
					return values
				}
				return values[from:to]
			}
			part := q
			part.queries, part.radius, part.k = q.queries.Slice(from, to), cut(q.radius), nil
			part.weights = cut(q.weights)
			for _, k := range q.k {
				part.k = append(part.k, cut(k))
			}
			if !yield(from, part) {
				return
			}
		}
	}
}

// answer is the result of any capability that gives bounds.
type answer struct {
	sdk.Bounds
	items sdk.Items
}

func (a *answer) layout() layout {
	return append(layout{{"value", &a.Value}, {"lower", &a.Lower}, {"upper", &a.Upper}}, itemsLayout(&a.items)...)
}

// compact drops the bounds of an exact answer, and rows that are all [sdk.NoRow]. The SDK restores both for the caller.
func (a *answer) compact() {
	if sameSlice(a.Lower, a.Value) && sameSlice(a.Upper, a.Value) {
		a.Lower, a.Upper = nil, nil
	}
	if len(a.items.Rows) == len(a.Value) && !slices.ContainsFunc(a.items.Rows, func(row int64) bool { return row != sdk.NoRow }) {
		a.items.Rows = nil
	}
}

func sameSlice(a, b []float64) bool {
	return len(a) == len(b) && (len(a) == 0 || &a[0] == &b[0])
}

// place copies part into a, starting at index at. The whole answer has total results. Parts must come in
// order, and a column that only some of them have is filled with its default elsewhere.
func (a *answer) place(part answer, at, total int) {
	if len(part.Value) == total {
		*a = part
		return
	}
	a.Value = copyInto(a.Value, part.Value, at, total, 0)
	if a.Lower == nil && part.Lower != nil {
		a.Lower, a.Upper = slices.Clone(a.Value), slices.Clone(a.Value)
	}
	if a.Lower != nil {
		if part.Lower == nil {
			part.Lower, part.Upper = part.Value, part.Value
		}
		copy(a.Lower[at:], part.Lower)
		copy(a.Upper[at:], part.Upper)
	}
	whole, dim := &a.items, max(a.items.Points.Dim, part.items.Points.Dim)
	whole.Points = sdk.Points{Dim: dim, Coords: copyInto(whole.Points.Coords, part.items.Points.Coords, at*dim, total*dim, math.NaN())}
	whole.Rows = copyInto(whole.Rows, part.items.Rows, at, total, sdk.NoRow)
	whole.Radii = copyInto(whole.Radii, part.items.Radii, at, total, 0)
	whole.Weights = copyInto(whole.Weights, part.items.Weights, at, total, 1)
}

func copyInto[T any](whole, part []T, at, total int, absent T) []T {
	if len(part) == 0 {
		return whole
	}
	if whole == nil {
		whole = slices.Repeat([]T{absent}, total)
	}
	copy(whole[at:], part)
	return whole
}
