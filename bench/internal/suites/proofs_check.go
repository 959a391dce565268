package suites

import (
	"fmt"
	"math"

	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/sdk"
)

// narrowShare is the share of eps under which bounds are narrow. Those of exact answers and
// of distant queries are close to the truth by nature, which says nothing of a proof's margin.
const narrowShare = 0.01

// referee holds a sketch's answers to docs/guarantees.md, and records how near they come to breaking it.
type referee struct {
	set scan.Set
	sketchSpec
	// A distance may be off by relative times itself, plus absolute.
	relative, absolute float64

	// overLower and underUpper are the least gaps between the truth and a bound, as shares of the truth.
	// They leave out bounds that are narrow.
	overLower, underUpper float64
	// widest is the largest upper/lower - 1, and worstWitness the largest error of a witness, as shares of eps.
	widest, worstWitness float64
}

func newReferee(set proofSet) *referee {
	// Distances under the absolute tolerance lose digits, as their squares underflow.
	r := &referee{set: scan.Set{Dataset: set.data}, sketchSpec: set.spec, relative: 1e-12, absolute: 1e-154}
	if scan.OnSphere(set.data.Metric) {
		r.relative, r.absolute = 1e-7, 1e-9 // That is a micrometre, in kilometres.
	}
	r.overLower, r.underUpper = math.Inf(1), math.Inf(1)
	return r
}

// between reports whether x lies from lower to upper, within the tolerance. NaN does not.
func (r *referee) between(lower, x, upper float64) bool {
	tolerance := r.relative*x + r.absolute
	return lower <= x+tolerance && x-tolerance <= upper
}

// check fails unless every answer keeps the guarantees. It returns each query's margin: the
// least share of the truth by which one of its answers could move before it broke one.
func (r *referee) check(queries sdk.Points, res sdk.KthResult, truths []float64) ([]float64, error) {
	margins := make([]float64, queries.Len())
	for i := range margins {
		margins[i] = math.Inf(1)
		for j, k := range r.k {
			at := i*len(r.k) + j
			margin, err := r.checkAnswer(queries.At(i), res, at, truths[at])
			if err != nil {
				return nil, fmt.Errorf("at %v, k = %v, the truth is %v and the answer %v, from %v to %v: %w",
					queries.At(i), k, truths[at], res.Value[at], res.Lower[at], res.Upper[at], err)
			}
			margins[i] = min(margins[i], margin)
		}
	}
	return margins, nil
}

func (r *referee) checkAnswer(query []float64, res sdk.KthResult, at int, truth float64) (margin float64, err error) {
	value, lower, upper := res.Value[at], res.Lower[at], res.Upper[at]
	switch {
	case !r.between(lower, truth, upper):
		return 0, fmt.Errorf("the bounds miss the truth by a share of %.2g", max(lower-truth, truth-upper)/truth)
	case !(upper <= (1+r.eps)*lower):
		return 0, fmt.Errorf("the bounds are wider than eps = %v", r.eps)
	case !(lower <= value && value <= upper):
		return 0, fmt.Errorf("the value is %v outside its bounds", max(lower-value, value-upper))
	}
	margin = math.Inf(1)
	if upper > lower*(1+narrowShare*r.eps) && truth > 0 {
		above, below := (truth-lower)/truth, (upper-truth)/truth
		r.overLower, r.underUpper = min(r.overLower, above), min(r.underUpper, below)
		r.widest = max(r.widest, (upper/lower-1)/r.eps)
		margin = min(above, below)
	}
	if !r.witness {
		return margin, nil
	}
	row := res.Witnesses.Rows[at]
	if row < 0 || row >= int64(r.set.Len()) {
		return 0, fmt.Errorf("the witness, %d, is no row", row)
	}
	witness := r.set.Entry(query, int(row))
	if witness.Weight == 0 || !r.between((1-r.eps)*truth, witness.Distance, (1+r.eps)*truth) {
		return 0, fmt.Errorf("the witness, row %d, weighs %v and lies at %v", row, witness.Weight, witness.Distance)
	}
	if truth > r.absolute/r.relative {
		off := math.Abs(witness.Distance/truth - 1)
		r.worstWitness = max(r.worstWitness, off/r.eps)
		margin = min(margin, r.eps-off)
	}
	return margin, nil
}

// checkCells fails unless the truths lie within the bounds that are streamed with the queries' cells.
func (r *referee) checkCells(queries sdk.Points, truths []float64, cells sdk.CellBatch, cellOf []int) error {
	for i, cell := range cellOf {
		for j, k := range r.k {
			truth, at := truths[i*len(r.k)+j], cell*len(r.k)+j
			if !r.between(cells.Lower[at], truth, cells.Upper[at]) {
				return fmt.Errorf("at %v, k = %v, the truth is %v, but the cell from %v to %v claims %v to %v",
					queries.At(i), k, truth, cells.Min.At(cell), cells.Max.At(cell), cells.Lower[at], cells.Upper[at])
			}
		}
	}
	return nil
}
