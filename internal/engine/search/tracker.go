package search

import (
	"math"

	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
)

// tracker predicts an answer as the length to the item that gave the last one. Far from the items, the k-th
// distance moves as much as the query does, which may be more than the set is wide. But the lengths to all
// of the near items then move together, so this errs by little more than the gaps between them.
type tracker struct {
	// item is the position that gave the last answer, or tree.None. depth is how far that answer was beyond the nearest box.
	item  int32
	depth metric.Length
	// floor is the length to the nearest box, and predicted the prediction, when predict was last called.
	floor, predicted metric.Length
	// meanSquare is a running mean of the squared errors of so many predictions.
	meanSquare metric.Key
	samples    int
	// unused is how many answers in a row were found without the tracker.
	unused int
}

const (
	// minTrackedSamples is how many errors give a fair idea of the next.
	minTrackedSamples = 4
	// trackedDeviations is the half-width of a tracked band, in standard deviations.
	trackedDeviations = 3
	// A tracker that goes unused for trialAnswers in a row rests, and starts afresh after
	// retrialAnswers, so that it costs ordinary queries little.
	trialAnswers, retrialAnswers = minTrackedSamples + 2, 128
)

// record takes in the current query's answer, and the item that gave it or else [tree.None]. used tells whether the search took its prediction.
func (t *tracker) record(q *query, length metric.Length, item int32, used bool) {
	t.unused++
	if used || t.unused == retrialAnswers {
		t.unused = 0
	}
	if t.unused > trialAnswers {
		t.item, t.samples = tree.None, 0
		return
	}
	if !used {
		t.predict(q)
	}
	if t.item != tree.None {
		t.samples++
		share := metric.Key(max(1/float64(t.samples), smoothing))
		t.meanSquare += metric.Key(share * ((length - t.predicted).Key() - t.meanSquare))
	}
	t.item, t.depth = item, max(length-t.floor, 0)
}

// predict guesses the length of the current query's answer.
func (t *tracker) predict(q *query) metric.Length {
	var keys childKeys
	keys.measure(q, q.root())
	t.floor = keys.near[keys.nearest()].Length()
	// This serves where the query has come to face another side of the set.
	t.predicted = t.floor + t.depth
	if t.item != tree.None {
		if length := q.key(t.item).Length(); length-t.floor <= 2*t.depth {
			t.predicted = length
		}
	}
	return t.predicted
}

// halfWidth returns how far a prediction may well be off, which is +Inf where there is too little to go by.
func (t *tracker) halfWidth() metric.Length {
	if t.item == tree.None || t.samples < minTrackedSamples {
		return metric.Length(math.Inf(1))
	}
	return metric.Length(trackedDeviations * t.meanSquare.Length())
}
