package input

import (
	"context"
	"errors"
	"io"
	"runtime"
	"slices"
	"strings"

	"github.com/geohost/geohost/host/internal/future"
	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/sdk"
)

// Queries is a job's stream of query points.
type Queries struct {
	// Total is their number, or 0 if that is unknown.
	Total int64
	// Each visits windows of exactly [sdk.Window] rows, then the rest; an oracle's own rows may come
	// in larger ones. If there are no rows it visits one empty window, so that the output has its header.
	Each func(ctx context.Context, visit func(Window) error) error
}

// heldQueries returns rows that are in memory.
func heldQueries(src *Source) Queries {
	points := src.rows.Points
	each := func(_ context.Context, visit func(Window) error) error {
		return tables.InPieces(points.Len(), sdk.Window(points.Dim), func(from, to int) error {
			w := src.window(from, to)
			w.Points = points.Slice(from, to)
			return visit(w)
		})
	}
	return Queries{Total: int64(points.Len()), Each: each}
}

// itemQueries returns the items that an oracle lists.
func itemQueries(oracle sdk.Oracle) Queries {
	info := oracle.Info()
	each := func(ctx context.Context, visit func(Window) error) error {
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
	return Queries{Total: info.Size, Each: each}
}

// appendWeights appends the weights of some of a chunk's items. A chunk leaves them out if all are 1.
func appendWeights(weights []float64, items sdk.Items, from, to int) []float64 {
	if items.Weights == nil {
		return append(weights, slices.Repeat([]float64{1}, to-from)...)
	}
	return append(weights, items.Weights[from:to]...)
}

// fileQueries returns the rows of d. It reads one window ahead of the one being answered, and no further.
func fileQueries(d plan.Data, options read.Options) Queries {
	options.Values = d.NamedColumns()
	each := func(ctx context.Context, visit func(Window) error) error {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		reader, err := future.Start(func() (*read.Reader, error) { return read.Open(ctx, options) }).Wait(ctx)
		if err != nil {
			return report.Blame(d.Key(), err)
		}
		layout := reader.Layout()
		if options.Like != nil && needsLayoutNote(layout, options.Like) {
			sdk.Notef(ctx, "%s: %v", describe(d), withNamedAsUsed(layout, d))
		}
		warnAll(ctx, d, reader.Warnings())
		readWindow := func() (read.Batch, error) { return reader.Next(sdk.Window(layout.Dim)) }
		next := future.Start(readWindow)
		defer func() { // A read may be under way, and may block for good.
			go func() { <-next.Done(); _ = reader.Close() }()
		}()
		for first := true; ; first = false {
			batch, err := next.Wait(ctx)
			if errors.Is(err, io.EOF) {
				noteAll(ctx, d, reader.Notes())
			}
			switch {
			case errors.Is(err, io.EOF) && first:
				return visit(emptyWindow(layout.Dim, layout.Keep))
			case errors.Is(err, io.EOF):
				return nil
			case err != nil:
				return report.Blame(d.Key(), err)
			}
			if batch.Len() == sdk.Window(layout.Dim) {
				// The last window and its answers are tens of megabytes. At its own pace,
				// the garbage collector frees them only after the next are allocated.
				runtime.GC()
			}
			next = future.Start(readWindow)
			if err := visit(Window{Batch: batch, KeptNames: layout.Keep}); err != nil {
				return err
			}
		}
	}
	return Queries{Each: each}
}

// needsLayoutNote reports whether the user should be told which columns of a file of queries were chosen:
// they differ from the source's, are converted, leave out a height, or include weights.
func needsLayoutNote(queries read.Layout, source *read.Layout) bool {
	leavesHeight := slices.ContainsFunc(queries.Unused, func(column string) bool { return strings.EqualFold(column, "z") })
	return !slices.Equal(queries.Columns, source.Columns) || queries.EarthCentred() || leavesHeight || queries.WeightCol != ""
}
