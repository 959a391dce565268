package host

import (
	"context"
	"runtime"

	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/sdk"
)

// A window of own rows is a fixed share of a large set, so that its queries lie as close together whatever
// the set's size and order. Its answers are held by both the oracle and the host, which for exact k-th distances
// is 32 bytes a query, and so 8 a row. A plugin's algorithm adds a process, and about four times the bytes.
const (
	ownWindows          = 4
	ownWindowsOfPlugins = 16
)

// asksOwnRows reports whether a planned job names its oracle's rows as the queries, instead of sending their points.
// A job that is verified against other data must send them, as the scan would take that data's rows.
func (j *job) asksOwnRows() bool {
	return j.op.OwnRows && len(j.inputs) == 1 && j.own == j.inputs[0] && j.own.offer.Capabilities.Has(sdk.CanOwnRows) &&
		j.spec.Against == ""
}

// needsCoordinates reports whether a planned job may read a source's coordinates once its oracles are open.
func (j *job) needsCoordinates() bool { return !j.asksOwnRows() || j.spec.Verify > 0 }

// sourceQueries returns the rows that the job's oracle was opened from.
func (j *job) sourceQueries(ctx context.Context, src *source) (queries, error) {
	// An oracle may turn out to offer less than its kind declared.
	if !j.asksOwnRows() || !src.wasStreamed() && !sdk.CapabilitiesOf(j.own.oracle).Has(sdk.CanOwnRows) {
		return heldQueries(src), nil
	}
	if in := j.own.oracle.Info(); int64(src.count) != in.Size {
		return queries{}, report.Invalid(j.key+".oracle", "%s is at fault: it offers %v, but holds %d of %d rows", in.Kind, sdk.CanOwnRows, in.Size, src.count)
	}
	return j.ownRowQueries(ctx, src)
}

// completeRows gives src the row numbers and the weights that the job needs and it lacks, from the oracle's items.
func (j *job) completeRows(ctx context.Context, src *source) error {
	in := j.own.oracle.Info()
	lacksRows := src.count == 0 && in.RowSpan > in.Size
	lacksWeights := src.rows.Weights == nil && in.Weighted && j.op.weighsQueries
	if !lacksRows && !lacksWeights {
		return nil
	}
	return sdk.StreamItems(ctx, j.own.oracle, func(items sdk.Items) error {
		if lacksRows {
			src.rows.Rows = append(src.rows.Rows, items.Rows...)
		}
		if lacksWeights {
			src.rows.Weights = appendWeights(src.rows.Weights, items, 0, items.Len())
		}
		return nil
	})
}

// ownRowQueries names all of the oracle's items. src is what the host holds of them, and may be empty.
func (j *job) ownRowQueries(ctx context.Context, src *source) (queries, error) {
	if err := j.completeRows(ctx, src); err != nil {
		return queries{}, report.Blame(j.key+".oracle", err)
	}
	in, windows := j.own.oracle.Info(), ownWindows
	if pluginOf(j.spec.Op) != j.spec.Op {
		windows = ownWindowsOfPlugins
	}
	count := int(in.Size)
	size := max(sdk.Window(in.Dim), (count+windows-1)/windows)
	each := func(_ context.Context, visit func(window) error) error {
		return tables.InPieces(count, size, func(from, to int) error {
			if from > 0 {
				runtime.GC() // At its own pace, the collector would let several windows' answers pile up.
			}
			w := src.window(from, to)
			w.own = &sdk.OwnRows{From: from, To: to}
			return visit(w)
		})
	}
	return queries{total: in.Size, each: each}, nil
}
