package search

import (
	"math"

	"github.com/geohost/geohost/internal/metric"
)

// recentAnswers keeps the latest answers of a history. Where queries lie closer together than eps of
// their distance, one exact answer serves those on every side of it, and not only the next along the path.
type recentAnswers struct {
	// spacing is a running mean of the steps between all queries, searched or not, of which previous is the latest.
	spacing  metric.Length
	previous []float64
	// Answer i, of so many added, and its embedded point are kept at i modulo maxRecent.
	added   int
	points  []float64
	answers []pastAnswer
}

const (
	// maxRecent goes back to the layer of queries beneath the current one, in a run of a 3-D batch.
	maxRecent = 128
	// minCostlyShell is the shell, in leaves, from which a search costs several times a pass over the recent answers.
	minCostlyShell = 300
	// maxSpacing is the greatest spacing, over the length that an answer serves, at which keeping answers was measured to gain.
	maxSpacing = 1.25
)

func (r *recentAnswers) clear() { r.added, r.previous = 0, r.previous[:0] }

// noteQuery updates the spacing, and reports whether that is small beside the length that an answer serves.
func (r *recentAnswers) noteQuery(q *query, served metric.Length) bool {
	if len(r.previous) == 0 {
		r.spacing = maxSpacing * served // The queries that follow tip the balance.
	} else {
		r.spacing += metric.Length(smoothing * (q.lengthTo(r.previous) - r.spacing))
	}
	r.previous = append(r.previous[:0], q.point()...)
	return r.spacing < maxSpacing*served
}

func (r *recentAnswers) add(point []float64, answer pastAnswer) {
	if r.answers == nil {
		r.points, r.answers = make([]float64, maxRecent*len(point)), make([]pastAnswer, maxRecent)
	}
	slot := r.added % maxRecent
	copy(r.points[slot*len(point):], point)
	r.answers[slot] = answer
	r.added++
}

// widenNearest answers from the recent answer whose point is nearest, if that keeps within 1+eps.
func (r *recentAnswers) widenNearest(q *query, eps float64) (Answer, bool) {
	if r.added == 0 {
		return Answer{}, false
	}
	nearest, least := 0, metric.Key(math.Inf(1))
	for i := range min(r.added, maxRecent) {
		if key := q.metric.KeyBetween(q.point(), r.points[i*q.metric.Axes:]); key < least {
			nearest, least = i, key
		}
	}
	return r.answers[nearest].widen(q, least.Length(), eps)
}
