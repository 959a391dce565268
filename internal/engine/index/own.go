package index

import (
	"context"
	"errors"
	"math/bits"
	"slices"
	"sync"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/parallel"
	"github.com/geohost/geohost/sdk"
)

// ownRows makes runs of a tree's own items, which already lie near each other in order of position.
// An item's ordinal is its place in order of row. It is the row itself unless rows were skipped.
type ownRows struct {
	tree *tree.Tree
	// ordinals returns the ordinal at each position, or nil if no row was skipped.
	ordinals func() []int32
	// byOrdinal returns the position of each ordinal.
	byOrdinal func() []int32
}

func newOwnRows(t *tree.Tree, rowSpan int64) ownRows {
	if rowSpan == int64(t.Len()) {
		return ownRows{tree: t, ordinals: func() []int32 { return nil }, byOrdinal: t.ByRow}
	}
	ordinals := sync.OnceValue(func() []int32 { return findOrdinals(t, rowSpan) })
	return ownRows{tree: t, ordinals: ordinals, byOrdinal: sync.OnceValue(func() []int32 { return inverse(ordinals()) })}
}

// pointOf returns the coordinates of one query of a batch.
func (x *Index) pointOf(queries sdk.Queries, i int) []float64 {
	if queries.Own == nil {
		return queries.Points.At(i)
	}
	return x.tree.AppendPoint(nil, x.own.byOrdinal()[queries.Own.From+i])
}

// asOwnRows returns the set's own rows if the queries are just their points, in order, and otherwise the queries.
// Own rows get the same exact answers, and need no sorting. Other queries are told from them at their first point that differs.
func (x *Index) asOwnRows(ctx context.Context, queries sdk.Queries) sdk.Queries {
	const span = 1 << 14
	points, size := queries.Points, x.tree.Len()
	if queries.Own != nil || queries.Exclude != nil || points.Dim != x.info.Dim || len(points.Coords) != size*points.Dim ||
		x.info.RowSpan != x.info.Size || x.tree.Metric().Embeds() {
		return queries
	}
	err := parallel.Spans(ctx, size, span, func(from, to int) error {
		if !x.tree.HasPoints(from, to, points.Coords) {
			return errOtherPoints
		}
		return nil
	})
	if err != nil {
		return queries
	}
	return sdk.Queries{Own: &sdk.OwnRows{To: size}}
}

var errOtherPoints = errors.New("the queries are not the set's points")

// ordinal takes the result of ordinals, so that a loop need fetch that only once.
func (o ownRows) ordinal(ordinals []int32, position int32) int {
	if ordinals == nil {
		return int(o.tree.Row(position))
	}
	return int(ordinals[position])
}

// scannedPerSorted is how many positions can be tested in the time that it takes to sort one.
const scannedPerSorted = 64

// positions returns, ascending, the positions of the items with ordinals from to to-1.
func (o ownRows) positions(from, to int) []int32 {
	count := to - from
	if count < o.tree.Len()/scannedPerSorted {
		positions := slices.Clone(o.byOrdinal()[from:to])
		slices.Sort(positions)
		return positions
	}
	positions, ordinals := bulk.Make[int32](count), o.ordinals()
	for position, found := int32(0), 0; found < count; position++ {
		// A branch would often be mispredicted. The subtraction borrows just if the index is from 0 to count-1.
		index := uint64(uint32(o.ordinal(ordinals, position) - from))
		positions[found] = position
		found += int((index - uint64(count)) >> 63)
	}
	return positions
}

// arrange makes the items at some positions a run's queries. It overwrites positions with the run's indices.
func (o ownRows) arrange(r *run, positions []int32, own sdk.OwnRows) {
	if r.grouped {
		r.OrderForGroups(positions)
	}
	dim, ordinals := o.tree.Metric().Dim, o.ordinals()
	coords := slices.Grow(r.points.Coords[:0], len(positions)*dim)
	r.excluded, r.own = resize(r.excluded, len(positions)), append(r.own[:0], positions...)
	for i, position := range positions {
		coords = o.tree.AppendPoint(coords, position)
		r.excluded[i] = tree.None
		if own.ExcludeSelf {
			r.excluded[i] = position
		}
		positions[i] = int32(o.ordinal(ordinals, position) - own.From)
	}
	r.offset, r.indices, r.points = 0, positions, sdk.Points{Dim: dim, Coords: coords}
}

// findOrdinals counts the rows before each item's in a bitmap, which needs no sort, unless rows are too sparse for one.
func findOrdinals(t *tree.Tree, rowSpan int64) []int32 {
	const wordBits = 64
	words := int(rowSpan/wordBits) + 1
	if words > t.Len() {
		return inverse(t.ByRow())
	}
	present, before := make([]uint64, words), make([]int32, words)
	for position := range int32(t.Len()) {
		row := t.Row(position)
		present[row/wordBits] |= 1 << (row % wordBits)
	}
	for word := 1; word < words; word++ {
		before[word] = before[word-1] + int32(bits.OnesCount64(present[word-1]))
	}
	ordinals := bulk.Make[int32](t.Len())
	for position := range int32(t.Len()) {
		row := t.Row(position)
		lower := present[row/wordBits] & (1<<(row%wordBits) - 1)
		ordinals[position] = before[row/wordBits] + int32(bits.OnesCount64(lower))
	}
	return ordinals
}

func inverse(permutation []int32) []int32 {
	inverted := bulk.Make[int32](len(permutation))
	for i, value := range permutation {
		inverted[value] = int32(i)
	}
	return inverted
}
