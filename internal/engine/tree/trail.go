package tree

import (
	"math"
)

// Trail remembers the last answer for one rank. The k-th distance moves no more
// than the query does, so along nearby queries each answer gives the next a
// narrow band, and with eps > 0 may be the next one's answer.
//
// The zero value is ready to use, on one mass of one tree.
type Trail struct {
	k    float64
	goal goal

	// The rest is valid when warm.
	warm  bool
	query []float64
	known
	// reach is the square root of last.likely, which moves no more than query does.
	reach float64
	// drift and stride are running means of how far reach and query move in a step.
	drift, stride float64
	camp          camp
	anchors       anchors
}

const (
	// driftCover is the half-width of a band in mean drifts: 2.8 standard
	// deviations of a normal drift, so one band in 200 misses.
	driftCover = 3.5
	// memory is the share of a running mean that each new step takes.
	memory = 1.0 / 16
)

func (t *Trail) prepare(s *Searcher, k float64) {
	if k != t.k {
		t.k, t.goal, t.warm = k, s.newGoal(k), false
		t.anchors.clear()
	}
}

// band guesses the next reach. It need not hold: a miss costs time, never correctness.
func (t *Trail) band(step, eps float64) (lo, hi float64) {
	width := driftCover * t.drift
	if step > t.stride {
		width *= math.Sqrt(step / t.stride)
	}
	if !(width < step) {
		width = step
	}
	if t.excluded != None || t.last.lo < t.last.hi {
		// Another row is left out now, or reach is an estimate.
		width += float64(t.drift / 2)
	}
	// A band that can be the answer is so much cheaper that it is worth more misses.
	if fit := 0.99 * t.reach * eps / (2 + eps); width > fit && width < 2*fit {
		width = fit
	}
	return t.reach - width, t.reach + width
}

func (t *Trail) record(s *Searcher, r ranked, step float64) {
	reach := math.Sqrt(r.likely)
	if t.warm {
		t.drift += float64(memory * (math.Abs(reach-t.reach) - t.drift))
		t.stride += float64(memory * (step - t.stride))
	} else {
		// Among evenly spread items, the k-th distance varies by 1/(dim * sqrt(k)) from place to place.
		t.drift, t.stride = reach/(float64(s.metric.Dim)*math.Sqrt(t.goal.items+1)), reach
		if t.query == nil {
			t.query = private(s.dim)
		}
	}
	copy(t.query, s.probe.Query)
	t.warm, t.excluded, t.last, t.reach = true, s.excluded, r, reach
}
