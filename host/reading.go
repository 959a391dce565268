package host

import (
	"context"
	"slices"

	"github.com/geohost/geohost/host/internal/future"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/rpc/wire"
	"github.com/geohost/geohost/sdk"
)

// reading is a source that is being read in the background. That starts before the jobs are planned,
// so the reading of a large file pauses after its head, until it is told whether to hold the rows or to stream them.
type reading struct {
	*future.Future[*source]
	// decided is closed once streamed is final.
	decided  chan struct{}
	streamed bool
	// parts delivers the rows of a large file that is streamed. layout and statedRows are set before the first.
	parts      chan sdk.Items
	layout     read.Layout
	statedRows int64
}

// decide tells whether to stream a large file. Only the first call counts.
func (r *reading) decide(streamed bool) {
	select {
	case <-r.decided:
	default:
		r.streamed = streamed
		close(r.decided)
	}
}

// readRows returns a source's rows and their count. Of rows that it streams, it returns only the numbers and the kept text.
func (r *reading) readRows(ctx context.Context, reader *read.Reader) (rows read.Batch, count int, err error) {
	rows, more, err := reader.Head()
	if !more {
		return rows, rows.Len(), err
	}
	select {
	case <-r.decided:
	case <-ctx.Done():
		return read.Batch{}, 0, ctx.Err()
	}
	if !r.streamed {
		rows, err = reader.Rest(rows)
		return rows, rows.Len(), err
	}
	r.layout, r.statedRows = reader.Layout(), reader.StatedRows()
	rows, err = reader.Stream(rows, func(part sdk.Items) error {
		count += part.Len()
		select {
		case r.parts <- part:
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	})
	return rows, count, err
}

// nextPart returns the next part, which is valid until the call after. It returns false once the reading or ctx has ended.
func (r *reading) nextPart(ctx context.Context) (sdk.Items, bool) {
	select {
	case part := <-r.parts:
		return part, true
	case <-r.Done():
	case <-ctx.Done():
	}
	return sdk.Items{}, false
}

// planReading decides, for every source that is being read, whether the host will hold its rows.
func (h *Host) planReading(ctx context.Context, jobs []*job) {
	users := map[string][]*oracleNode{}
	var inputs []*oracleNode
	for _, j := range jobs {
		inputs = append(inputs, j.inputs...)
	}
	for _, node := range withInputs(inputs) {
		users[node.spec.Data] = append(users[node.spec.Data], node)
	}
	for name, r := range h.sources {
		needed := len(h.ownRadiusCols(name)) > 0 || slices.ContainsFunc(jobs, func(j *job) bool { return j.readsRowsOf(name) })
		r.decide(!needed && len(users[name]) == 1 && h.takesParts(ctx, users[name][0]))
	}
}

// readsRowsOf reports whether the host needs the values of the named source for a job: as queries, or to check answers against.
func (j *job) readsRowsOf(data string) bool {
	if j.spec.Verify > 0 || j.spec.Op == "verify" {
		return true
	}
	return j.own != nil && j.own.spec.Data == data && j.needsCoordinates()
}

// takesParts reports whether an oracle has yet to be opened, by a plugin that can be sent its data in parts.
func (h *Host) takesParts(ctx context.Context, node *oracleNode) bool {
	plugin, err := h.startPlugin(pluginOf(node.spec.Kind)).Wait(ctx)
	return err == nil && node.oracle == nil && plugin.process != nil && plugin.process.TakesParts()
}

// openFromData opens an oracle from its source, and calls build when all the rows have been read.
func (h *Host) openFromData(ctx context.Context, node *oracleNode, req sdk.OpenRequest, build func()) (sdk.Oracle, error) {
	name, key := node.spec.Data, "oracles."+node.name
	finishReading := func() (*source, error) {
		src, err := h.source(ctx, name)
		if err != nil {
			return nil, err
		}
		layout := src.layout // A copy, so that the node does not keep the rows alive.
		node.layout = &layout
		build()
		return src, nil
	}
	r := h.startReading(name, true)
	r.decide(false)
	sdk.Progress(ctx, "read "+name, 0, 0)
	head, streaming := r.nextPart(ctx)
	if !streaming {
		src, err := finishReading()
		if err != nil {
			return nil, err
		}
		req.Data = src.dataset(node.inProcess)
		oracle, err := node.kind.Open(ctx, req)
		return oracle, report.Blame(key, err)
	}
	req.Data = sdk.Dataset{Items: head, Metric: r.layout.Metric, Columns: r.layout.Columns}
	// The reader has checked every value, so the head can stand for the whole.
	if err := h.checkData(name, req.Data); err != nil {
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
	oracle, err := node.kind.Open(wire.WithParts(ctx, rest), req)
	if readErr != nil {
		return nil, readErr
	}
	return oracle, report.Blame(key, err)
}
