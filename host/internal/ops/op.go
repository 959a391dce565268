package ops

import (
	"context"
	"fmt"
	"slices"

	"github.com/geohost/geohost/host/internal/plugins"
	"github.com/geohost/geohost/sdk"
)

// Names of the columns that hold row numbers.
const (
	// QueryColumn holds the query that a row of a result is about.
	QueryColumn = "query"
	// NeighborColumn holds a row of the oracle's data that was found for the query.
	NeighborColumn = "neighbor"
	// IDColumn holds the row of the oracle's data that a result is about, where the op takes no queries.
	IDColumn = "id"
)

// ClusterColumn holds the number of a row's cluster, from 0, or a negative one for noise.
const ClusterColumn = "cluster"

// Signature is what an op takes. Its fields mean what those of [sdk.AlgorithmKind] do.
type Signature struct {
	Name             string
	Inputs           sdk.Inputs
	Params           []sdk.Param
	Queries, OwnRows bool
}

// Op is what a job runs. It is either a [Table] or a [File].
type Op interface {
	Signature() Signature
	// Check refuses parameters and oracles that cannot go together, before any oracle is open.
	Check(p sdk.Params, inputs []sdk.Offer) error
}

// Table is an op whose result is a table.
type Table interface {
	Op
	// Columns returns the name of every column that the table may have, or nil if they are unknown.
	Columns() []string
}

// Streaming is an op that needs nothing but a request. If it takes queries, it is run once for each window of them.
type Streaming interface {
	Table
	Run(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error
}

// Builtin is an op of the host's own that asks one oracle, so its parameters can be checked against that oracle.
type Builtin interface {
	Table
	// CheckValues returns an error for the first parameter that the oracle cannot serve. Given an
	// empty Info, it refuses only the values that no oracle could serve.
	CheckValues(p sdk.Params, in sdk.Info) error
	// Complete adds to p the defaults that only the open oracle can tell, and checks p against it.
	Complete(p sdk.Params, in sdk.Info) error
}

// File is an op whose result is a file and not a table.
type File interface {
	Op
	// CheckOutput refuses a format that the op cannot write. named tells that the job names a file.
	CheckOutput(format string, named bool) error
}

// Is reports whether an op is of the sort T.
func Is[T Op](op Op) bool {
	_, ok := op.(T)
	return ok
}

// Find returns the op of that name. For an algorithm, it starts the plugin if need be and waits for it.
func Find(ctx context.Context, set *plugins.Set, name string) (Op, error) {
	pluginName, isAlgorithm := plugins.Of(name)
	if !isAlgorithm {
		own := []Op{kth, knn, within, count, pairs, Save{}, verify, Plot{}}
		op, err := plugins.Pick("op", name, own, func(op Op) string { return op.Signature().Name })
		if err != nil {
			return nil, fmt.Errorf("%w (a plugin's algorithm is named in full, as in density.dbscan)", err)
		}
		return op, nil
	}
	plugin, err := set.Start(pluginName).Wait(ctx)
	if err != nil {
		return nil, err
	}
	kind, err := plugin.AlgorithmKind(name)
	return Algorithm{kind}, err
}

// Algorithm is a plugin's algorithm.
type Algorithm struct{ kind sdk.AlgorithmKind }

// Signature implements [Op].
func (a Algorithm) Signature() Signature {
	return Signature{Name: a.kind.Name, Inputs: a.kind.Inputs, Params: a.kind.Params, Queries: a.kind.Queries, OwnRows: a.kind.OwnRows}
}

// Check implements [Op].
func (a Algorithm) Check(p sdk.Params, inputs []sdk.Offer) error {
	if a.kind.Check == nil {
		return nil
	}
	return a.kind.Check(p, inputs)
}

// Columns implements [Table].
func (a Algorithm) Columns() (names []string) {
	for _, column := range a.kind.Columns {
		names = append(names, column.Name)
	}
	return names
}

// Header returns a table of the declared columns without rows, or nil unless all their types are declared.
func (a Algorithm) Header() sdk.Table {
	if len(a.kind.Columns) == 0 || slices.ContainsFunc(a.kind.Columns, func(c sdk.Column) bool { return c.Cells == nil }) {
		return nil
	}
	return slices.Clone(a.kind.Columns)
}

// Run implements [Streaming].
func (a Algorithm) Run(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
	return a.kind.Run(ctx, req, emit)
}
