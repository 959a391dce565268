package group

import (
	"slices"

	"github.com/geohost/geohost/sdk"
)

// addressShift puts a group above any row, in an [Address].
const addressShift = 32

// Address says which group a query is in, or [None], and which row it leaves out, or [sdk.NoRow]. Queries that are
// points bring a [Router] their addresses in place of [sdk.Queries].Exclude. So a query's group stays with
// it through all that cuts, wraps or sends a request, none of which need know of groups.
func Address(g int32, excluded int64) int64 { return int64(g)<<addressShift + excluded + 1 }

func splitAddress(address int64) (g, excluded int64) {
	return address >> addressShift, address&(1<<addressShift-1) - 1
}

// Batch is some queries, divided by group. Its positions are indices of those queries.
type Batch struct {
	Partition
	// At holds the group of each query, or [None].
	At []int32

	groups  *Groups
	queries sdk.Queries
}

// Divide finds the groups of queries that are either the set's own rows, or points with addresses.
func (s *Groups) Divide(queries sdk.Queries) (*Batch, error) {
	b := &Batch{groups: s, queries: queries}
	switch own := queries.Own; {
	case own != nil && own.To > len(s.At):
		return nil, sdk.Errorf(sdk.ErrInvalid, "own rows up to %d are out of range: the groups have %d", own.To, len(s.At))
	case own != nil && own.From == 0 && own.To == len(s.At):
		b.At, b.Partition = s.At, s.Partition
		return b, nil
	case own != nil:
		b.At = s.At[own.From:own.To]
	case len(queries.Exclude) != queries.Len():
		return nil, sdk.Errorf(sdk.ErrInvalid, "the set is split into groups, so each query must name its own")
	default:
		b.At = make([]int32, queries.Len())
		for i, address := range queries.Exclude {
			g, _ := splitAddress(address)
			if g < None || g >= int64(s.Count()) {
				return nil, sdk.Errorf(sdk.ErrInvalid, "query %d names group %d of %d", i, g, s.Count())
			}
			b.At[i] = int32(g)
		}
	}
	b.Partition = Split(b.At, s.Count())
	return b, nil
}

// Queries returns a group's queries, as the oracle of that group takes them.
func (b *Batch) Queries(g int) sdk.Queries {
	positions := b.Positions(g)
	if own := b.queries.Own; own != nil {
		from, _ := slices.BinarySearch(b.groups.Positions(g), int32(own.From))
		return sdk.Queries{Own: &sdk.OwnRows{From: from, To: from + len(positions), ExcludeSelf: own.ExcludeSelf}}
	}
	points := b.queries.Points
	part := sdk.Queries{Points: sdk.Points{Dim: points.Dim, Coords: Gather(points.Coords, positions, points.Dim)}}
	exclude := Gather(b.queries.Exclude, positions, 1)
	for i, address := range exclude {
		if _, exclude[i] = splitAddress(address); exclude[i] != sdk.NoRow {
			part.Exclude = exclude
		}
	}
	return part
}

// Values returns a group's part of the batch's ranks or radii.
func (b *Batch) Values(values sdk.Values, g int) sdk.Values {
	if len(values) <= 1 {
		return values
	}
	return Gather(values, b.Positions(g), 1)
}

// sliceValues returns the ranks or radii of the queries from from to to-1.
func sliceValues(values sdk.Values, from, to int) sdk.Values {
	if len(values) <= 1 {
		return values
	}
	return values[from:to]
}

// holds reports whether a row is in a group.
func (s *Groups) holds(g int, row int64) bool {
	at, found := int(row), row >= 0 && row < int64(len(s.At))
	if s.rows != nil {
		at, found = slices.BinarySearch(s.rows, row)
	}
	return found && int(s.At[at]) == g
}
