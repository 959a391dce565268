package search

import (
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
)

// pastAnswer is the answer to an earlier query, and the position that that query left out.
type pastAnswer struct {
	keyAnswer
	excluded int32
}

func (p *pastAnswer) lowerBound(q *query) float64 { return q.metric.Distance(p.lo) }

// widen answers a query that is a step away, by the triangle inequality, if the bounds then stay within 1+eps.
func (p *pastAnswer) widen(q *query, step metric.Length, eps float64) (Answer, bool) {
	if float64(step.Key()) > float64(p.hi)*eps*eps {
		return Answer{}, false // This spares the conversions where the step alone is too long.
	}
	moved := q.metric.Distance(step.Key())
	lower, upper := p.lowerBound(q)-moved, q.metric.Distance(p.hi)+moved
	absoluteError := float64(float64(q.tree.LengthError()) * max(q.metric.Scale(), 1))
	margin := float64(upper*float64(q.metric.TriangleRounding())) + absoluteError
	lower, upper = lower-margin, upper+margin
	if upper > (1+eps)*lower || lower <= 0 || !p.excludesAlike(q, lower) {
		return Answer{}, false
	}
	distance := q.metric.Distance(q.key(p.witness))
	return Answer{distance, lower, upper, p.witness}, lower <= distance && distance <= upper
}

// excludesAlike reports whether leaving out the query's item gives the same answer as leaving out the earlier one.
// It does if they are one item, or if they weigh the same and are both nearer than a lower bound on the answer.
func (p *pastAnswer) excludesAlike(q *query, lower float64) bool {
	if q.excluded == p.excluded {
		return true
	}
	if q.excluded == tree.None || p.excluded == tree.None || q.weights.Of(q.excluded) != q.weights.Of(p.excluded) {
		return false
	}
	return q.metric.Distance(max(q.key(q.excluded), q.key(p.excluded))) < lower
}
