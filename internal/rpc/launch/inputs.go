package launch

import (
	"context"
	"io"
	"reflect"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/geohost/geohost/sdk"
)

// inputWatch keeps a plugin from being blamed for inputs that live outside it: neither
// for the time that it waits on them, nor for the failures that it passes on.
type inputWatch struct {
	watchdog *watchdog
	// own holds the plugin's own oracles as keys. The wire must get them unwrapped to know them.
	own sync.Map
}

// wrap returns p with the inputs of every kind watched.
func (w *inputWatch) wrap(p sdk.Plugin) sdk.Plugin {
	p.Oracles, p.Algorithms = slices.Clone(p.Oracles), slices.Clone(p.Algorithms)
	for i, kind := range p.Oracles {
		p.Oracles[i].Open = func(ctx context.Context, req sdk.OpenRequest) (sdk.Oracle, error) {
			failure := new(inputFailure)
			req.Inputs = w.watch(req.Inputs, failure)
			o, err := w.adopt(kind.Open(ctx, req))
			return o, failure.behind(err)
		}
		if kind.Load != nil {
			p.Oracles[i].Load = func(ctx context.Context, req sdk.LoadRequest) (sdk.Oracle, error) {
				return w.adopt(kind.Load(ctx, req))
			}
		}
	}
	for i, kind := range p.Algorithms {
		p.Algorithms[i].Run = func(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
			failure := new(inputFailure)
			req.Inputs = w.watch(req.Inputs, failure)
			return failure.behind(kind.Run(ctx, req, emit))
		}
	}
	return p
}

func (w *inputWatch) adopt(o sdk.Oracle, err error) (sdk.Oracle, error) {
	if err == nil {
		w.own.Store(o, nil)
	}
	return o, err
}

func (w *inputWatch) isOwn(o sdk.Oracle) bool {
	if !reflect.ValueOf(o).Comparable() { // It would panic as a key.
		return false
	}
	_, own := w.own.Load(o)
	return own
}

func (w *inputWatch) watch(oracles []sdk.Oracle, failure *inputFailure) []sdk.Oracle {
	oracles = slices.Clone(oracles)
	for i, o := range oracles {
		if !w.isOwn(o) {
			oracles[i] = input{oracle: o, watchdog: w.watchdog, failure: failure}
		}
	}
	return oracles
}

// inputFailure holds the first error of a call's inputs, other than its being cancelled.
type inputFailure struct{ first atomic.Pointer[error] }

// behind returns an input's error if err only passes it on, under the names of all who did so. Otherwise it returns err.
func (f *inputFailure) behind(err error) error {
	cause := f.first.Load()
	if err != nil && cause != nil && strings.Contains(err.Error(), "the host: "+(*cause).Error()) {
		return *cause
	}
	return err
}

// input is an oracle that the host lends to a plugin. The plugin is excused while the oracle
// works, but not while a part of the answer, a note or progress waits for the plugin to take it.
type input struct {
	oracle   sdk.Oracle
	watchdog *watchdog
	failure  *inputFailure
}

func (in input) Info() sdk.Info {
	info := in.oracle.Info()
	info.Capabilities = sdk.CapabilitiesOf(in.oracle)
	return info
}

func (input) TakesOwnRows() {}

// serve runs one of the plugin's questions.
func (in input) serve(ctx context.Context, ask func(context.Context) error) error {
	defer in.watchdog.owe(1)()
	err := ask(sdk.WithReporter(ctx, inputReporter{ctx: ctx, watchdog: in.watchdog}))
	if err != nil && ctx.Err() == nil {
		in.failure.first.CompareAndSwap(nil, &err)
	}
	return err
}

func answer[Req, Res any](ctx context.Context, in input, ask func(context.Context, sdk.Oracle, Req) (Res, error), req Req) (res Res, err error) {
	err = in.serve(ctx, func(ctx context.Context) (err error) {
		res, err = ask(ctx, in.oracle, req)
		return err
	})
	return res, err
}

// deliver makes the time in emit count against the plugin.
func deliver[T any](in input, emit func(T) error) func(T) error {
	return func(part T) error {
		defer in.watchdog.owe(-1)()
		return emit(part)
	}
}

func (in input) Nearest(ctx context.Context, req sdk.NearestRequest) (sdk.NearestResult, error) {
	return answer(ctx, in, sdk.Nearest, req)
}

func (in input) Kth(ctx context.Context, req sdk.KthRequest) (sdk.KthResult, error) {
	return answer(ctx, in, sdk.Kth, req)
}

func (in input) Count(ctx context.Context, req sdk.CountRequest) (sdk.Bounds, error) {
	return answer(ctx, in, sdk.Count, req)
}

func (in input) RadialCounts(ctx context.Context, req sdk.RadialCountsRequest) (sdk.Bounds, error) {
	return answer(ctx, in, sdk.RadialCounts, req)
}

func (in input) PowerSums(ctx context.Context, req sdk.PowerSumsRequest) (sdk.Bounds, error) {
	return answer(ctx, in, sdk.PowerSums, req)
}

func (in input) Field(ctx context.Context, req sdk.FieldRequest) (sdk.Bounds, error) {
	return answer(ctx, in, sdk.Field, req)
}

func (in input) Neighbors(ctx context.Context, req sdk.NeighborsRequest, emit func(sdk.Listing) error) error {
	return in.serve(ctx, func(ctx context.Context) error { return sdk.Neighbors(ctx, in.oracle, req, deliver(in, emit)) })
}

func (in input) Within(ctx context.Context, req sdk.WithinRequest, emit func(sdk.Listing) error) error {
	return in.serve(ctx, func(ctx context.Context) error { return sdk.Within(ctx, in.oracle, req, deliver(in, emit)) })
}

func (in input) Items(ctx context.Context, emit func(sdk.Items) error) error {
	return in.serve(ctx, func(ctx context.Context) error { return sdk.StreamItems(ctx, in.oracle, deliver(in, emit)) })
}

func (in input) Cells(ctx context.Context, emit func(sdk.CellBatch) error) error {
	return in.serve(ctx, func(ctx context.Context) error { return sdk.StreamCells(ctx, in.oracle, deliver(in, emit)) })
}

func (in input) Save(ctx context.Context, w io.Writer) error {
	return in.serve(ctx, func(ctx context.Context) error {
		return sdk.Save(ctx, in.oracle, inputWriter{to: w, watchdog: in.watchdog})
	})
}

type inputWriter struct {
	to       io.Writer
	watchdog *watchdog
}

func (w inputWriter) Write(p []byte) (int, error) {
	defer w.watchdog.owe(-1)()
	return w.to.Write(p)
}

// inputReporter passes notes and progress to the reporter of ctx, which sends them to the plugin.
type inputReporter struct {
	ctx      context.Context
	watchdog *watchdog
}

func (r inputReporter) Note(text string) {
	defer r.watchdog.owe(-1)()
	sdk.Notef(r.ctx, "%s", text)
}

func (r inputReporter) Progress(stage string, done, total int64) {
	defer r.watchdog.owe(-1)()
	sdk.Progress(r.ctx, stage, done, total)
}
