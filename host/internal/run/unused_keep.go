package run

import (
	"context"
	"slices"
	"strings"

	"github.com/geohost/geohost/host/internal/ops"
	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// lacksRowNumbers reports whether a table has no column of whole numbers by that name.
func lacksRowNumbers(table sdk.Table, name string) bool {
	return !slices.ContainsFunc(table, func(column sdk.Column) bool {
		_, isInts := column.Cells.(sdk.Ints)
		return isInts && column.Name == name
	})
}

// warnOfUnusedKeep warns of kept columns that reached the result of none of the finished jobs.
// That cannot be known sooner, as an algorithm need not declare its columns, and jobs may share their data.
func warnOfUnusedKeep(ctx context.Context, jobs []*job) {
	jobsOn, isQueries := map[plan.Data][]*job{}, map[plan.Data]bool{}
	var sources []plan.Data
	for _, j := range jobs {
		if j.Takes.Queries {
			isQueries[j.QueryData()] = true
		}
		d := j.Source()
		if d == nil || ops.Is[ops.File](j.Op) {
			continue
		}
		if jobsOn[d] == nil {
			sources = append(sources, d)
		}
		jobsOn[d] = append(jobsOn[d], j)
	}
	const problem = "%s copied nothing: the result of %s has no column %q of row numbers"
	for _, d := range sources {
		allLackNeighbors, allLackIDs := true, true
		var opNames []string
		for _, j := range jobsOn[d] {
			allLackNeighbors, allLackIDs = allLackNeighbors && j.lacksNeighbors, allLackIDs && j.lacksIDs
			opNames = append(opNames, j.Spec.Op)
		}
		if len(d.Spec().KeepNeighbor) > 0 && allLackNeighbors {
			report.Warnf(ctx, problem, setting.KeepNeighbor, strings.Join(opNames, " or "), ops.NeighborColumn)
		}
		if len(d.Spec().Keep) > 0 && allLackIDs && !isQueries[d] {
			report.Warnf(ctx, problem, setting.Keep, strings.Join(opNames, " or "), ops.IDColumn)
		}
	}
}
