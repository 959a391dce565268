package host

import (
	"context"
	"slices"
	"sync"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/write"
	"github.com/geohost/geohost/sdk"
)

// replays holds a [read.Replay] for each path that has been read.
type replays struct{ byPath sync.Map }

// replayOf returns what the readers of some data's file share. That includes its bytes if a job may write its rows.
func (h *Host) replayOf(data config.Data) *read.Replay {
	rereads := slices.ContainsFunc(h.pipeline.Jobs, func(spec config.Job) bool { return (&job{spec: spec}).writesRows() })
	replay, _ := h.replays.byPath.LoadOrStore(data.Path, &read.Replay{Bytes: rereads})
	return replay.(*read.Replay)
}

func (r *replays) close() {
	for _, replay := range r.byPath.Range {
		replay.(*read.Replay).Close()
	}
	r.byPath.Clear()
}

// keptColumn says where a column of a job's tables was copied from. It is zero for one of the op's own.
type keptColumn struct {
	// via is the column that holds the numbers of the rows.
	via  string
	sort decode.Type
	// added tells that it is no column of the rows, but names their files.
	added bool
}

// keptColumns describes each column of a job's table. The kept ones come last: by query, by neighbour, and by id.
func (h *Host) keptColumns(j *job, table sdk.Table) []keptColumn {
	var kept []keptColumn
	add := func(via string, data config.Data, columns []string) {
		at := slices.IndexFunc(table, func(column sdk.Column) bool { return column.Name == via })
		if at < 0 || len(columns) == 0 {
			return
		}
		if _, isInts := table[at].Cells.(sdk.Ints); !isInts {
			return
		}
		options := h.readOptions(data)
		for _, column := range columns {
			kept = append(kept, keptColumn{via, options.TypeOf(column), options.NamesFiles(column)})
		}
	}
	if j.op.Queries && j.op.summarize == nil {
		queries := h.pipeline.Data[j.queryData()]
		add(queryColumn, queries, queries.Keep)
	}
	if len(j.inputs) > 0 {
		source := h.pipeline.Data[j.inputs[0].origin().spec.Data]
		add("neighbor", source, j.neighbors.names)
		add(idColumn, source, j.kept.names)
	}
	own := len(table) - len(kept)
	if own < 1 {
		return make([]keptColumn, len(table))
	}
	return append(make([]keptColumn, own), kept...)
}

// withKeptTypes returns a job's table in which kept text has the type that its file gave it.
func (h *Host) withKeptTypes(j *job, table sdk.Table) sdk.Table {
	typed := slices.Clone(table)
	for i, kept := range h.keptColumns(j, table) {
		if text, ok := table[i].Cells.(sdk.Strings); ok && kept.sort != decode.Untyped {
			typed[i].Cells = decode.Cells{Strings: text, Type: kept.sort}
		}
	}
	return typed
}

// nullMarker is the output that turns each [decode.Null] in kept text into an absent value.
type nullMarker struct{ output }

func (m nullMarker) Write(table sdk.Table) error {
	marked := slices.Clone(table)
	for i, column := range table {
		if cells, ok := column.Cells.(sdk.Strings); ok && slices.Contains(cells, decode.Null) {
			cells = slices.Clone(cells)
			marked[i].Cells, marked[i].Absent = cells, decode.TakeNulls(cells, slices.Clone(column.Absent))
		}
	}
	return m.output.Write(marked)
}

// tableWriter is the output that writes a job's tables as they are.
type tableWriter struct {
	*write.Writer
	ctx  context.Context
	host *Host
	job  *job
}

func (h *Host) createTableWriter(ctx context.Context, j *job) (output, error) {
	file, err := h.createFile(j)
	if err != nil {
		return nil, err
	}
	return tableWriter{file, ctx, h, j}, nil
}

func (w tableWriter) Commit() error { return commitFile(w.ctx, w.Writer) }

func (w tableWriter) Write(table sdk.Table) error {
	if w.HasTypes() {
		table = w.host.withKeptTypes(w.job, table)
	}
	return w.Writer.Write(table)
}
