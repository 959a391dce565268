package plan

import (
	"slices"
	"strings"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host/internal/ops"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/internal/setting"
)

// Selected is an entry of a job's key select: a column of the result, and its name in the output.
type Selected struct{ Column, Name string }

// parseSelect sets the job's Select. If the op does not declare its columns, they can be checked only against its first table.
func parseSelect(j *Job) error {
	if j.Spec.Select == nil {
		return nil
	}
	key := j.Key + ".select"
	op, givesTable := j.Op.(ops.Table)
	switch {
	case !givesTable:
		return report.Invalid(key, "%s gives no table to choose columns from", j.Spec.Op)
	case len(j.Spec.Select) == 0:
		return report.Invalid(key, "names no column")
	case j.Spec.RowsOnly:
		return report.Invalid(key, "chooses the columns to add to the rows, but rows_only adds none; give rows in its place")
	}
	for _, entry := range j.Spec.Select {
		name, column, renames := strings.Cut(entry, "=")
		if !renames {
			column = name
		}
		selected := Selected{Column: strings.TrimSpace(column), Name: strings.TrimSpace(name)}
		// Readers find a column in any letter case, so they could not tell such names apart.
		hasSameName := func(other Selected) bool { return strings.EqualFold(other.Name, selected.Name) }
		switch {
		case selected.Name == "" || selected.Column == "":
			return report.Invalid(key, "want a column's name, or NEW=OLD, got %q", decode.Clip(entry))
		case slices.ContainsFunc(j.Select, hasSameName):
			return report.Invalid(key, "two columns would be named %q; rename one with NEW=OLD", decode.Clip(selected.Name))
		}
		j.Select = append(j.Select, selected)
	}
	if j.knownColumns(op) == nil {
		return nil
	}
	return checkSelected(j, op.Columns())
}

// checkSelected refuses a selected column that is neither one of the op's own nor one that the host may add.
func checkSelected(j *Job, own []string) error {
	known, copied := own, []string(nil)
	for _, data := range []config.Data{SpecOf(j.QueryData()), SpecOf(j.Source())} {
		copied = slices.Concat(copied, data.Keep, data.KeepNeighbor)
		known = append(known, data.Keep...)
		for _, name := range data.KeepNeighbor {
			known = append(known, ops.NeighborColumn+"_"+name)
		}
	}
	for _, selected := range j.Select {
		mayBeCopy := func(kept string) bool { return mayBeKeptAs(kept, selected.Column) }
		if selected.Find(own) < 0 && !slices.ContainsFunc(copied, mayBeCopy) {
			return j.UnknownSelected(selected, known)
		}
	}
	return nil
}

// Find returns the position of the column among names, or -1. If none is spelled just as it is, any letter case will do.
func (s Selected) Find(names []string) int {
	if at := slices.Index(names, s.Column); at >= 0 {
		return at
	}
	return slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, s.Column) })
}

// UnknownSelected returns the error for a selected column that is none of those known.
func (j *Job) UnknownSelected(selected Selected, known []string) error {
	unknown := params.Unknown("column", decode.Clip(selected.Column), slices.Compact(slices.Sorted(slices.Values(known))))
	if j.WritesRows() {
		return report.Invalid(j.Key+".select", "%w (the rows' own columns are always written, so name only those to add)", unknown)
	}
	return report.Invalid(j.Key+".select", "%w (a column of the data needs %s)", unknown, setting.Keep)
}
