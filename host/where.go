package host

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/filter"
	"github.com/geohost/geohost/sdk"
)

// ownColumns holds every column that each of the host's own ops may give.
var ownColumns = map[string][]string{
	"kth":    {queryColumn, "k", "distance", "lower", "upper", "neighbor"},
	"knn":    {queryColumn, "rank", "neighbor", "distance"},
	"within": {queryColumn, "neighbor", "distance"},
	"count":  {queryColumn, "r", "count", "lower", "upper"},
	"pairs":  {"r", "pairs"},
	"verify": {"verified"},
}

// checkWhere checks a planned job's filter, before any data is read. Unless the op declares its
// columns, the names in the filter are checked only against the first table.
func (h *Host) checkWhere(j *job) error {
	key := j.key + ".where"
	switch {
	case j.spec.Where == "":
		return nil
	case j.op.produce != nil:
		return report.Invalid(key, "%s gives no table to filter", j.spec.Op)
	}
	f, err := filter.New(j.spec.Where)
	if err != nil {
		return report.Invalid(key, "%w", err)
	}
	defer f.Close()
	names := slices.Clone(ownColumns[j.spec.Op])
	for _, column := range j.op.Columns {
		names = append(names, column.Name)
	}
	if names == nil {
		return nil
	}
	for _, data := range h.keptData(j) {
		for _, kept := range slices.Concat(data.Keep, data.KeepNeighbor) {
			names = append(names, slices.DeleteFunc(f.Columns(), func(name string) bool { return !mayBeKeptAs(kept, name) })...)
		}
		names = append(names, data.Keep...)
	}
	if err := f.CheckColumns(names); err != nil {
		return report.Invalid(key, "%w", err)
	}
	return nil
}

// keptData returns the entries of the pipeline's data whose kept columns a job's tables may have.
func (h *Host) keptData(j *job) []config.Data {
	entries := []config.Data{h.pipeline.Data[j.queryData()]}
	if len(j.inputs) > 0 {
		entries = append(entries, h.pipeline.Data[j.inputs[0].origin().spec.Data])
	}
	return entries
}

// mayBeKeptAs reports whether a kept column may have a name in the output. That
// may have a prefix, and only the file can tell the name of a column given by position.
func mayBeKeptAs(kept, name string) bool {
	_, notPosition := strconv.Atoi(kept)
	return notPosition == nil || strings.HasSuffix(strings.ToLower(name), strings.ToLower(kept))
}

// filtered returns an output that passes on to next the rows for which the job's filter holds.
// Nulls in kept text are marked only then, since to a filter they are blank cells, as they are in any other format.
func (h *Host) filtered(ctx context.Context, j *job, next output) output {
	next = nullMarker{next}
	if j.spec.Where == "" {
		return next
	}
	f, _ := filter.New(j.spec.Where) // It has passed checkWhere.
	f.DecimalComma = slices.ContainsFunc(h.keptData(j), func(data config.Data) bool { return data.Decimal == "," })
	return &whereStage{ctx: ctx, key: j.key + ".where", filter: f, next: next}
}

// whereStage is the output that applies a job's filter.
type whereStage struct {
	ctx    context.Context
	key    string
	filter *filter.Filter
	next   output
	// nextFailed tells that an error is not the filter's own.
	nextFailed bool
}

func (s *whereStage) Write(table sdk.Table) error {
	return s.blame(s.filter.Write(s.ctx, table, s.pass))
}

func (s *whereStage) Commit() error {
	defer s.filter.Close()
	if err := s.filter.Flush(s.ctx, s.pass); err != nil {
		return s.blame(err)
	}
	if err := s.next.Commit(); err != nil {
		return err
	}
	seen, kept := s.filter.Counts()
	sdk.Notef(s.ctx, "removed %d of %d rows, and kept %d", seen-kept, seen, kept)
	return nil
}

func (s *whereStage) Abort() {
	s.filter.Close()
	s.next.Abort()
}

func (s *whereStage) pass(table sdk.Table) error {
	err := s.next.Write(table)
	s.nextFailed = err != nil
	return err
}

func (s *whereStage) blame(err error) error {
	if err == nil || s.nextFailed || s.ctx.Err() != nil {
		return err
	}
	return report.Invalid(s.key, "%w", err)
}
