// Package scan is the reference that every oracle is checked against: a plain
// linear scan that shares no code with the tree or its kernels.
package scan

import (
	"cmp"
	"math"
	"slices"

	"github.com/geohost/geohost/sdk"
)

// Set is a data set to scan.
type Set struct {
	sdk.Dataset
	// Distance, unless nil, measures from a query to an item that is no point, given the item's row of Points.
	Distance func(query, item []float64) float64
}

// Entry is one item as a query sees it.
type Entry struct {
	Row              int64
	Distance, Weight float64
}

// Ranking is every item of a set, in order of distance from a query and then of row.
type Ranking []Entry

// Entry returns the i-th item as a query sees it.
func (s Set) Entry(query []float64, i int) Entry {
	return s.entry(rulerOf(s.Metric), query, i)
}

func (s *Set) entry(r ruler, query []float64, i int) Entry {
	if s.Distance != nil {
		return Entry{Row: s.row(i), Distance: s.Distance(query, s.Points.At(i)), Weight: s.weight(i)}
	}
	distance := max(r.between(query, s.Points.At(i))-s.radius(i), 0)
	return Entry{Row: s.row(i), Distance: distance, Weight: s.weight(i)}
}

func (s *Set) row(i int) int64 {
	if s.Rows == nil {
		return int64(i)
	}
	return s.Rows[i]
}

func (s *Set) radius(i int) float64 {
	if s.Radii == nil {
		return 0
	}
	return s.Radii[i]
}

func (s *Set) weight(i int) float64 {
	if s.Weights == nil {
		return 1
	}
	return s.Weights[i]
}

// Index returns which item has a row.
func (s Set) Index(row int64) (i int, found bool) {
	if s.Rows == nil {
		return int(row), row >= 0 && row < int64(s.Len())
	}
	return slices.BinarySearch(s.Rows, row)
}

// Rank sorts the items by distance from a query, leaving out one row or [sdk.NoRow].
func (s Set) Rank(query []float64, excluded int64) Ranking {
	ranking := s.appendEntries(make([]Entry, 0, s.Len()), query, excluded)
	slices.SortFunc(ranking, byDistanceThenRow)
	return ranking
}

// Nearest returns the first entry of [Set.Rank], without sorting the others.
func (s Set) Nearest(query []float64, excluded int64) Entry {
	return slices.MinFunc(s.appendEntries(make([]Entry, 0, s.Len()), query, excluded), byDistanceThenRow)
}

// appendEntries appends every item but the excluded row, as a query sees it.
func (s *Set) appendEntries(entries []Entry, query []float64, excluded int64) []Entry {
	r := rulerOf(s.Metric)
	for i := range s.Len() {
		if s.row(i) != excluded {
			entries = append(entries, s.entry(r, query, i))
		}
	}
	return entries
}

func byDistanceThenRow(a, b Entry) int {
	if a.Distance != b.Distance {
		return cmp.Compare(a.Distance, b.Distance)
	}
	return cmp.Compare(a.Row, b.Row)
}

// Kth returns the k-th distance, or +Inf if the weight never reaches k.
func (r Ranking) Kth(k float64) float64 {
	var weight kahan
	for _, entry := range r {
		if weight.add(entry.Weight) >= sdk.Threshold(k) {
			return entry.Distance
		}
	}
	return math.Inf(1)
}

// Sum returns the sum of weight * f(distance) over the k nearest. The k-th counts for whatever makes up k.
func (r Ranking) Sum(k float64, f func(float64) float64) float64 {
	return sumUpTo(r, k, r.Kth(k), f)
}

// sumUpTo is [Ranking.Sum] for entries in any order, given their k-th distance.
func sumUpTo(entries []Entry, k, kth float64, f func(float64) float64) float64 {
	var sum, weight kahan
	for _, entry := range entries {
		if entry.Distance < kth && entry.Weight > 0 {
			sum.add(float64(entry.Weight * f(entry.Distance)))
			weight.add(entry.Weight)
		}
	}
	return sum.add(float64((k - weight.sum) * f(kth)))
}

// Count returns the weight within a radius.
func (r Ranking) Count(radius float64) float64 {
	var weight kahan
	for _, entry := range r.Within(radius) {
		weight.add(entry.Weight)
	}
	return weight.sum
}

// Within returns the items within a radius.
func (r Ranking) Within(radius float64) Ranking {
	n, _ := slices.BinarySearchFunc(r, radius, func(entry Entry, radius float64) int {
		if entry.Distance <= radius {
			return -1
		}
		return 1
	})
	return r[:n]
}

// kahan is a compensated sum.
type kahan struct{ sum, excess float64 }

func (k *kahan) add(x float64) float64 {
	x -= k.excess
	next := k.sum + x
	k.sum, k.excess = next, (next-k.sum)-x
	return next
}
