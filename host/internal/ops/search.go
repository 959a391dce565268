package ops

import (
	"context"
	"errors"

	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/sdk"
)

// RadiusColumn is the parameter of a [Search] that names a column of the queries, with a radius for each.
// In the request for a window of queries, the column's values take the place of its name.
const RadiusColumn = "r_col"

// Search is an op that asks one capability of an oracle, and gives rows for each query.
type Search struct {
	builtin
	radius radiusUse
	// lists tells that a query has a row for each of its neighbours, and so may have none.
	lists bool
	run   searchFunc
}

type searchFunc func(context.Context, sdk.RunRequest, func(sdk.Table) error) error

// radiusUse says whether a search takes a radius, which is given either as r or as [RadiusColumn].
type radiusUse int

const (
	noRadius radiusUse = iota
	optionalRadius
	requiredRadius
)

var (
	kth = Search{run: runKth, radius: noRadius, builtin: builtin{
		name: "kth", need: sdk.CanKth, params: []checkedParam{ranksParam, epsParam},
		columns: []string{QueryColumn, "k", "distance", "lower", "upper", NeighborColumn},
	}}
	knn = Search{run: runKnn, radius: optionalRadius, lists: true, builtin: builtin{
		name: "knn", need: sdk.CanNeighbors, params: []checkedParam{neighborsParam, radiusParam, epsParam},
		columns: []string{QueryColumn, "rank", NeighborColumn, "distance"},
	}}
	within = Search{run: runWithin, radius: requiredRadius, lists: true, builtin: builtin{
		name: "within", need: sdk.CanWithin, params: []checkedParam{radiusParam, epsParam},
		columns: []string{QueryColumn, NeighborColumn, "distance"},
	}}
	count = Search{run: runCount, radius: requiredRadius, builtin: builtin{
		name: "count", need: sdk.CanCount, params: []checkedParam{radiiParam, epsParam, ceilingParam},
		columns: []string{QueryColumn, "r", "count", "lower", "upper"},
	}}
)

// Signature implements [Op].
func (s Search) Signature() Signature {
	signature := s.builtin.Signature()
	if s.radius != noRadius {
		signature.Params = append(signature.Params, sdk.Param{Name: RadiusColumn, Type: sdk.StringParam})
	}
	if s.lists {
		signature.Params = append(signature.Params, unmatchedParam)
	}
	return signature
}

// Check implements [Op].
func (s Search) Check(p sdk.Params, inputs []sdk.Offer) error {
	switch perQuery := p.Has(RadiusColumn); {
	case perQuery && p.Has("r"):
		return &params.Error{Name: RadiusColumn, Err: errors.New("give a radius or a column of them, not both")}
	case perQuery && p.String(RadiusColumn) == "":
		return &params.Error{Name: RadiusColumn, Err: errors.New("a column's name is empty")}
	case !perQuery && !p.Has("r") && s.radius == requiredRadius:
		return s.missing("r")
	}
	return s.builtin.Check(p, inputs)
}

// Run implements [Streaming].
func (s Search) Run(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
	if req.Params.Bool(unmatchedParam.Name) {
		return runWithUnmatched(ctx, s.run, req, emit)
	}
	return s.run(ctx, req, emit)
}
