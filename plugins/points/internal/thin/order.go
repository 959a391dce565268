package thin

import (
	"math"

	"github.com/geohost/geohost/sdk"
)

// digitBits is the width of a digit of the radix sort, whose counts then fit the fastest cache.
const digitBits = 11

// byPriority returns the rows' positions from the highest priority down. Ties go by position, and absent values last.
func byPriority(rows []int64, priority sdk.Attribute) []int32 {
	order := ascending(len(rows))
	if priority.Numbers == nil {
		return order
	}
	keys := make([]uint64, len(rows))
	for i, row := range rows {
		keys[i] = descendingKey(priority.Number(row))
	}
	return sortedByKey(order, keys)
}

// ascending returns the numbers from 0 to n-1.
func ascending(n int) []int32 {
	numbers := make([]int32, n)
	for i := range numbers {
		numbers[i] = int32(i)
	}
	return numbers
}

// descendingKey returns a key that is lower for a higher number, and highest for NaN.
func descendingKey(x float64) uint64 {
	switch {
	case math.IsNaN(x):
		return math.MaxUint64
	case x < 0:
		return math.Float64bits(x)
	}
	return math.MaxInt64 - math.Float64bits(math.Abs(x)) // Abs makes the two zeros equal.
}

// sortedByKey sorts values stably by their keys, and overwrites both. A sort by comparisons would take as long as the thinning.
func sortedByKey(values []int32, keys []uint64) []int32 {
	const mask = 1<<digitBits - 1
	var varying uint64
	for _, key := range keys {
		varying |= key ^ keys[0]
	}
	spareValues, spareKeys := make([]int32, len(keys)), make([]uint64, len(keys))
	for shift := 0; shift < 64; shift += digitBits {
		if varying>>shift&mask == 0 {
			continue
		}
		var next [mask + 1]int32
		for _, key := range keys {
			next[key>>shift&mask]++
		}
		start := int32(0)
		for digit, count := range &next {
			next[digit] = start
			start += count
		}
		for i, key := range keys {
			at := &next[key>>shift&mask]
			spareValues[*at], spareKeys[*at] = values[i], key
			*at++
		}
		values, spareValues = spareValues, values
		keys, spareKeys = spareKeys, keys
	}
	return values
}
