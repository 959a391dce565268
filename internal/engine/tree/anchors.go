package tree

import (
	"math"

	"github.com/geohost/geohost/internal/metric"
)

// anchors are a trail's latest answers. Where queries lie closer together than eps
// of their distance, one exact answer serves those on every side of it, and not only the next along the path.
type anchors struct {
	// spacing is a running mean of the steps between queries, of which previous is the latest.
	spacing  float64
	previous []float64
	// Answer i, of so many added, is kept at i modulo maxAnchors.
	added   int
	queries []float64
	answers []known
}

const (
	// maxAnchors reaches back to the layer of queries beneath the current one, in a leg of a 3-D batch.
	maxAnchors = 128
	// minAnchoredShell is the shell, in leaves, from which a search costs several times a pass over the anchors.
	minAnchoredShell = 300
	// anchoredSpacing is the most spacing, over the distance that an answer serves, at which anchors pay.
	anchoredSpacing = 1.25
)

func (a *anchors) clear() { a.added, a.previous = 0, a.previous[:0] }

// pay notes a query, and reports whether answers that serve so far are worth keeping.
func (a *anchors) pay(query []float64, serves float64) bool {
	if len(a.previous) == 0 {
		a.spacing = anchoredSpacing * serves
	} else {
		a.spacing += float64(memory * (math.Sqrt(metric.SquaredGap(query, a.previous)) - a.spacing))
	}
	a.previous = append(a.previous[:0], query...)
	return a.spacing < anchoredSpacing*serves
}

func (a *anchors) add(query []float64, answer known) {
	if a.answers == nil {
		a.queries, a.answers = make([]float64, maxAnchors*len(query)), make([]known, maxAnchors)
	}
	copy(a.queries[a.added%maxAnchors*len(query):], query)
	a.answers[a.added%maxAnchors] = answer
	a.added++
}

// reuse widens the answer of the nearest anchor.
func (a *anchors) reuse(s *Searcher, eps float64) (Answer, bool) {
	nearest, least := 0, math.Inf(1)
	for i := range min(a.added, maxAnchors) {
		if gap := metric.SquaredGap(s.probe.Query, a.queries[i*s.dim:]); gap < least {
			nearest, least = i, gap
		}
	}
	if a.added == 0 {
		return Answer{}, false
	}
	return a.answers[nearest].reuse(s, math.Sqrt(least), eps)
}
