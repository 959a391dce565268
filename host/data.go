package host

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host/internal/future"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// source is an entry of the pipeline's data that has been read.
type source struct {
	layout read.Layout
	// rows holds only the numbers and the kept text of rows that were streamed to their plugin. count is right either way.
	rows  read.Batch
	count int
	// asNeighbor holds the columns that are copied where these rows are the neighbours.
	asNeighbor rowText
	notes      []setting.Message
	warnings   []setting.Message
	announced  bool
	// queryRadii holds the column queryRadiusCol, for jobs that take a radius from each of these rows.
	queryRadiusCol string
	queryRadii     []float64
}

// loadSource starts to read the named data for an oracle, which will hold a copy of it.
func (h *Host) loadSource(name string) { h.startReading(name, true) }

// startReading reads the named data in the background, at most once.
func (h *Host) startReading(name string, copied bool) *reading {
	if h.sources[name] == nil {
		spec, open := h.pipeline.Data[name], h.opener(name)
		options := h.withOwnRadii(name, h.readOptions(spec))
		options.Keep, options.Copied = slices.Concat(spec.Keep, spec.KeepNeighbor), copied
		r := &reading{decided: make(chan struct{}), parts: make(chan sdk.Items)}
		h.sources[name] = r
		r.Future = future.Start(func() (*source, error) {
			if spec.Path == "" {
				src := inlineSource(spec)
				var err error
				src.layout.Metric, err = spaceOf(spec).Resolve(src.layout.Dim)
				return src, err
			}
			defer h.clock.Start("read " + name)()
			reader, readFor, err := open(options)
			if err != nil {
				return nil, err
			}
			defer func() { _ = reader.Close() }()
			rows, count, err := r.readRows(h.life, reader)
			if err != nil {
				return nil, err
			}
			src := &source{layout: reader.Layout(), rows: rows, count: count, notes: reader.Notes(), warnings: reader.Warnings()}
			src.layout.ReadFor = readFor
			src.setQueryRadiiAside(options)
			own := len(spec.Keep)
			src.asNeighbor = rowText{rows: rows.Rows, count: count, names: src.layout.Keep[own:], columns: rows.Kept[own:]}
			src.layout.Keep, src.rows.Kept = src.layout.Keep[:own], rows.Kept[:own]
			return src, nil
		})
	}
	return h.sources[name]
}

// source waits for the named data. The first time, it checks the rows and tells
// the user which columns were chosen.
func (h *Host) source(ctx context.Context, name string) (*source, error) {
	sdk.Progress(ctx, "read "+name, 0, 0)
	r := h.startReading(name, false)
	r.decide(false)
	src, err := r.Wait(ctx)
	if err != nil || src.announced {
		return src, report.Blame("data."+name, err)
	}
	spec := h.pipeline.Data[name]
	if spec.Path != "" {
		sdk.Notef(ctx, "%s: %v", describePath(spec.Path), src.layout)
		noteAll(ctx, spec.Path, src.notes)
		warnAll(ctx, spec.Path, src.warnings)
	}
	if !src.wasStreamed() {
		if err := h.checkData(name, src.dataset(false)); err != nil {
			return nil, err
		}
	}
	src.announced = true
	return src, nil
}

// checkData checks rows of the named data.
func (h *Host) checkData(name string, data sdk.Dataset) error {
	if err := data.Check(); err != nil {
		label := cmp.Or(describePath(h.pipeline.Data[name].Path), name)
		return report.Blame("data."+name, fmt.Errorf("%s: %w", label, err))
	}
	return nil
}

// wasStreamed reports whether the rows' values went to their plugin without being held.
func (s *source) wasStreamed() bool { return s.rows.Points.Len() < s.count }

func (h *Host) readOptions(spec config.Data) read.Options {
	options := read.OptionsFor(spec)
	options.Stdin, options.Replay = h.options.Stdin, h.replayOf(spec)
	if r := h.results[spec.Job]; r != nil {
		options.Table = &r.table
		options.WeightCol, options.RadiusCol = cmp.Or(spec.WeightCol, r.table.WeightCol), cmp.Or(spec.RadiusCol, r.table.RadiusCol)
	}
	return options
}

func noteAll(ctx context.Context, path string, notes []setting.Message) {
	for _, note := range notes {
		sdk.Notef(ctx, "%s: %s", describePath(path), note)
	}
}

// warnAll tells why an answer may be to the wrong question.
func warnAll(ctx context.Context, path string, warnings []setting.Message) {
	for _, warning := range warnings {
		sdk.Notef(ctx, "%s%s: %s", WarningPrefix, describePath(path), warning)
	}
}

// kept returns the columns that are copied where a result is about one of these rows.
func (s *source) kept() rowText {
	return rowText{rows: s.rows.Rows, count: s.count, names: s.layout.Keep, columns: s.rows.Kept}
}

// inlineSource returns points that are given in place, without a metric, as queries need none.
func inlineSource(spec config.Data) *source {
	items := spec.Items
	if items == nil {
		items = &sdk.Items{Points: sdk.Points{Dim: len(spec.Points[0]), Coords: slices.Concat(spec.Points...)}}
	}
	src := &source{rows: read.Batch{Items: *items}, count: items.Points.Len()}
	src.layout.Dim = items.Points.Dim
	if len(spec.Cols) > 0 {
		src.layout.Columns = spec.Cols
	}
	return src
}

// dataset returns the rows for opening an oracle. An oracle may change its data,
// so one in this process needs a private copy.
func (s *source) dataset(private bool) sdk.Dataset {
	data := sdk.Dataset{Items: s.rows.Items, Metric: s.layout.Metric, Columns: s.layout.Columns}
	if private {
		data.Rows, data.Points.Coords = slices.Clone(data.Rows), slices.Clone(data.Points.Coords)
		data.Radii, data.Weights = slices.Clone(data.Radii), slices.Clone(data.Weights)
		data.Columns = slices.Clone(data.Columns)
	}
	return data
}

func describePath(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}
