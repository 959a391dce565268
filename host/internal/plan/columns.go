package plan

import (
	"cmp"
	"slices"

	"github.com/geohost/geohost/host/internal/plugins"
	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/sdk"
)

// This file plans the parameters that name columns of the data.

// ColumnData returns the data whose columns describe the oracle's rows, or nil.
func (o *Oracle) ColumnData() Data { return cmp.Or(o.Origin().Data, o.Origin().borrowedData) }

// Described returns the oracle whose rows the oracle's parameters describe: itself if it has data, or else its first input.
func (o *Oracle) Described() *Oracle {
	if o.Data == nil && len(o.Inputs) > 0 {
		return o.Inputs[0]
	}
	return o
}

// NamesColumns reports whether a parameter of the oracle names columns.
func (o *Oracle) NamesColumns() bool { return len(ColumnNames(o.Declared.Params, o.Params, false)) > 0 }

// ColumnNames returns the columns, of the queries or of the source, that some parameters name and whose values are yet to be read.
func ColumnNames(declared []sdk.Param, bound sdk.Params, ofQueries bool) (names []string) {
	for _, p := range declared {
		for _, a := range params.Attributes(bound[p.Name]) {
			if p.OfQueries == ofQueries && !params.HasValues(a) && !slices.Contains(names, a.Name) {
				names = append(names, a.Name)
			}
		}
	}
	return names
}

// MayNameColumns reports whether a plot or a plugin's kind may turn out to name columns of d, which should then not be read
// before the pipeline is planned. Nearly every job has a rank, a radius or an eps, and those are not waited for.
func (g *Graph) MayNameColumns(d Data) bool {
	mayName := func(with map[string]any, oracles []string) bool {
		for name, value := range with {
			_, notNumbers := params.Convert(sdk.FloatsParam, value)
			if name != excludeSelf.Name && (notNumbers != nil || !slices.Contains([]string{"k", "r", "eps"}, name)) {
				return slices.Contains(g.dataBeneath(oracles), d.Name())
			}
		}
		return false
	}
	for _, job := range g.Pipeline.Jobs {
		_, isAlgorithm := plugins.Of(job.Op)
		if (isAlgorithm || job.With["color"] != nil) && mayName(job.With, InputsOf(job)) {
			return true
		}
	}
	for name, oracle := range g.Pipeline.Oracles {
		if mayName(oracle.With, []string{name}) {
			return true
		}
	}
	return false
}

// planOracleColumns records the columns that an oracle's parameters name.
func planOracleColumns(o *Oracle) error {
	if err := planColumns(o.Declared.Params, o.Params, false, o.Described()); err != nil {
		return err
	}
	return refuseQueryColumns(o.Kind, o.Declared.Params, o.Params)
}

// planJobColumns records the columns that a job's parameters name.
func planJobColumns(j *Job) error {
	declared, source := j.Takes.Params, new(Oracle)
	if len(j.Inputs) > 0 {
		source = j.Inputs[0]
	}
	if err := planColumns(declared, j.Params, false, source); err != nil {
		return err
	}
	if !j.Takes.Queries {
		return refuseQueryColumns(j.Spec.Op, declared, j.Params)
	}
	return planColumns(declared, j.Params, true, cmp.Or(j.Own, &Oracle{Data: j.Queries}))
}

// planColumns records the named columns, of the queries or of the source, as those of an oracle's data. It fails if there is none that has columns.
func planColumns(declared []sdk.Param, bound sdk.Params, ofQueries bool, o *Oracle) error {
	d := o.ColumnData()
	_, err := params.MapAttributes(declared, bound, ofQueries, func(_ sdk.Param, a sdk.Attribute) (sdk.Attribute, error) {
		switch _, isSaved := d.(*Saved); {
		case params.HasValues(a):
		case o.Origin().Saved != nil || isSaved:
			return a, sdk.Errorf(sdk.ErrInvalid, "there is no column %q: a saved oracle has no columns, so give the data that it was built from", a.Name)
		case o.Origin().Borrowed != nil && d == nil:
			return a, sdk.Errorf(sdk.ErrInvalid, "there is no column %q: the index was given no columns, or is a saved one, or its file has changed", a.Name)
		case d == nil:
			return a, sdk.Errorf(sdk.ErrInvalid, "there is no column %q: the rows are not those of one set of data", a.Name)
		case !HasColumns(d):
			return a, sdk.Errorf(sdk.ErrInvalid, "there is no column %q: %s have no columns", a.Name, d.Label())
		default:
			d.addNamed(a.Name)
		}
		return a, nil
	})
	return err
}

// refuseQueryColumns fails if a kind that takes no queries is given a column of them.
func refuseQueryColumns(kind string, declared []sdk.Param, bound sdk.Params) error {
	_, err := params.MapAttributes(declared, bound, true, func(_ sdk.Param, a sdk.Attribute) (sdk.Attribute, error) {
		return a, sdk.Errorf(sdk.ErrInvalid, "names a column of the queries, but %s takes none", kind)
	})
	return err
}

// NamedColumns implements [Data].
func (e *entry) NamedColumns() []string { return slices.Clip(e.named) }

func (e *entry) addNamed(column string) {
	if !slices.Contains(e.named, column) {
		e.named = append(e.named, column)
	}
}
