package tree

import (
	"math"
	"sync/atomic"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/sdk"
)

// ValueSums describes some weighted values. The zero value describes none.
type ValueSums struct {
	// Sum is the sum of weight * value.
	Weight, Sum float64
	// The rest is the spread, which is found only on request. Squares is the sum of weight * (value - mean)^2.
	Squares, Min, Max float64
	// The mean is pivot + offset. The pivot is one of the values, so an offset that they all share stays out of the rounding.
	pivot, offset float64
}

// SumValues describes some values. Nil weights are all 1.
func SumValues(values, weights []float64, spread bool) (sums ValueSums) {
	weight, sum := 0.0, 0.0
	if weights == nil {
		weight, sum = float64(len(values)), sumInFours(values)
	}
	for i, w := range weights {
		weight += w
		sum += float64(w * values[i])
	}
	sums.Weight, sums.Sum = weight, sum
	if spread && weight > 0 {
		sums.findSpread(values, weights)
	}
	return sums
}

// sumInFours adds values four at a time, so that few additions wait for the one before.
func sumInFours(values []float64) (sum float64) {
	for ; len(values) >= 4; values = values[4:] {
		sum += (values[0] + values[1]) + (values[2] + values[3])
	}
	for _, value := range values {
		sum += value
	}
	return sum
}

// sumInFoursAt is sumInFours for the values at some positions.
func sumInFoursAt(values []float64, positions []int32) (sum float64) {
	for ; len(positions) >= 4; positions = positions[4:] {
		sum += (values[positions[0]] + values[positions[1]]) + (values[positions[2]] + values[positions[3]])
	}
	for _, position := range positions {
		sum += values[position]
	}
	return sum
}

// findSpread takes the heaviest value as the pivot, and sums the squares in a second pass.
func (v *ValueSums) findSpread(values, weights []float64) {
	weight := func(i int) float64 {
		if weights == nil {
			return 1
		}
		return weights[i]
	}
	heaviest := 0
	for i, w := range weights {
		if w > weights[heaviest] {
			heaviest = i
		}
	}
	pivot, offset, squares := values[heaviest], 0.0, 0.0
	lowest, highest := pivot, pivot
	for i, value := range values {
		offset += float64(weight(i) * (value - pivot))
		if value < lowest {
			lowest = value
		}
		if value > highest {
			highest = value
		}
	}
	offset /= v.Weight
	for i, value := range values {
		gap := value - pivot - offset
		squares += float64(weight(i) * gap * gap)
	}
	v.Squares, v.Min, v.Max, v.pivot, v.offset = squares, lowest, highest, pivot, offset
}

// Add takes in the values that other describes.
func (v *ValueSums) Add(other *ValueSums, spread bool) {
	switch {
	case !spread:
		v.Weight += other.Weight
		v.Sum += other.Sum
	case other.Weight > v.Weight:
		lighter := *v
		*v = *other
		v.addLighter(&lighter)
	default:
		v.addLighter(other)
	}
}

func (v *ValueSums) addLighter(other *ValueSums) {
	if other.Weight == 0 {
		return
	}
	total := v.Weight + other.Weight
	gap := (other.pivot - v.pivot) + (other.offset - v.offset)
	v.Squares += other.Squares + float64(v.Weight/total*other.Weight*gap*gap)
	v.offset += float64(other.Weight / total * gap)
	v.Weight, v.Sum = total, v.Sum+other.Sum
	v.Min, v.Max = min(v.Min, other.Min), max(v.Max, other.Max)
}

// Column is a value for each of a tree's items, or NaN where that is absent. It is safe for concurrent use.
//
// At first its values are looked up by row, and subtrees are summed afresh, so a few queries pay nothing for the size
// of the set. Once that has cost a fair share of a pass over all items, one is made, and its results are kept in a table.
// Sums have the same bits either way.
type Column struct {
	tree   *Tree
	byRow  sdk.Attribute
	spread bool
	// lookups counts the values that were looked up by row.
	lookups atomic.Int64
	table   atomic.Pointer[columnTable]
}

// columnTable holds a column's values by position and, from their first use, the sums of each level's subtrees.
type columnTable struct {
	values []float64
	levels lazy[[][]ValueSums]
}

// Column returns a column of numbers as the tree's items have it. spread asks for that part of its sums.
func (t *Tree) Column(byRow sdk.Attribute, spread bool) *Column {
	return &Column{tree: t, byRow: byRow, spread: spread}
}

// lookupsPerPass is the share of the items that are looked up by row before a table is made.
const lookupsPerPass = 0.25

// tableFor returns the table, or nil if so many values are still to be looked up by row.
func (c *Column) tableFor(count int) *columnTable {
	if table := c.table.Load(); table != nil {
		return table
	}
	// Only the call that passes the limit makes the table, and the others do not wait for it.
	limit, after := int64(lookupsPerPass*float64(c.tree.size)), c.lookups.Add(int64(count))
	if after <= limit || after-int64(count) > limit {
		return nil
	}
	table := &columnTable{values: bulk.Make[float64](c.tree.size)}
	for position, row := range c.tree.rows[:c.tree.size] {
		table.values[position] = c.byRow.Number(int64(row))
	}
	c.table.Store(table)
	return table
}

// Values sets values to those of the items at some positions.
func (c *Column) Values(values []float64, positions []int32) {
	values = values[:len(positions)]
	if table := c.tableFor(len(positions)); table != nil {
		byPosition := table.values
		for i, position := range positions {
			values[i] = byPosition[position]
		}
		return
	}
	for i, position := range positions {
		values[i] = c.byRow.Number(c.tree.Row(position))
	}
}

// SumItems sums the items at some positions, under the tree's own weights. values and weights are scratch space for as many.
func (c *Column) SumItems(positions []int32, values, weights []float64) ValueSums {
	if table := c.table.Load(); table != nil && !c.spread && !c.tree.weights.Weighted() {
		// This one pass serves unless some value is absent.
		if sum := sumInFoursAt(table.values, positions); !math.IsNaN(sum) {
			return ValueSums{Weight: float64(len(positions)), Sum: sum}
		}
	}
	c.Values(values, positions)
	n := 0
	if !c.tree.weights.Weighted() {
		for _, value := range values[:len(positions)] {
			if !math.IsNaN(value) {
				values[n] = value
				n++
			}
		}
		return SumValues(values[:n], nil, c.spread)
	}
	for i, position := range positions {
		if weight := c.tree.weights.Of(position); weight > 0 && !math.IsNaN(values[i]) {
			values[n], weights[n] = values[i], weight
			n++
		}
	}
	return SumValues(values[:n], weights[:n], c.spread)
}

// AddSubtrees adds whole subtrees to some sums.
func (c *Column) AddSubtrees(sums *ValueSums, subtrees []Subtree) {
	var levels [][]ValueSums
	for _, s := range subtrees {
		if table := c.table.Load(); levels == nil && table != nil {
			levels = table.levels.get(c.tree, c.sumLevels)
		}
		c.addSubtree(sums, s, levels)
	}
}

func (c *Column) sumLevels(t *Tree) [][]ValueSums {
	var levels [][]ValueSums
	for level := range t.levels {
		sums := make([]ValueSums, t.Width(level))
		for id := range sums {
			sums[id] = c.sumSubtree(Subtree{level, int32(id)}, levels)
		}
		levels = append(levels, sums)
	}
	return levels
}

// addSubtree takes a subtree's sums from the levels that are known, if it is in one.
func (c *Column) addSubtree(sums *ValueSums, s Subtree, known [][]ValueSums) {
	if s.Level < len(known) {
		sums.Add(&known[s.Level][s.ID], c.spread)
		return
	}
	own := c.sumSubtree(s, known)
	sums.Add(&own, c.spread)
}

func (c *Column) sumSubtree(s Subtree, known [][]ValueSums) (sums ValueSums) {
	switch {
	case c.tree.weights.OfSubtree(s) == 0:
		// It may not even exist.
	case s.Level == 0:
		var positions [LeafSize]int32
		var values, weights [LeafSize]float64
		sums = c.SumItems(c.tree.AppendPositions(positions[:0], s), values[:], weights[:])
	default:
		for i := range int32(FanOut) {
			c.addSubtree(&sums, s.Child(i), known)
		}
	}
	return sums
}
