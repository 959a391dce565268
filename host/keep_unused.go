package host

import (
	"context"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// lackedKeys tells which of the columns that kept text is joined on a job's tables have lacked.
type lackedKeys struct{ neighbor, id bool }

func keysLackedBy(table sdk.Table) lackedKeys {
	lacks := func(name string) bool {
		return !slices.ContainsFunc(table, func(column sdk.Column) bool {
			_, isInts := column.Cells.(sdk.Ints)
			return isInts && column.Name == name
		})
	}
	return lackedKeys{neighbor: lacks("neighbor"), id: lacks(idColumn)}
}

// warnOfUnusedKeep tells of kept columns that reached the result of none of the finished jobs.
// It cannot be told sooner, as an algorithm need not declare its columns, and jobs may share their data.
func (h *Host) warnOfUnusedKeep(ctx context.Context, jobs []*job) {
	jobsOn, isQueries := map[string][]*job{}, map[string]bool{}
	var names []string
	for _, j := range jobs {
		if j.op.Queries {
			isQueries[j.queryData()] = true
		}
		if len(j.inputs) == 0 || j.op.produce != nil {
			continue
		}
		name := j.inputs[0].origin().spec.Data
		if jobsOn[name] == nil {
			names = append(names, name)
		}
		jobsOn[name] = append(jobsOn[name], j)
	}
	const problem = WarningPrefix + "%s copied nothing: the result of %s has no column %q of row numbers"
	for _, name := range names {
		data, allLack := h.pipeline.Data[name], lackedKeys{neighbor: true, id: true}
		var ops []string
		for _, j := range jobsOn[name] {
			allLack.neighbor = allLack.neighbor && j.lacked.neighbor
			allLack.id = allLack.id && j.lacked.id
			ops = append(ops, j.spec.Op)
		}
		if len(data.KeepNeighbor) > 0 && allLack.neighbor {
			sdk.Notef(ctx, problem, setting.KeepNeighbor, strings.Join(ops, " or "), "neighbor")
		}
		if len(data.Keep) > 0 && allLack.id && !isQueries[name] {
			sdk.Notef(ctx, problem, setting.Keep, strings.Join(ops, " or "), idColumn)
		}
	}
}
