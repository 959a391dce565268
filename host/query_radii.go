package host

import (
	"context"
	"errors"
	"slices"

	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// radiusColumn is the parameter that names a column of the queries, with a radius for each.
// In the request for a window, that column's values stand in for its name.
var radiusColumn = sdk.Param{Name: "r_col", Type: sdk.StringParam}

// withRadiusColumn lets an op take radiusColumn in place of r. It must have one of them if required is set.
func withRadiusColumn(o op, required bool) op {
	o.Params, o.takesRadiusColumn = append(o.Params, radiusColumn), true
	checkRest := o.Check
	o.Check = func(p sdk.Params, inputs []sdk.Offer) error {
		switch perQuery := p.Has(radiusColumn.Name); {
		case perQuery && p.Has("r"):
			return &params.Error{Name: radiusColumn.Name, Err: errors.New("give a radius or a column of them, not both")}
		case perQuery && p.String(radiusColumn.Name) == "":
			return &params.Error{Name: radiusColumn.Name, Err: errors.New("a column's name is empty")}
		case !perQuery && !p.Has("r") && required:
			return &params.Error{Name: "r", Err: errors.New("required by " + o.Name)}
		}
		return checkRest(p, inputs)
	}
	return o
}

// radiusCol returns the column of the queries' radii, or "".
func (j *job) radiusCol() string {
	if !j.op.takesRadiusColumn {
		return ""
	}
	return j.params.String(radiusColumn.Name)
}

// checkRadiusCol refuses a column of radii for queries that come from no file.
func (h *Host) checkRadiusCol(j *job) error {
	if j.radiusCol() != "" && h.pipeline.Data[j.queryData()].Path == "" {
		return report.Invalid(j.key+".with."+radiusColumn.Name, "needs queries from a file with that column")
	}
	return nil
}

// ownRadiusCols returns the columns of radii that jobs take from the named data, as its oracle's own rows.
// It goes by the pipeline alone, since reading starts before any job is planned.
func (h *Host) ownRadiusCols(data string) (cols []string) {
	for _, spec := range h.pipeline.Jobs {
		col, _ := spec.With[radiusColumn.Name].(string)
		inputs := inputsOf(spec)
		if col == "" || len(inputs) != 1 || pluginOf(spec.Op) != spec.Op || spec.Queries != "" && spec.Queries != data {
			continue
		}
		origin := h.pipeline.Oracles[inputs[0]]
		for origin.Data == "" && len(origin.From) == 1 {
			origin = h.pipeline.Oracles[origin.From[0]]
		}
		if origin.Data == data && !slices.Contains(cols, col) {
			cols = append(cols, col)
		}
	}
	return cols
}

// withOwnRadii changes how the named source is read, so that no column of its queries' radii is
// guessed to be a coordinate. One is read along with the rows, unless these have radii themselves.
func (h *Host) withOwnRadii(data string, options read.Options) read.Options {
	for _, col := range h.ownRadiusCols(data) {
		switch {
		case options.RadiusCol == "":
			options.RadiusCol, options.RadiiOfQueries = col, true
		case options.RadiusCol != col && options.Cols == nil && !slices.Contains(options.Drop, col):
			options.Drop = append(slices.Clip(options.Drop), col)
		}
	}
	return options
}

// setQueryRadiiAside keeps the radii that were read for the rows' use as queries. Radii read for that alone make no balls.
func (s *source) setQueryRadiiAside(options read.Options) {
	s.queryRadiusCol, s.queryRadii = options.RadiusCol, s.rows.Radii
	if options.RadiiOfQueries {
		s.notes = append(s.notes, setting.Messagef("the queries' radii are from %s", s.layout.RadiusCol))
		s.rows.Radii, s.layout.RadiusCol = nil, ""
	}
}

// ownQueries returns a source's rows as a job's queries. Radii that were not read with them take a second reading.
func (h *Host) ownQueries(ctx context.Context, j *job) (queries, error) {
	name := j.own.spec.Data
	src, err := h.source(ctx, name)
	if err != nil {
		return queries{}, err
	}
	if col := j.radiusCol(); col == "" || col == src.queryRadiusCol {
		return j.sourceQueries(ctx, src)
	}
	options := h.queryOptions(j, name)
	if options.Path == "-" {
		return queries{}, report.Invalid(j.key+".with."+radiusColumn.Name, "a second column of radii takes a second reading, which standard input cannot give")
	}
	if options.Cols == nil {
		others := slices.DeleteFunc(h.ownRadiusCols(name), func(col string) bool {
			return col == options.RadiusCol || slices.Contains(options.Drop, col)
		})
		options.Drop = slices.Concat(options.Drop, others)
	}
	return fileQueries(name, options), nil
}
