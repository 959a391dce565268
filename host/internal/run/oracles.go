package run

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/geohost/geohost/host/internal/input"
	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/sdk"
)

// Oracles opens each planned oracle at most once, after its inputs, and closes it before them.
type Oracles struct {
	sources *input.Sources
	clock   *report.Clock

	// order holds the open oracles, each after its inputs. Borrowed ones are not among them.
	order []*plan.Oracle
	open  map[*plan.Oracle]sdk.Oracle
	// layouts says how the data of each oracle was read. It outlasts the oracle.
	layouts map[*plan.Oracle]*read.Layout
	// retained holds the oracles that were returned to the host's caller, which stay open until Close.
	retained []*plan.Oracle
	loader   loader
}

// NewOracles returns an empty set, which the caller closes.
func NewOracles(sources *input.Sources, clock *report.Clock) *Oracles {
	return &Oracles{sources: sources, clock: clock, open: map[*plan.Oracle]sdk.Oracle{}, layouts: map[*plan.Oracle]*read.Layout{}}
}

// Get returns an oracle if it is open, and otherwise nil.
func (s *Oracles) Get(o *plan.Oracle) sdk.Oracle {
	if o.Borrowed != nil {
		return o.Borrowed
	}
	return s.open[o]
}

// All returns the oracles that have been opened and not closed, each after its inputs.
func (s *Oracles) All() []*plan.Oracle { return slices.Clone(s.order) }

// HasOpen reports whether the named oracle has been opened and not closed.
func (s *Oracles) HasOpen(name string) bool {
	return slices.ContainsFunc(s.order, func(o *plan.Oracle) bool { return o.Name == name })
}

// Layout says how an oracle's data was read. It is nil unless the oracle has been built from data.
func (s *Oracles) Layout(o *plan.Oracle) *read.Layout { return s.layouts[o] }

// Retain opens an oracle, and keeps it open until [Oracles.Close].
func (s *Oracles) Retain(ctx context.Context, o *plan.Oracle) (sdk.Oracle, error) {
	if d := o.GroupedData(); d != nil {
		return nil, report.Invalid(d.Key()+".by", "only a job can have groups; an oracle that is served, described or held open is one set")
	}
	s.retained = append(s.retained, o)
	return s.openOne(ctx, o)
}

// openInputs opens the inputs of a kind or an op, which messages call user, and checks that they offer what it needs.
func (s *Oracles) openInputs(ctx context.Context, user string, need sdk.Capability, inputs []*plan.Oracle) ([]sdk.Oracle, error) {
	oracles := make([]sdk.Oracle, len(inputs))
	for i, o := range inputs {
		oracle, err := s.openOne(ctx, o)
		if err != nil {
			return nil, err
		}
		if err := o.Require(user, need, sdk.CapabilitiesOf(oracle)); err != nil {
			return nil, err
		}
		oracles[i] = oracle
	}
	return oracles, nil
}

func (s *Oracles) openOne(ctx context.Context, o *plan.Oracle) (opened sdk.Oracle, err error) {
	if opened = s.Get(o); opened != nil {
		return opened, nil
	}
	if o.Saved != nil {
		defer s.clock.Start("load " + o.Name)()
		opened, err = s.loader.load(ctx, o)
	} else {
		opened, err = s.build(ctx, o)
	}
	if err != nil {
		return nil, report.Blame(o.Key(), err)
	}
	oracle, err := inStatedSpace(ctx, o, opened)
	if err != nil {
		_ = closeOracle(opened)
		return nil, err
	}
	s.open[o], s.order = oracle, append(s.order, o)
	return oracle, nil
}

// build opens an oracle from its inputs and its data. The time to build it counts from when those are ready.
func (s *Oracles) build(ctx context.Context, o *plan.Oracle) (sdk.Oracle, error) {
	inputs, err := s.openInputs(ctx, o.Kind, o.Declared.Inputs.Need, o.Inputs)
	if err != nil {
		return nil, report.Blame(o.Key()+".from", err)
	}
	stopClock := func() {}
	defer func() { stopClock() }()
	startClock := func() {
		stopClock = s.clock.Start("build " + o.Name)
		sdk.Progress(ctx, "build "+o.Name, 0, 0)
	}
	req := sdk.OpenRequest{Inputs: inputs}
	if req.Params, err = s.sources.WithColumns(ctx, o.Declared.Params, o.Params, false, o.Described(), s.Get(o.Described())); err != nil {
		return nil, err
	}
	if o.GroupedData() != nil {
		var src *input.Source
		if o.Data != nil {
			if src, err = s.sources.Get(ctx, o.Data); err != nil {
				return nil, err
			}
			layout := src.Layout
			s.layouts[o] = &layout
		}
		startClock()
		return openFamily(ctx, o, req, src)
	}
	if o.Data == nil {
		startClock()
		return o.Declared.Open(ctx, req)
	}
	return s.sources.Build(ctx, o, req, func(layout read.Layout) {
		s.layouts[o] = &layout
		startClock()
	})
}

// closeUnused closes every oracle but those that are needed or retained, and their inputs.
func (s *Oracles) closeUnused(needed []*plan.Oracle) error {
	spared := plan.WithInputs(slices.Concat(s.retained, needed))
	var errs []error
	for _, o := range slices.Backward(s.order) {
		if !slices.Contains(spared, o) {
			errs = append(errs, closeOracle(s.open[o]))
			delete(s.open, o)
		}
	}
	s.order = slices.DeleteFunc(s.order, func(o *plan.Oracle) bool { return !slices.Contains(spared, o) })
	return errors.Join(errs...)
}

// Close closes every oracle. It then calls stopPlugins, and only afterwards frees the saved files that plugins had mapped.
func (s *Oracles) Close(stopPlugins func() error) error {
	s.retained = nil
	return errors.Join(s.closeUnused(nil), stopPlugins(), s.loader.close())
}

func closeOracle(oracle sdk.Oracle) error {
	if closer, ok := oracle.(io.Closer); ok {
		return closer.Close()
	}
	return nil
}
