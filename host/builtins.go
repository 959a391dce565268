package host

import (
	"context"
	"errors"

	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/sdk"
)

// builtin is an op of the host's own: it asks one capability of one oracle, and
// runs as any algorithm with queries does.
type builtin struct {
	name   string
	need   sdk.Capability
	params []checkedParam
	run    func(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error
}

var builtins = []builtin{
	{"kth", sdk.CanKth, []checkedParam{ranksParam, epsParam}, runKth},
	{"knn", sdk.CanNeighbors, []checkedParam{rowsParam, radiusParam(false), epsParam}, runKnn},
	{"within", sdk.CanWithin, []checkedParam{radiusParam(true), epsParam}, runWithin},
	{"count", sdk.CanCount, []checkedParam{radiusParam(true), epsParam}, runCount},
}

// checkedParam is a parameter with a check of its value. The check builds a
// request without queries in which nothing else can be wrong.
type checkedParam struct {
	sdk.Param
	check func(p sdk.Params, in sdk.Info, none sdk.Queries) error
}

var (
	ranksParam = checkedParam{
		sdk.Param{Name: "k", Type: sdk.FloatsParam},
		func(p sdk.Params, in sdk.Info, none sdk.Queries) error {
			return sdk.KthRequest{Queries: none, K: sdk.Ranks(p.Floats("k")...), Eps: in.MinEps}.Check(in)
		},
	}
	rowsParam = checkedParam{
		sdk.Param{Name: "k", Type: sdk.IntParam, Required: true},
		func(p sdk.Params, in sdk.Info, none sdk.Queries) error {
			return sdk.NeighborsRequest{Queries: none, K: sdk.Values{float64(p.Int("k"))}}.Check(in)
		},
	}
	epsParam = checkedParam{
		sdk.Param{Name: "eps", Type: sdk.FloatParam},
		func(p sdk.Params, in sdk.Info, none sdk.Queries) error {
			return sdk.NearestRequest{Queries: none, Eps: p.Float("eps")}.Check(in)
		},
	}
)

func radiusParam(required bool) checkedParam {
	return checkedParam{
		sdk.Param{Name: "r", Type: sdk.FloatParam, Required: required},
		func(p sdk.Params, in sdk.Info, none sdk.Queries) error {
			return sdk.WithinRequest{Queries: none, Radius: sdk.Values{p.Float("r")}}.Check(in)
		},
	}
}

func (b builtin) kind() sdk.AlgorithmKind {
	kind := sdk.AlgorithmKind{
		Name:    b.name,
		Inputs:  sdk.Inputs{Min: 1, Max: 1, Need: b.need},
		Queries: true,
		Check: func(p sdk.Params, inputs []sdk.Offer) error {
			// Only an oracle of fixed ranks supplies its own.
			if b.need == sdk.CanKth && !p.Has("k") && !inputs[0].FixedRanks {
				return &params.Error{Name: "k", Err: errors.New("required by kth")}
			}
			return b.check(p, sdk.Info{})
		},
		Run: b.run,
	}
	for _, p := range b.params {
		kind.Params = append(kind.Params, p.Param)
	}
	return kind
}

// check names the first parameter that the oracle cannot serve. With a zero
// Info it finds those that no oracle can.
func (b builtin) check(given sdk.Params, in sdk.Info) error {
	none := sdk.Queries{Points: sdk.Points{Dim: in.Dim}}
	for _, p := range b.params {
		if !given.Has(p.Name) {
			continue
		}
		if err := p.check(given, in, none); err != nil {
			return &params.Error{Name: p.Name, Err: err}
		}
	}
	return nil
}
