package input

import (
	"context"
	"runtime"

	"github.com/geohost/geohost/host/internal/ops"
	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/sdk"
)

// The own rows of a large set are queried in a fixed number of windows. A window is then a fixed fraction of the set, so
// its queries lie equally close together whatever the set's size and order. The number bounds memory: the oracle and the
// host both hold a window's answers, which for exact k-th distances take 32 bytes a query, or 8 for each row of the set.
// A plugin's algorithm adds a process and takes about four times the bytes, so it gets four times the windows.
const (
	ownWindows             = 4
	ownWindowsOfAlgorithms = 16
)

// ownQueries returns the rows of the job's own oracle, in the cheapest form that will serve.
func ownQueries(ctx context.Context, j *Job, sources *Sources) (Queries, error) {
	// An oracle may turn out to offer less than its kind declared.
	takesRanges := sdk.CapabilitiesOf(j.Owner).Has(sdk.CanOwnRows)
	d := j.Own.Data
	if d == nil && j.AsksOwnRows() && takesRanges {
		return rangeQueries(ctx, j, new(Source))
	}
	if d == nil {
		return itemQueries(j.Owner), nil
	}
	src, err := sources.Get(ctx, d)
	if err != nil {
		return Queries{}, err
	}
	if j.RadiusCol != "" && j.RadiusCol != src.queryRadiusCol {
		return rereadQueries(j, d)
	}
	if !j.AsksOwnRows() || !takesRanges && !src.wasStreamed() {
		return heldQueries(src), nil
	}
	if in := j.Owner.Info(); int64(src.count) != in.Size {
		return Queries{}, report.Invalid(j.Key+".oracle", "%s is at fault: it offers %v, but holds %d of %d rows", in.Kind, sdk.CanOwnRows, in.Size, src.count)
	}
	return rangeQueries(ctx, j, src)
}

// rereadQueries reads a source again, for a column of radii that was not read with its rows.
func rereadQueries(j *Job, d plan.Data) (Queries, error) {
	options := j.queryOptions(d)
	if options.Path == "-" {
		return Queries{}, report.Invalid(j.Key+".with."+ops.RadiusColumn, "a second column of radii takes a second reading, which standard input cannot give")
	}
	j.Store.dropQueryRadii(d, &options)
	return j.fileQueries(d, options), nil
}

// rangeQueries returns all of the oracle's items as ranges. src is what the host holds of them, and may be empty.
func rangeQueries(ctx context.Context, j *Job, src *Source) (Queries, error) {
	if err := src.completeFrom(ctx, j.Owner, j.WeighsQueries()); err != nil {
		return Queries{}, report.Blame(j.Key+".oracle", err)
	}
	in, windows := j.Owner.Info(), ownWindows
	switch {
	case ops.Is[ops.Algorithm](j.Op):
		windows = ownWindowsOfAlgorithms
	case ops.Is[ops.Pairs](j.Op):
		windows = 1 // Its answers do not grow with the queries, and an index that is asked for all its rows finds each pair once.
	}
	count := int(in.Size)
	size := max(sdk.Window(in.Dim), (count+windows-1)/windows)
	each := func(_ context.Context, visit func(Window) error) error {
		return tables.InPieces(count, size, func(from, to int) error {
			if from > 0 {
				runtime.GC() // At its own pace, the garbage collector would let several windows' answers pile up.
			}
			w := src.window(from, to)
			w.own = &sdk.OwnRows{From: from, To: to}
			return visit(w)
		})
	}
	return Queries{Total: in.Size, Each: each}, nil
}

// completeFrom fetches from an oracle's items the row numbers that the source lacks, and the weights if those are wanted.
func (s *Source) completeFrom(ctx context.Context, oracle sdk.Oracle, wantWeights bool) error {
	in := oracle.Info()
	lacksRows := s.count == 0 && in.RowSpan > in.Size
	lacksWeights := s.rows.Weights == nil && in.Weighted && wantWeights
	if !lacksRows && !lacksWeights {
		return nil
	}
	return sdk.StreamItems(ctx, oracle, func(items sdk.Items) error {
		if lacksRows {
			s.rows.Rows = append(s.rows.Rows, items.Rows...)
		}
		if lacksWeights {
			s.rows.Weights = appendWeights(s.rows.Weights, items, 0, items.Len())
		}
		return nil
	})
}
