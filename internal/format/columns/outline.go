package columns

import (
	"math"
	"slices"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/sdk"
)

// reviewedRows is roughly the size of the evenly spaced sample that [Choice.Review] looks at, so
// that a review costs the same for any file.
const reviewedRows = 2048

// Outline is a fixed-size summary of a source's rows. It holds all that [Choice.Review] needs, so
// the rows themselves can be streamed.
type Outline struct {
	// Start is the number that the file's first row has.
	Start int64

	count int
	// sample holds every stride-th row.
	sample sdk.Points
	stride int

	// The fields below are filled only if the table has a text column, since only then may its first
	// or last row be a total.
	labelled    bool
	first, last endRow
	// sums holds the sum of each axis over the rows between first and last. largest is the greatest
	// absolute value on their first axis.
	sums    []float64
	largest float64
}

// endRow is the first or the last row, with its number in the file.
type endRow struct {
	number int
	point  []float64
}

// NewOutline returns an empty outline. rows is a lower bound on the number of rows, and sets the
// sample's initial stride.
func (c Choice) NewOutline(rows int) *Outline {
	dim := len(c.Coords)
	return &Outline{sample: sdk.Points{Dim: dim}, stride: 1 + rows/reviewedRows, labelled: len(c.labels()) > 0, sums: make([]float64, dim)}
}

// Add takes in the next rows.
func (o *Outline) Add(rows *decode.Batch) {
	for next := o.sample.Len() * o.stride; next < o.count+rows.Len(); next = o.sample.Len() * o.stride {
		o.sample.Coords = append(o.sample.Coords, rows.Points.At(next-o.count)...)
		if o.sample.Len() == 2*reviewedRows {
			o.thin()
		}
	}
	if o.labelled {
		o.addToSums(rows)
	}
	o.count += rows.Len()
}

// thin drops every other row of the sample.
func (o *Outline) thin() {
	half := o.sample.Len() / 2
	for i := range half {
		copy(o.sample.At(i), o.sample.At(2*i))
	}
	o.sample, o.stride = o.sample.Slice(0, half), 2*o.stride
}

func (o *Outline) addToSums(rows *decode.Batch) {
	from, last := 0, rows.Len()-1
	if o.count == 0 && last >= 0 {
		o.first, from = endRowAt(rows, 0), 1
	}
	if from > last {
		return
	}
	if o.last.point != nil {
		o.sum(o.last.point)
	}
	for i := from; i < last; i++ {
		o.sum(rows.Points.At(i))
	}
	o.last = endRowAt(rows, last)
}

func (o *Outline) sum(point []float64) {
	for axis, x := range point {
		o.sums[axis] += x
	}
	o.largest = max(o.largest, math.Abs(point[0]))
}

func endRowAt(rows *decode.Batch, i int) endRow {
	number := rows.First + int64(i)
	if rows.Rows != nil {
		number = rows.Rows[i]
	}
	return endRow{int(number), slices.Clone(rows.Points.At(i))}
}

// isSumOfOthers reports whether total, the first or the last row, is the sum of the other rows on
// every axis, and larger than each of them on the first.
func (o *Outline) isSumOfOthers(total, otherEnd endRow) bool {
	const (
		// Fewer rows of small whole numbers add up by chance.
		leastRows = 5
		// tolerance allows for a total that is rounded to five digits.
		tolerance = 1e-4
	)
	if o.count < leastRows || math.Abs(total.point[0]) <= max(o.largest, math.Abs(otherEnd.point[0])) {
		return false
	}
	for axis, wanted := range total.point {
		if math.Abs(o.sums[axis]+otherEnd.point[axis]-wanted) > tolerance*math.Abs(wanted) {
			return false
		}
	}
	return true
}
