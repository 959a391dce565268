package wire

import (
	"errors"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/geohost/geohost/sdk"
)

// registry holds the oracles that a process serves. The zero value is empty.
type registry struct {
	mu      sync.Mutex
	entries map[string]*entry
	issued  int
	// named tells that the handles are names that users chose, which an error may list.
	named bool
}

// entry is a served oracle with a reference count. Its handle, each running call and each oracle built
// on it hold a reference, so it is never closed or unmapped while in use.
type entry struct {
	oracle sdk.Oracle
	// info is the oracle's, with Kind and Capabilities filled in.
	info       sdk.Info
	references atomic.Int64
	cleanup    cleanup
	// direct counts the queries from other kinds in this process.
	direct atomic.Int64
}

// cleanup is a stack of functions that release resources. Like deferred calls, they run in reverse order.
type cleanup []func() error

func (c *cleanup) add(undo func() error) { *c = append(*c, undo) }

// take empties the stack and returns its functions, for a new owner to run.
func (c *cleanup) take() (taken cleanup) {
	taken, *c = *c, nil
	return taken
}

func (c *cleanup) run() (err error) {
	steps := c.take()
	for i := range steps {
		err = errors.Join(err, steps[len(steps)-1-i]())
	}
	return err
}

func newEntry(o sdk.Oracle, kind string) *entry {
	e := &entry{oracle: o, info: o.Info()}
	e.info.Capabilities = sdk.CapabilitiesOf(o)
	if e.info.Kind == "" {
		e.info.Kind = kind
	}
	return e
}

// add registers o under a new handle. The steps of undo move to the entry, and run when its last
// reference is released. kind is used if the oracle's Info names none.
func (r *registry) add(o sdk.Oracle, kind string, undo *cleanup) (handle string) {
	e := newEntry(o, kind)
	e.references.Store(1)
	e.cleanup = undo.take()

	r.mu.Lock()
	defer r.mu.Unlock()
	if r.entries == nil {
		r.entries = map[string]*entry{}
	}
	r.issued++
	handle = strconv.Itoa(r.issued)
	r.entries[handle] = e
	return handle
}

// acquireWhole returns the entry that was added under a handle, and holds a reference to it until undo runs.
func (r *registry) acquireWhole(handle string, undo *cleanup) (*entry, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	e := r.entries[handle]
	if e == nil && r.named {
		served := strings.Join(slices.Sorted(maps.Keys(r.entries)), ", ")
		return nil, sdk.Errorf(sdk.ErrInvalid, "no oracle %.100q is served; choose from %s", handle, served)
	}
	if e == nil {
		return nil, sdk.Errorf(sdk.ErrInvalid, "no oracle %q is open", handle)
	}
	e.references.Add(1)
	undo.add(e.release)
	return e, nil
}

// remove withdraws a handle, if it exists.
func (r *registry) remove(handle string) error {
	r.mu.Lock()
	e := r.entries[handle]
	delete(r.entries, handle)
	r.mu.Unlock()
	if e == nil {
		return nil
	}
	return e.release()
}

func (e *entry) release() error {
	if e.references.Add(-1) > 0 {
		return nil
	}
	return e.cleanup.run()
}

func (r *registry) directProbes() map[string]int64 {
	r.mu.Lock()
	defer r.mu.Unlock()
	totals := map[string]int64{}
	for handle, e := range r.entries {
		if total := e.direct.Load(); total > 0 {
			totals[handle] = total
		}
	}
	return totals
}

// scoped runs work with an empty cleanup stack, and afterwards runs what is still on the stack, even if work panics.
func scoped(work func(undo *cleanup) error) (err error) {
	var undo cleanup
	defer func() {
		undoErr := undo.run()
		if err == nil {
			err = undoErr
		}
	}()
	return work(&undo)
}
