package launch

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/geohost/geohost/internal/rpc/forward"
	"github.com/geohost/geohost/internal/rpc/wire"
	"github.com/geohost/geohost/sdk"
)

// inputWatch wraps the input oracles that the host serves to a plugin, so that the plugin is not blamed for them. Time spent
// waiting for an input does not count toward its timeout, and an input's failure is reported as the input's.
type inputWatch struct {
	watchdog *watchdog
	// own is the set of oracles that live in this plugin. They are not wrapped, so that
	// package wire can recognise them and pass their handles.
	own sync.Map
}

// wrap returns a copy of p in which every kind's inputs pass through watchInput.
func (w *inputWatch) wrap(p sdk.Plugin) sdk.Plugin {
	p.Oracles, p.Algorithms = slices.Clone(p.Oracles), slices.Clone(p.Algorithms)
	for i, kind := range p.Oracles {
		p.Oracles[i].Open = func(ctx context.Context, req sdk.OpenRequest) (sdk.Oracle, error) {
			failure := new(inputFailure)
			req.Inputs = w.watch(req.Inputs, failure)
			o, err := w.recordOwn(kind.Open(ctx, req))
			return o, failure.rootCause(err)
		}
		if kind.Load != nil {
			p.Oracles[i].Load = func(ctx context.Context, req sdk.LoadRequest) (sdk.Oracle, error) {
				return w.recordOwn(kind.Load(ctx, req))
			}
		}
	}
	for i, kind := range p.Algorithms {
		p.Algorithms[i].Run = func(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
			failure := new(inputFailure)
			req.Inputs = w.watch(req.Inputs, failure)
			return failure.rootCause(kind.Run(ctx, req, emit))
		}
	}
	return p
}

func (w *inputWatch) recordOwn(o sdk.Oracle, err error) (sdk.Oracle, error) {
	if err == nil {
		w.own.Store(o, nil)
	}
	return o, err
}

func (w *inputWatch) isOwn(o sdk.Oracle) bool {
	if !reflect.ValueOf(o).Comparable() { // A value that is not comparable would panic as a map key.
		return false
	}
	_, own := w.own.Load(o)
	return own
}

func (w *inputWatch) watch(oracles []sdk.Oracle, failure *inputFailure) []sdk.Oracle {
	oracles = slices.Clone(oracles)
	for i, o := range oracles {
		if !w.isOwn(o) {
			oracles[i] = w.watchInput(o, failure)
		}
	}
	return oracles
}

// inputFailure remembers the first failure among the inputs of one call to the plugin.
type inputFailure struct{ first atomic.Pointer[error] }

// record notes what an input returned. It leaves out errors that keep their class across
// the wire, since a plugin may handle those, or else returns them with their class.
func (f *inputFailure) record(ctx context.Context, err error) {
	if err != nil && ctx.Err() == nil && !errors.Is(err, sdk.ErrInvalid) && !errors.Is(err, context.DeadlineExceeded) {
		f.first.CompareAndSwap(nil, &err)
	}
}

// rootCause returns the failure of an input if the plugin went on to report an error, so that the user
// reads of the process that failed first. If no input failed, or the plugin itself broke down, it returns err.
func (f *inputFailure) rootCause(err error) error {
	_, reported := errors.AsType[*wire.ReportedError](err)
	if cause := f.first.Load(); reported && cause != nil {
		return *cause
	}
	return err
}

// watchInput wraps an oracle that the host serves to the plugin. The plugin's watchdog is paused while the oracle
// computes, and runs again while a chunk of the answer, a note or progress waits for the plugin to read it.
func (w *inputWatch) watchInput(o sdk.Oracle, failure *inputFailure) sdk.Oracle {
	call := func(ctx context.Context, _ int, next func(context.Context) error) error {
		defer w.watchdog.addPending(1)()
		err := next(sdk.WithReporter(ctx, inputReporter{ctx: ctx, watchdog: w.watchdog}))
		failure.record(ctx, err)
		return err
	}
	emit := func(next func() error) error {
		defer w.watchdog.addPending(-1)()
		return next()
	}
	return forward.New(o, o.Info(), forward.Hooks{Call: call, Emit: emit})
}

// inputReporter passes notes and progress to the reporter of ctx, which sends them to the plugin.
type inputReporter struct {
	ctx      context.Context
	watchdog *watchdog
}

func (r inputReporter) Note(text string) {
	defer r.watchdog.addPending(-1)()
	sdk.Notef(r.ctx, "%s", text)
}

func (r inputReporter) Progress(stage string, done, total int64) {
	defer r.watchdog.addPending(-1)()
	sdk.Progress(r.ctx, stage, done, total)
}
