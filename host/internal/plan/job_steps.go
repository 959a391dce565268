package plan

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host/internal/ops"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/filter"
	"github.com/geohost/geohost/internal/format/write"
	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/sdk"
)

// This file holds the steps by which a job is planned, in the order in which their errors are reported.

// excludeSelf is the parameter that the host adds to every op that answers queries.
var excludeSelf = sdk.Param{Name: "exclude_self", Type: sdk.BoolParam, Doc: "leave each query's own row out of its answer"}

// bindParams gives the job's parameters their types, and sets aside those that the host acts on itself.
func bindParams(j *Job) (err error) {
	declared, with := j.Takes.Params, maps.Clone(j.Spec.With)
	j.WithUnits = map[string][]string{}
	for _, p := range declared {
		if !params.IsRadius(p.Name, p.Type) {
			continue
		}
		if texts, bare := params.SplitUnits(with[p.Name]); texts != nil {
			j.WithUnits[p.Name], with[p.Name] = texts, bare
		}
	}
	added := j.Takes.Queries && !slices.ContainsFunc(declared, func(p sdk.Param) bool { return p.Name == excludeSelf.Name })
	if added {
		declared = append(slices.Clip(declared), excludeSelf)
	}
	if j.Params, err = params.Bind(j.Spec.Op, declared, with); err != nil {
		return err
	}
	j.ExcludeSelf = j.Takes.Queries && j.Params.Bool(excludeSelf.Name)
	if added {
		delete(j.Params, excludeSelf.Name)
	}
	if ops.Is[ops.Search](j.Op) {
		j.RadiusCol = j.Params.String(ops.RadiusColumn)
	}
	return nil
}

// checkOp has the op check its parameters against what is known of its oracles.
func checkOp(j *Job) error {
	if err := j.Op.Check(j.Params, offersOf(j.Inputs)); err != nil {
		return err
	}
	if op, ok := j.Op.(ops.Builtin); ok {
		return op.CheckValues(j.Params, j.Inputs[0].expectedInfo())
	}
	return nil
}

// chooseQueries settles whether the queries are an oracle's own rows.
func chooseQueries(j *Job) error {
	key, excludeKey := j.Key+".queries", j.Key+".with."+excludeSelf.Name
	if !j.Takes.Queries {
		if j.Queries != nil && !ops.Is[ops.Plot](j.Op) {
			return report.Invalid(key, "%s takes no queries", j.Spec.Op)
		}
		return nil
	}
	if len(j.Inputs) > 0 {
		j.Own = ownerOfQueries(j.Inputs[0], j.Queries)
	}
	switch {
	case j.Own == nil && j.Queries == nil:
		return report.Invalid(key, "required, as there are no rows to use as queries")
	case j.ExcludeSelf && len(j.Inputs) > 0 && j.Inputs[0].Offer.FixedRanks && !j.Inputs[0].Offer.Capabilities.Has(sdk.CanItems):
		return report.Invalid(excludeKey, "%s keeps no rows, so it cannot leave one out; build it for k+1 instead", j.Inputs[0].Kind)
	case j.ExcludeSelf && !j.queriesAreSourceRows():
		return report.Invalid(excludeKey, "goes by row, so it needs the source's own rows as the queries, not separate ones")
	}
	return nil
}

// ownerOfQueries returns the oracle, at or beneath the one that is asked, whose own rows are the queries, or nil.
func ownerOfQueries(asked *Oracle, queries Data) *Oracle {
	origin := asked.Origin()
	switch {
	case origin.Data != nil && !origin.HoldsPoints():
		return nil
	case origin.Data != nil && (queries == nil || queries.Name() == origin.Data.Name()):
		return origin
	case queries == nil && origin.Offer.Capabilities.Has(sdk.CanItems):
		return origin
	case queries == nil && asked.Offer.Capabilities.Has(sdk.CanItems):
		return asked
	}
	return nil
}

// checkVerify refuses settings for verification that are wrong whatever the data holds.
func checkVerify(j *Job) error {
	if j.Spec.Verify > 0 && ops.Is[ops.Table](j.Op) && len(j.Inputs) != 1 {
		return report.Invalid(j.Key+".verify", "needs a job on one oracle")
	}
	if n := j.Params.Int("samples"); ops.Is[ops.Verify](j.Op) && (n < 1 || n > ops.MaxSamples) {
		return report.Invalid(j.Key+".with.samples", "must be from 1 to %d", ops.MaxSamples)
	}
	return nil
}

// checkRadiusCol refuses a column of radii for queries that have no columns.
func checkRadiusCol(j *Job) error {
	if j.RadiusCol != "" && !HasColumns(j.QueryData()) {
		return report.Invalid(j.Key+".with."+ops.RadiusColumn, "needs queries from a file with that column")
	}
	return nil
}

// checkKeep refuses to write the kept columns of a text file to .npy, which holds only numbers.
// Those of a binary file may be numbers, so they are not refused here.
func checkKeep(j *Job) error {
	d := j.QueryData()
	_, extension := decode.Stem(pathOf(d))
	areText := len(SpecOf(d).Keep) > 0 && slices.Contains([]string{".csv", ".tsv", ".txt"}, extension)
	// A selection may leave them out.
	if areText && !j.WritesRows() && j.Spec.Select == nil && write.FormatOf(j.Spec.Out, j.Spec.Format) == "npy" {
		return report.Invalid(d.Key()+".keep", "kept columns are text, but .npy holds only numbers; write .csv instead")
	}
	return nil
}

// checkWhere checks the job's condition. If the op does not declare its columns,
// the names in the condition can be checked only against its first table.
func checkWhere(j *Job) error {
	if j.Spec.Where == "" {
		return nil
	}
	key := j.Key + ".where"
	op, ok := j.Op.(ops.Table)
	if !ok {
		return report.Invalid(key, "%s gives no table to filter", j.Spec.Op)
	}
	f, err := filter.New(j.Spec.Where)
	if err != nil {
		return report.Invalid(key, "%w", err)
	}
	defer f.Close()
	columns := j.knownColumns(op)
	if columns == nil {
		return nil
	}
	for _, data := range []config.Data{SpecOf(j.QueryData()), SpecOf(j.Source())} {
		for _, kept := range slices.Concat(data.Keep, data.KeepNeighbor) {
			columns = append(columns, slices.DeleteFunc(f.Columns(), func(name string) bool { return !mayBeKeptAs(kept, name) })...)
		}
		columns = append(columns, data.Keep...)
	}
	j.ResultColumns = columns
	if err := f.CheckColumns(columns); err != nil && !j.HasRowColumns() {
		return report.Invalid(key, "%w", err)
	}
	return nil
}

// mayBeKeptAs reports whether the kept column could appear in the output under the given name. The output may
// add a prefix, and a column that is given by position could have any name.
func mayBeKeptAs(kept, name string) bool {
	_, notPosition := strconv.Atoi(kept)
	return notPosition == nil || strings.HasSuffix(strings.ToLower(name), strings.ToLower(kept))
}

// checkRows refuses a job that is to write its input rows, if its result is known to have no column of row numbers.
func checkRows(j *Job) error {
	if !j.WritesRows() {
		return nil
	}
	op, ok := j.Op.(ops.Table)
	if !ok {
		return report.Invalid(j.Key+".rows", "%s gives no table to add to the rows", j.Spec.Op)
	}
	lacksID := op.Columns() != nil && !slices.Contains(op.Columns(), ops.IDColumn)
	if ops.Is[ops.Pairs](j.Op) || !j.Takes.Queries && (len(j.Inputs) == 0 || lacksID) {
		return j.NotAboutRows()
	}
	return nil
}
