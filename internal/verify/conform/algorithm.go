package conform

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/geohost/geohost/internal/admit"
	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/sdk"
)

// ErrUntried marks an algorithm that ran on none of the kit's own data and parameters, which shows no fault in it.
var ErrUntried = errors.New("not tried")

// errOutputClosed is what an algorithm is told when its table is no longer wanted.
var errOutputClosed = errors.New("the output is closed")

// Algorithm is [Kind] for an algorithm, whose inputs are linear scans. Its tables must be
// well formed, as declared, and the same each time. Whether their values are right is beyond the kit.
func Algorithm(ctx context.Context, kind sdk.AlgorithmKind, opts Options) (accepted int, err error) {
	if kind.Run == nil {
		return 0, errors.New("it has no Run")
	}
	opts.Distance = nil // Its inputs hold points.
	kind = admit.AlgorithmKind(kind.Name, kind)
	// What an algorithm takes is what a kind of oracle on the same inputs would.
	takes := sdk.OracleKind{Name: kind.Name, Params: kind.Params, Inputs: kind.Inputs, AnyMetric: kind.AnyMetric}
	accepted, err = trial{Options: opts, kind: takes, algorithm: &kind}.repeat(ctx)
	if declined, ok := errors.AsType[*declinedError](err); ok && len(opts.With) == 0 && opts.Data == nil {
		return 0, fmt.Errorf("%w, so give it parameters or data: %v", ErrUntried, declined.last)
	}
	return accepted, err
}

// guessParams returns values for the parameters that an algorithm is likely to need.
func (t trial) guessParams() map[string]any {
	with := map[string]any{}
	for _, p := range t.kind.Params {
		switch {
		case !p.Required && p.Name != "k", params.NamesColumns(p.Type):
		case len(p.Choices) > 0:
			with[p.Name] = p.Choices[t.seed%uint64(len(p.Choices))]
		case p.Type == sdk.BoolParam:
			with[p.Name] = t.seed%2 == 0
		case p.Type != sdk.StringParam:
			with[p.Name] = 1 + t.seed%3
		}
	}
	maps.Copy(with, t.With)
	return with
}

func (t trial) runAlgorithm(ctx context.Context) error {
	req, err := t.runRequest()
	var tables []sdk.Table
	if err == nil {
		tables, err = t.tables(ctx, req)
	}
	if errors.Is(err, sdk.ErrInvalid) {
		return fmt.Errorf("%w: %v", errDeclined, err)
	} else if err != nil {
		return err
	}
	if again, err := t.tables(ctx, req); err != nil {
		return fmt.Errorf("run a second time: %w", err)
	} else if fmt.Sprint(joined(tables)) != fmt.Sprint(joined(again)) {
		return errors.New("the same request gave another table")
	}
	if t.algorithm.Run(ctx, req, func(sdk.Table) error { return errOutputClosed }) == nil {
		return errors.New("it drops the error that emit returns")
	}
	for _, other := range t.otherQueries(req) {
		req.Queries = other.queries
		got, err := t.tables(ctx, req)
		if err == nil && !admit.Fits(tables[0], got[0]) {
			err = fmt.Errorf("its columns are %s, not %s", admit.Headings(got[0]), admit.Headings(tables[0]))
		}
		if err != nil && !errors.Is(err, sdk.ErrInvalid) {
			return fmt.Errorf("with %s: %w", other.name, err)
		}
	}
	return nil
}

func (t trial) runRequest() (req sdk.RunRequest, err error) {
	if req.Params, err = t.bind(t.guessParams()); err != nil {
		return req, err
	}
	if req.Inputs, err = t.inputs(); err != nil {
		return req, err
	}
	offers := make([]sdk.Offer, len(req.Inputs))
	for i, input := range req.Inputs {
		if err := sdk.Require(input, t.kind.Inputs.Need); err != nil {
			return req, err
		}
		offers[i] = sdk.Offer{Kind: input.Info().Kind, Capabilities: sdk.CapabilitiesOf(input)}
	}
	if t.algorithm.Queries {
		req.Queries.Points = t.queries
	}
	if t.algorithm.Check != nil {
		err = t.algorithm.Check(req.Params, offers)
	}
	req.Params = t.withSourceColumns(req.Params, req.Inputs)
	return req, err
}

type namedQueries struct {
	name    string
	queries sdk.Queries
}

// otherQueries returns the other forms in which a host may send queries.
func (t trial) otherQueries(req sdk.RunRequest) []namedQueries {
	if !t.algorithm.Queries {
		return nil
	}
	others := []namedQueries{{"no queries", sdk.Queries{Points: sdk.Points{Dim: t.queries.Dim}}}}
	if len(req.Inputs) != 1 {
		return others
	}
	others = append(others, namedQueries{"a row left out", sdk.Queries{Points: t.data.Points.Slice(0, 1), Exclude: []int64{0}}})
	if t.algorithm.OwnRows && sdk.CapabilitiesOf(req.Inputs[0]).Has(sdk.CanOwnRows) {
		others = append(others, namedQueries{"own rows", sdk.Queries{Own: &sdk.OwnRows{To: min(t.data.Len(), t.queries.Len())}}})
	}
	return others
}

// tables runs the algorithm, and returns checked copies of the one or more tables that it emits.
func (t trial) tables(ctx context.Context, req sdk.RunRequest) (tables []sdk.Table, err error) {
	check := admit.TableCheck{Indexed: t.algorithm.Queries, Queries: int64(req.Queries.Len())}
	req.Queries.Points.Coords = slices.Clone(req.Queries.Points.Coords)
	req.Params = t.withColumns(req.Params, true, req.Queries.Len(), nil)
	var fault error
	err = t.algorithm.Run(ctx, req, func(table sdk.Table) error {
		if fault == nil {
			fault = check.Next(table)
		}
		if fault == nil {
			tables = append(tables, cloneTable(table))
		}
		return fault
	})
	switch {
	case fault != nil:
		return nil, fault
	case err == nil && tables == nil:
		return nil, errors.New("it emits no table; an empty result still needs its columns")
	}
	return tables, err
}

func cloneTable(table sdk.Table) sdk.Table {
	table = slices.Clone(table)
	for i, column := range table {
		cells := reflect.ValueOf(column.Cells)
		table[i].Cells = reflect.AppendSlice(reflect.Zero(cells.Type()), cells).Interface().(sdk.Cells)
		table[i].Absent = slices.Clone(column.Absent)
	}
	return table
}

// joined returns the values of each column, with nil for an absent one, however the table was cut into chunks.
func joined(tables []sdk.Table) [][]any {
	columns := make([][]any, len(tables[0]))
	for _, table := range tables {
		for c, column := range table {
			for i := range table.Len() {
				var value any
				if column.Absent == nil || !column.Absent[i] {
					value = reflect.ValueOf(column.Cells).Index(i).Interface()
				}
				columns[c] = append(columns[c], value)
			}
		}
	}
	return columns
}
