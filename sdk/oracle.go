package sdk

import "strings"

// Oracle stands for a set: points, weighted points, balls, a sketch of those, or
// an infinite shape. It also implements one or more capability interfaces, and
// [io.Closer] if it holds something to release.
type Oracle interface {
	// Info is cheap, and returns the same description every time.
	Info() Info
}

// Info describes an oracle. Only Dim, Min and Max are required.
type Info struct {
	// Kind names the oracle in messages, such as "points.index". The host fills it in.
	Kind   string
	Dim    int
	Metric Metric
	// Min and Max are the corners of a box that holds the whole set, balls included.
	Min, Max []float64
	// Columns names the coordinates, or is nil.
	Columns []string

	// Size is the number of items, or 0 if that is unknown or infinite.
	Size int64
	// RowSpan is one more than the highest row, or 0 if that is Size.
	RowSpan int64
	// Weight is the total weight, or 0 if unknown. Unweighted items weigh 1 each.
	Weight float64
	// Weighted and Balls tell whether items carry weights and radii.
	Weighted, Balls bool

	// Capabilities, if not 0, narrows what the oracle's methods imply; see [CapabilitiesOf].
	Capabilities Capability
	// Ranks lists the only ranks served, or is nil if any from MinRank up will do.
	Ranks   []float64
	MinRank float64
	// MinEps is the smallest eps served.
	MinEps float64
	// Factor, if not 0, bounds Upper/Lower in place of 1+eps. It is +Inf where no ratio is promised.
	Factor float64
	// Confidence is the probability that an answer's bounds hold, or 0 if they are certain.
	Confidence float64
	// Field names the measure that [FieldOracle] answers.
	Field string

	// Details holds further facts for people to read, such as the vector kernel in use.
	Details map[string]string
}

func (in Info) name() string {
	if in.Kind == "" {
		return "the oracle"
	}
	return in.Kind
}

// Capability is a set of things that an oracle can do.
type Capability uint32

// The capabilities. Each stands for the interface of the same name.
const (
	CanNearest Capability = 1 << iota
	CanKth
	CanCount
	CanNeighbors
	CanWithin
	CanPowerSums
	CanField
	CanItems
	CanCells
	CanSave
	CanRadialCounts
	CanOwnRows
	CanPairCounts
	CanSums
)

var capabilityTable = []struct {
	flag        Capability
	name        string
	implemented func(Oracle) bool
}{
	{CanNearest, "nearest", implements[NearestOracle]},
	{CanKth, "kth", implements[KthOracle]},
	{CanCount, "count", implements[CountOracle]},
	{CanNeighbors, "neighbors", implements[NeighborsOracle]},
	{CanWithin, "within", implements[WithinOracle]},
	{CanPowerSums, "power-sums", implements[PowerSumsOracle]},
	{CanField, "field", implements[FieldOracle]},
	{CanItems, "items", implements[ItemsOracle]},
	{CanCells, "cells", implements[CellsOracle]},
	{CanSave, "save", implements[SaveOracle]},
	{CanRadialCounts, "radial-counts", implements[RadialCountsOracle]},
	{CanOwnRows, "own-rows", implements[OwnRowsOracle]},
	{CanPairCounts, "pair-counts", implements[PairCountsOracle]},
	{CanSums, "sums", implements[SumsOracle]},
}

func implements[T Oracle](o Oracle) bool {
	_, ok := o.(T)
	return ok
}

// Has reports whether c holds every capability in want.
func (c Capability) Has(want Capability) bool { return c&want == want }

// String lists the capabilities by name, such as "nearest, kth".
func (c Capability) String() string {
	var names []string
	for _, entry := range capabilityTable {
		if c.Has(entry.flag) {
			names = append(names, entry.name)
		}
	}
	if names == nil {
		return "nothing"
	}
	return strings.Join(names, ", ")
}

// CapabilitiesOf returns what o can do. Use it rather than a type assertion: an
// oracle in another process, or one that wraps others, has every method.
func CapabilitiesOf(o Oracle) Capability {
	var offered Capability
	for _, entry := range capabilityTable {
		if entry.implemented(o) {
			offered |= entry.flag
		}
	}
	if narrowed := o.Info().Capabilities; narrowed != 0 {
		offered &= narrowed
	}
	return offered
}
