package input

import (
	"context"
	"maps"
	"slices"

	"github.com/geohost/geohost/host/internal/future"
	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/host/internal/plugins"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/rpc/wire"
	"github.com/geohost/geohost/sdk"
)

// Sources reads in the background the data that oracles are built from, and holds it until it is released.
type Sources struct {
	// life bounds the reading, which goes on between calls.
	life     context.Context
	store    *Store
	plugins  *plugins.Set
	clock    *report.Clock
	readings map[plan.Data]*reading
}

// NewSources returns an empty set of sources. All reading stops when life ends.
func NewSources(life context.Context, store *Store, set *plugins.Set, clock *report.Clock) *Sources {
	return &Sources{life: life, store: store, plugins: set, clock: clock, readings: map[plan.Data]*reading{}}
}

// Prefetch starts to read d for an oracle, unless it is being read or has been.
// It leaves data that may turn out to be read in [Sections].
func (s *Sources) Prefetch(d plan.Data) {
	if !mayHaveSections(d) {
		s.start(d, true)
	}
}

// Has reports whether d is being read, or has been read and not released.
func (s *Sources) Has(d plan.Data) bool { return s.readings[d] != nil }

// Release forgets the sources for which unneeded returns true.
func (s *Sources) Release(unneeded func(plan.Data) bool) {
	maps.DeleteFunc(s.readings, func(d plan.Data, _ *reading) bool { return unneeded(d) })
}

// ChooseStreaming decides, for every source that is being read, whether to hold its rows or stream them to a plugin.
// It streams them if these jobs need their values only to build one oracle, which is not open yet and accepts parts.
func (s *Sources) ChooseStreaming(jobs []*plan.Job, isOpen func(*plan.Oracle) bool) {
	var inputs []*plan.Oracle
	for _, j := range jobs {
		inputs = append(inputs, j.Inputs...)
	}
	users := map[plan.Data][]*plan.Oracle{}
	for _, o := range plan.WithInputs(inputs) {
		users[o.Data] = append(users[o.Data], o)
	}
	for d, r := range s.readings {
		needed := plan.GroupColumns(d) != nil || len(s.store.graph.QueryRadiusCols(d)) > 0 || slices.ContainsFunc(plan.WithInputs(inputs), namesColumnsOf(d)) ||
			slices.ContainsFunc(jobs, func(j *plan.Job) bool { return j.ReadsValuesOf(d) })
		r.decide(!needed && len(users[d]) == 1 && !isOpen(users[d][0]) && users[d][0].Plugin.TakesParts())
	}
}

// Get waits for the rows of d. The first time, it checks them and tells the user which columns were chosen.
func (s *Sources) Get(ctx context.Context, d plan.Data) (*Source, error) {
	sdk.Progress(ctx, "read "+d.Name(), 0, 0)
	r := s.start(d, false)
	r.decide(false)
	src, err := r.Wait(ctx)
	if err != nil || src.announced {
		return src, report.Blame(d.Key(), err)
	}
	if plan.HasColumns(d) {
		sdk.Notef(ctx, "%s: %v", describe(d), withNamedAsUsed(src.Layout, d))
		noteAll(ctx, d, src.notes)
		warnAll(ctx, d, src.warnings)
	}
	if !src.wasStreamed() {
		if err := checkDataset(d, src.Dataset()); err != nil {
			return nil, err
		}
	}
	src.announced = true
	return src, nil
}

// Build opens an oracle from its data and the rest of req. It calls allRead once every row has been read,
// which for a streamed file is while the plugin is already taking them.
func (s *Sources) Build(ctx context.Context, o *plan.Oracle, req sdk.OpenRequest, allRead func(read.Layout)) (sdk.Oracle, error) {
	finishReading := func() (*Source, error) {
		src, err := s.Get(ctx, o.Data)
		if err == nil {
			allRead(src.Layout)
		}
		return src, err
	}
	r := s.start(o.Data, true)
	r.decide(false)
	sdk.Progress(ctx, "read "+o.Data.Name(), 0, 0)
	head, streaming := r.nextPart(ctx)
	if !streaming {
		src, err := finishReading()
		if err != nil {
			return nil, err
		}
		req.Data = src.Dataset()
		if o.Plugin.InProcess() {
			req.Data = cloneDataset(req.Data) // An oracle may change its data.
		}
		oracle, err := o.Declared.Open(ctx, req)
		return oracle, report.Blame(o.Key(), err)
	}
	req.Data = sdk.Dataset{Items: head, Metric: r.layout.Metric, Columns: r.layout.Columns}
	// The reader checks every value, so a check of the first part can stand for the whole.
	if err := checkDataset(o.Data, req.Data); err != nil {
		return nil, err
	}
	var readErr error
	rest := wire.Parts{Rows: r.statedRows, Next: func() (sdk.Items, bool, error) {
		part, ok := r.nextPart(ctx)
		if !ok {
			_, readErr = finishReading()
		}
		return part, ok, readErr
	}}
	oracle, err := o.Declared.Open(wire.WithParts(ctx, rest), req)
	if readErr != nil {
		return nil, readErr
	}
	return oracle, report.Blame(o.Key(), err)
}

// start reads d in the background, at most once. copied tells that a plugin will hold a copy, so the rows must fit in memory twice.
func (s *Sources) start(d plan.Data, copied bool) *reading {
	if s.readings[d] != nil {
		return s.readings[d]
	}
	r := &reading{named: d.NamedColumns(), decided: make(chan struct{}), parts: make(chan sdk.Items)}
	s.readings[d] = r
	if !plan.HasColumns(d) {
		r.Future = future.Start(func() (src *Source, err error) {
			src = inlineSource(d.Spec())
			src.Layout.Metric, err = read.OptionsFor(d.Spec()).Space().Resolve(src.Layout.Dim)
			return src, err
		})
		return r
	}
	options, kinds := s.store.sourceOptions(d), kindsToAwait(s.store.graph, s.plugins, d)
	options.Copied, options.Values, options.Keys = copied, r.named, options.By
	r.Future = future.Start(func() (*Source, error) {
		defer s.clock.Start("read " + d.Name())()
		reader, readFor, err := kinds.open(s.life, options)
		if err != nil {
			return nil, err
		}
		defer func() { _ = reader.Close() }()
		rows, count, err := r.readRows(s.life, reader)
		if err != nil {
			return nil, err
		}
		src := &Source{Layout: reader.Layout(), rows: rows, named: r.named, count: count, notes: reader.Notes(), warnings: reader.Warnings()}
		src.Layout.ReadFor = readFor
		src.splitOffKeys(options)
		src.splitOffJobColumns(options, len(d.Spec().Keep))
		return src, nil
	})
	return r
}
