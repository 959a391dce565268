package plan

import (
	"slices"

	"github.com/geohost/geohost/host/internal/ops"
	"github.com/geohost/geohost/host/internal/report"
)

// GroupColumns returns the columns that split the rows of d into groups, or nil.
func GroupColumns(d Data) []string {
	if by := SpecOf(d).By; len(by) > 0 {
		return by
	}
	return nil
}

// GroupedData returns the data whose groups the oracle has, or nil if it is one set.
func (o *Oracle) GroupedData() Data {
	switch {
	case GroupColumns(o.Data) != nil:
		return o.Data
	case o.Data == nil && len(o.Inputs) > 0:
		return o.Inputs[0].GroupedData()
	}
	return nil
}

// GroupedData returns the data whose groups the job runs on, or nil.
func (j *Job) GroupedData() Data {
	if len(j.Inputs) == 0 {
		return nil
	}
	return j.Inputs[0].GroupedData()
}

// QueryGroupColumns returns the columns of the job's queries that say which group each is in, or nil.
func (j *Job) QueryGroupColumns() []string {
	if own := GroupColumns(j.QueryData()); own != nil {
		return own
	}
	return GroupColumns(j.GroupedData())
}

// knownColumns returns the names that the columns of the job's op may have, or nil if they are
// unknown. A result that sums up each group gains columns whose names only the data tells.
func (j *Job) knownColumns(op ops.Table) []string {
	if j.GroupedData() != nil && (!j.Takes.Queries || ops.Is[ops.Pairs](op)) {
		return nil
	}
	return op.Columns()
}

// checkSameGroups refuses inputs unless all have the groups of d, or none has any if d is nil. user names what takes them.
func checkSameGroups(user string, d Data, inputs []*Oracle) error {
	for _, o := range inputs {
		if other := o.GroupedData(); other != d {
			if other == nil {
				other = d
			}
			return report.Invalid(other.Key()+".by", "%s combines sets, which can have groups only if all come from the same entry of data", user)
		}
	}
	return nil
}

// checkGroups refuses a job that could not heed its data's groups.
func checkGroups(j *Job) error {
	d := j.GroupedData()
	if err := checkSameGroups(j.Spec.Op, d, j.Inputs); err != nil {
		return err
	}
	if d == nil {
		if GroupColumns(j.Queries) != nil {
			return report.Invalid(j.Queries.Key()+".by", "the queries have groups, but the set that they search has none")
		}
		return nil
	}
	key, by := d.Key()+".by", GroupColumns(d)
	switch {
	case slices.Contains(by, ""):
		return report.Invalid(key, "a column's name is empty")
	case ops.Is[ops.Save](j.Op):
		return report.Invalid(key, "a saved file holds one set, so it cannot have groups; save each group by itself")
	case ops.Is[ops.File](j.Op):
		return report.Invalid(key, "%s shows one set, so it cannot have groups; choose one group's rows instead", j.Spec.Op)
	case j.Against != nil:
		return report.Invalid(key, "groups are verified against their own rows, not against other data")
	case j.Takes.Queries && !HasColumns(j.QueryData()):
		return report.Invalid(key, "each query must name its group, so the queries must come from a file with those columns")
	case len(j.QueryGroupColumns()) != len(by):
		return report.Invalid(j.QueryData().Key()+".by", "names %d columns, but the source is grouped by %d", len(j.QueryGroupColumns()), len(by))
	}
	return nil
}
