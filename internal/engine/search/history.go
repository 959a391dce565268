package search

import (
	"math"
	"slices"

	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
)

// History remembers earlier answers for one rank, as a warm start for the next search. The k-th
// distance moves no more than the query does, so along nearby queries each answer gives the
// next a narrow band, and with eps > 0 may be widened into the next one's answer.
//
// A prediction may be wrong, which costs only time. A reused answer is always proved.
// The zero value is ready to use, with one tree and one set of its weights.
type History struct {
	k, eps float64
	goal   goal

	// warm tells that some query has been searched for this rank. Only then is the rest valid.
	warm bool
	// point is that of the last query that was searched, embedded. length is the best estimate of its answer.
	point  []float64
	last   pastAnswer
	length metric.Length
	// reusable tells that last is a proved answer. Otherwise its band is only the length's key.
	reusable bool
	// meanChange and meanStep are running means of how far length and point move from one search to the next.
	meanChange, meanStep metric.Length

	// tracking tells that the current query's band is the tracker's prediction.
	tracker  tracker
	tracking bool
	// item is the position that gave the last answer, or tree.None. crowded tells that it is one of a crowd.
	item    int32
	crowded bool

	start  startNodes
	slice  sliceCopy
	repeat repeatedList
	recent recentAnswers
}

const (
	// bandChanges is the half-width of a predicted band, in mean changes. That is 2.8 standard
	// deviations of a normal change, so one band in 200 misses.
	bandChanges = 3.5
	// smoothing is the share of a running mean that each new value takes.
	smoothing = 1.0 / 16
	// fitMargin keeps a band that is cut to fit eps inside it after rounding, and on a sphere's curve.
	fitMargin = 0.99
	// trackingGain is how many times narrower the tracker's band must be to be taken. With eps > 0
	// it is roughTrackingGain, as the other band may itself be the answer.
	trackingGain, roughTrackingGain = 1.5, 8
)

// setRank forgets everything if the rank or eps is another than before.
func (h *History) setRank(q *query, k, eps float64) {
	if k != h.k || eps != h.eps {
		h.k, h.eps = k, eps
		h.goal, h.warm = newGoal(q, k), false
		h.recent.clear()
	}
}

// predict guesses a band for a query that is a step away from the last.
func (h *History) predict(q *query, step metric.Length, eps float64) (lo, hi metric.Length) {
	halfWidth := bandChanges * h.meanChange
	if step > h.meanStep {
		// Changes add up like a random walk.
		halfWidth *= metric.Length(math.Sqrt(float64(step / h.meanStep)))
	}
	if !(halfWidth < step) {
		halfWidth = step
	}
	if h.last.excluded != tree.None || h.last.lo < h.last.hi {
		// The step is then no bound, as another row is left out now, or length is only an estimate.
		halfWidth += metric.Length(h.meanChange / 2)
	}
	gain := metric.Length(trackingGain)
	if eps > 0 {
		gain = roughTrackingGain
	}
	tracked := h.tracker.halfWidth()
	if h.tracking = gain*tracked < halfWidth; h.tracking {
		centre := h.tracker.predict(q)
		return centre - tracked, centre + tracked
	}
	// A band that can itself be the answer is so much cheaper that it is worth more misses.
	if fit := halfWidthWithin(fitMargin*h.length, eps); halfWidth > fit && halfWidth < 2*fit {
		halfWidth = fit
	}
	return h.length - halfWidth, h.length + halfWidth
}

// maxOpen returns the number of open subtrees of a level past which a predicted band is too wide.
func (h *History) maxOpen(level int) int {
	if h.warm && h.tracking {
		// A distant query's ball cuts a thin slice off the set, in which each item may have a leaf of its own.
		return h.goal.maxOpen[level] + 2*int(h.goal.items)
	}
	return h.goal.maxOpen[level]
}

// halfWidthWithin returns the half-width of the band about a length whose ends are in the ratio 1+eps.
func halfWidthWithin(length metric.Length, eps float64) metric.Length {
	return length * metric.Length(eps) / metric.Length(2+eps)
}

// stepTo returns the length from the last query to this one, or +Inf if there was none.
func (h *History) stepTo(q *query) metric.Length {
	if !h.warm {
		return metric.Length(math.Inf(1))
	}
	return q.lengthTo(h.point)
}

// ceilingDeviations is how far above its estimate a cold listing's ball ends, in standard deviations. One in 30 is too small.
const ceilingDeviations = 1.8

// guessCeiling guesses a length that the answer is just within. It is +Inf where there is nothing to go by.
func (h *History) guessCeiling(q *query, step metric.Length) metric.Length {
	if h.warm {
		_, hi := h.predict(q, step, 0)
		return hi
	}
	if h.goal.need < minEstimatedRank {
		return metric.Length(math.Inf(1))
	}
	estimate := h.goal.estimate(q)
	if estimate == 0 {
		return metric.Length(math.Inf(1))
	}
	// The number of items in the ball is Poisson, and so is that in the box, of at least a leaf, whose density was taken.
	deviation := math.Sqrt(1/h.goal.need+1/max(h.goal.need, tree.LeafSize)) / float64(q.metric.Dim)
	return estimate * metric.Length(1+float64(ceilingDeviations*deviation))
}

// record takes in the answer to a query that was a step away from the last.
func (h *History) record(q *query, answer keyAnswer, step metric.Length) {
	item := answer.witness
	if answer.lo < answer.hi {
		item = tree.None
	}
	h.recordLength(q, answer.estimate.Length(), item, step)
	h.crowded = float64(answer.ties) > h.goal.items+2*minCrowd
	h.last, h.reusable = pastAnswer{answer, q.excluded}, true
}

// recordLength takes in just the length of such an answer, and its item or [tree.None]. They serve to predict but not to answer.
func (h *History) recordLength(q *query, length metric.Length, item int32, step metric.Length) {
	if h.warm {
		change := metric.Length(math.Abs(float64(length - h.length)))
		h.meanChange += metric.Length(smoothing * (change - h.meanChange))
		h.meanStep += metric.Length(smoothing * (step - h.meanStep))
		h.tracker.record(q, length, item, h.tracking)
	} else {
		// Among evenly spread items, the k-th distance varies by 1/(dim * sqrt(k)) of itself from place to place.
		h.meanChange = length / metric.Length(float64(q.metric.Dim)*math.Sqrt(h.goal.items+1))
		h.meanStep = length
		h.tracker = tracker{item: tree.None}
		h.slice.clear()
	}
	h.moveTo(q)
	h.length, h.item = length, item
	h.warm, h.reusable, h.tracking = true, false, false
	h.last.lo, h.last.hi, h.last.excluded = length.Key(), length.Key(), q.excluded
}

// follow notes a query that has no rank, so that start nodes can serve the ones after it.
func (h *History) follow(q *query) {
	if h.point != nil {
		h.meanStep += metric.Length(smoothing * (q.lengthTo(h.point) - h.meanStep))
	}
	h.moveTo(q)
	h.warm = false
}

func (h *History) moveTo(q *query) {
	if h.point == nil {
		h.point = unsharedPoint(q.metric.Axes)
	}
	copy(h.point, q.point())
}

// Forget makes the next search start cold. It keeps what follows from the rank alone, and the scratch space.
func (h *History) Forget() { h.warm = false }

// repeats reports whether the last answer is this query's too, as it is among duplicates.
func (h *History) repeats(q *query) bool {
	return slices.Equal(q.point(), h.point) && h.last.excludesAlike(q, h.last.lowerBound(q))
}

// keepsRecentAnswers notes a query, and reports whether more answers than the last are worth keeping:
// whether searches are costly, and queries so close together that one answer serves several.
func (h *History) keepsRecentAnswers(q *query, eps float64) bool {
	if h.goal.maxOpen[0] < minCostlyShell {
		return false
	}
	served := halfWidthWithin(h.length, eps)
	return h.recent.noteQuery(q, served)
}
