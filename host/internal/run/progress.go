package run

import (
	"context"
	"sync"

	"github.com/geohost/geohost/sdk"
)

// windowProgress is the [sdk.Reporter] for one window of a job. It merges what
// the plugins report and what has been written into one rising count of queries.
type windowProgress struct {
	parent context.Context
	stage  string
	// before counts the queries of earlier windows, size those of this one, and total all of them, or is 0 if unknown.
	before, size, total int64

	mu      sync.Mutex
	reached int64
}

func (w *windowProgress) Note(text string) { sdk.Notef(w.parent, "%s", text) }

func (w *windowProgress) Progress(_ string, done, total int64) {
	if total > 0 {
		w.reach(int64(float64(w.size) * float64(done) / float64(total)))
	}
}

// reach reports how many of the window's queries are done. The count never goes down.
func (w *windowProgress) reach(queries int64) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.reached = min(max(w.reached, queries), w.size)
	sdk.Progress(w.parent, w.stage, w.before+w.reached, w.total)
}
