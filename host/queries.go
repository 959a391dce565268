package host

import (
	"context"
	"errors"
	"io"
	"runtime"
	"slices"
	"strings"

	"github.com/geohost/geohost/host/internal/future"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/sdk"
)

// window is a run of queries that may share work. Its Radii are those to search within.
type window struct {
	read.Batch
	// keep names the columns of Kept.
	keep []string
	// own, unless nil, names the queries among the oracle's items, and Points is empty.
	own *sdk.OwnRows
}

// Len returns the number of queries.
func (w window) Len() int {
	if w.own != nil {
		return w.own.To - w.own.From
	}
	return w.Batch.Len()
}

// queries returns the window as an oracle takes it.
func (w window) queries(excludeSelf bool) sdk.Queries {
	switch {
	case w.own != nil:
		return sdk.Queries{Own: &sdk.OwnRows{From: w.own.From, To: w.own.To, ExcludeSelf: excludeSelf}}
	case excludeSelf:
		return sdk.Queries{Points: w.Points, Exclude: w.rowNumbers()}
	}
	return sdk.Queries{Points: w.Points}
}

func emptyWindow(dim int, keep []string) window {
	return window{Batch: read.Batch{Items: sdk.Items{Points: sdk.Points{Dim: dim}}}, keep: keep}
}

// queries is a job's stream of query points.
type queries struct {
	// total is their number, or 0 if that is unknown.
	total int64
	// each visits windows of exactly [sdk.Window] rows, then the rest; own rows
	// may come in larger ones. If there are no rows it visits one empty window,
	// so that the output has its header.
	each func(ctx context.Context, visit func(window) error) error
}

// planQueries settles whose rows the queries are.
func (j *job) planQueries() error {
	key := j.key + ".queries"
	if !j.op.Queries {
		if j.spec.Queries != "" && !j.op.optionalPoints {
			return report.Invalid(key, "%s takes no queries", j.spec.Op)
		}
		return nil
	}
	if len(j.inputs) > 0 {
		first := j.inputs[0]
		origin := first.origin()
		switch {
		case origin.spec.Data != "" && !origin.holdsPoints(): // Its rows are no queries.
		case origin.spec.Data != "" && (j.spec.Queries == "" || j.spec.Queries == origin.spec.Data):
			j.own = origin
		case j.spec.Queries == "" && origin.offer.Capabilities.Has(sdk.CanItems):
			j.own = origin
		case j.spec.Queries == "" && first.offer.Capabilities.Has(sdk.CanItems):
			j.own = first
		}
	}
	switch {
	case j.own == nil && j.spec.Queries == "":
		return report.Invalid(key, "required, as there are no rows to use as queries")
	case j.excludeSelf && len(j.inputs) > 0 && j.inputs[0].offer.FixedRanks && !j.inputs[0].offer.Capabilities.Has(sdk.CanItems):
		return report.Invalid(j.key+".with."+excludeSelf.Name, "%s keeps no rows, so it cannot leave one out; build it for k+1 instead", j.inputs[0].spec.Kind)
	case j.own == nil && j.excludeSelf:
		return report.Invalid(j.key+".with."+excludeSelf.Name, "goes by row, so it needs the source's own rows as the queries, not separate ones")
	}
	return nil
}

// queryData returns the entry of the pipeline's data that holds the job's queries, or "" if they are an oracle's items.
func (j *job) queryData() string {
	if j.own != nil {
		return j.own.spec.Data
	}
	return j.spec.Queries
}

func (h *Host) queriesFor(ctx context.Context, j *job) (queries, error) {
	switch spec := h.pipeline.Data[j.spec.Queries]; {
	case j.own != nil && j.own.spec.Data != "":
		return h.ownQueries(ctx, j)
	case j.asksOwnRows() && sdk.CapabilitiesOf(j.own.oracle).Has(sdk.CanOwnRows):
		return j.ownRowQueries(ctx, new(source))
	case j.own != nil:
		return itemQueries(j.own.oracle), nil
	case spec.Path != "":
		return fileQueries(j.spec.Queries, h.queryOptions(j, j.spec.Queries)), nil
	default:
		src := inlineSource(spec)
		if err := checkColumnLengths(src.rows.Items); err != nil {
			return queries{}, report.Blame("data."+j.spec.Queries, err)
		}
		if len(j.oracles) == 0 {
			return heldQueries(src), nil
		}
		for _, warning := range j.queryLayout().DoubtBarePoints() {
			sdk.Notef(ctx, "%s%s", WarningPrefix, warning)
		}
		if j.queryLayout().EarthCentred() {
			var err error
			if src.rows.Points, err = read.EarthCentred(src.rows.Points); err != nil {
				return queries{}, report.Blame("data."+j.spec.Queries+".points", err)
			}
		}
		if lengths := j.queryLayout().Lengths; lengths.ScalesHeights() {
			src.rows.Points.Coords = slices.Clone(src.rows.Points.Coords)
			lengths.ScaleHeights(src.rows.Points)
		}
		// A field request holds nothing but queries, so this checks only the points.
		err := sdk.FieldRequest{Queries: sdk.Queries{Points: src.rows.Points}}.Check(j.oracles[0].Info())
		return heldQueries(src), report.Blame("data."+j.spec.Queries+".points", err)
	}
}

// queryOptions says how to read the named data as a job's queries, with the weights and radii that the job needs.
func (h *Host) queryOptions(j *job, name string) read.Options {
	options := h.readOptions(h.pipeline.Data[name])
	options.Like = j.queryLayout()
	if options.Like == nil {
		return options
	}
	options.RadiusCol, options.RadiiOfQueries = j.radiusCol(), true
	options.WeighQueries = j.op.weighsQueries
	return options
}

// queryLayout returns the layout that a query file's columns are matched against, or nil.
func (j *job) queryLayout() *read.Layout {
	if len(j.inputs) == 0 {
		return nil
	}
	info := j.oracles[0].Info()
	if origin := j.inputs[0].origin(); origin.holdsPoints() && origin.layout != nil && origin.layout.Dim == info.Dim {
		return origin.layout
	}
	return &read.Layout{Columns: info.Columns, Dim: info.Dim, Metric: info.Metric}
}

// checkColumnLengths refuses queries whose weights or row numbers are not one for each point.
func checkColumnLengths(items sdk.Items) error {
	n := items.Points.Len()
	if items.Weights != nil && len(items.Weights) != n || items.Rows != nil && len(items.Rows) != n {
		return sdk.Errorf(sdk.ErrInvalid, "%d points have %d weights and %d rows", n, len(items.Weights), len(items.Rows))
	}
	return nil
}

func heldQueries(src *source) queries {
	points := src.rows.Points
	each := func(_ context.Context, visit func(window) error) error {
		return tables.InPieces(points.Len(), sdk.Window(points.Dim), func(from, to int) error {
			w := src.window(from, to)
			w.Points = points.Slice(from, to)
			return visit(w)
		})
	}
	return queries{total: int64(points.Len()), each: each}
}

// window returns all that is held of some rows but their coordinates.
func (s *source) window(from, to int) window {
	w := window{keep: s.layout.Keep}
	w.First = s.rows.First + int64(from)
	if s.rows.Rows != nil {
		w.Rows = s.rows.Rows[from:to]
	}
	if s.queryRadii != nil {
		w.Radii = s.queryRadii[from:to]
	}
	if s.rows.Weights != nil {
		w.Weights = s.rows.Weights[from:to]
	}
	for _, column := range s.rows.Kept {
		w.Kept = append(w.Kept, column[from:to])
	}
	return w
}

func itemQueries(oracle sdk.Oracle) queries {
	info := oracle.Info()
	each := func(ctx context.Context, visit func(window) error) error {
		size := sdk.Window(info.Dim)
		w := emptyWindow(info.Dim, nil)
		err := sdk.StreamItems(ctx, oracle, func(items sdk.Items) error {
			for from := 0; from < items.Len(); {
				if len(w.Rows) == size {
					if err := visit(w); err != nil {
						return err
					}
					w.Rows, w.Points.Coords, w.Weights = w.Rows[:0], w.Points.Coords[:0], w.Weights[:0]
				}
				to := min(items.Len(), from+size-len(w.Rows))
				w.Rows = append(w.Rows, items.Rows[from:to]...)
				w.Points.Coords = append(w.Points.Coords, items.Points.Slice(from, to).Coords...)
				if info.Weighted {
					w.Weights = appendWeights(w.Weights, items, from, to)
				}
				from = to
			}
			return nil
		})
		if err != nil {
			return err
		}
		return visit(w)
	}
	return queries{total: info.Size, each: each}
}

// appendWeights appends the weights of some of a chunk's items. A chunk leaves them out if all are 1.
func appendWeights(weights []float64, items sdk.Items, from, to int) []float64 {
	if items.Weights == nil {
		return append(weights, slices.Repeat([]float64{1}, to-from)...)
	}
	return append(weights, items.Weights[from:to]...)
}

func isHeight(column string) bool { return strings.EqualFold(column, "z") }

// fileQueries reads one window ahead of the one being answered, and no further.
func fileQueries(name string, options read.Options) queries {
	key, like := "data."+name, options.Like
	each := func(ctx context.Context, visit func(window) error) error {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		reader, err := future.Start(func() (*read.Reader, error) { return read.Open(ctx, options) }).Wait(ctx)
		if err != nil {
			return report.Blame(key, err)
		}
		layout := reader.Layout()
		if like != nil && (!slices.Equal(layout.Columns, like.Columns) || layout.EarthCentred() || slices.ContainsFunc(layout.Unused, isHeight) || layout.WeightCol != "") {
			sdk.Notef(ctx, "%s: %v", describePath(options.Path), layout)
		}
		warnAll(ctx, options.Path, reader.Warnings())
		readWindow := func() (read.Batch, error) { return reader.Next(sdk.Window(layout.Dim)) }
		next := future.Start(readWindow)
		defer func() { // A read may be under way, and may block for good.
			go func() { <-next.Done(); _ = reader.Close() }()
		}()
		for first := true; ; first = false {
			batch, err := next.Wait(ctx)
			if errors.Is(err, io.EOF) {
				noteAll(ctx, options.Path, reader.Notes())
			}
			switch {
			case errors.Is(err, io.EOF) && first:
				return visit(emptyWindow(layout.Dim, layout.Keep))
			case errors.Is(err, io.EOF):
				return nil
			case err != nil:
				return report.Blame(key, err)
			}
			if batch.Len() == sdk.Window(layout.Dim) {
				// The last window and its answers are tens of megabytes. At its own
				// pace, the collector frees them only after the next are allocated.
				runtime.GC()
			}
			next = future.Start(readWindow)
			if err := visit(window{Batch: batch, keep: layout.Keep}); err != nil {
				return err
			}
		}
	}
	return queries{each: each}
}

// rowNumbers returns the row of every query.
func (w window) rowNumbers() []int64 {
	if w.Rows != nil {
		return w.Rows
	}
	rows := make([]int64, w.Len())
	for i := range rows {
		rows[i] = w.First + int64(i)
	}
	return rows
}

// queriesPerRequest returns how many of a window's queries one request may hold, with so many answers to each.
// A request has no more answers than the window has queries, or than maxAnswers if that is more.
func queriesPerRequest(window sdk.Queries, answersEach int) int {
	return max(max(maxAnswers, window.Len())/answersEach, 1)
}
