package host

import (
	"context"
	"errors"

	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/internal/rpc/remote"
	"github.com/geohost/geohost/sdk"
)

// queryOps returns the ops that ask one capability of one oracle.
func queryOps() []op {
	return []op{
		queryOp("kth", sdk.CanKth, runKth, ranksParam, epsParam),
		withRadiusColumn(queryOp("knn", sdk.CanNeighbors, runKnn, rowsParam, radiusParam(sdk.FloatParam), epsParam), false),
		withRadiusColumn(queryOp("within", sdk.CanWithin, runWithin, radiusParam(sdk.FloatParam), epsParam), true),
		withRadiusColumn(queryOp("count", sdk.CanCount, runCount, radiusParam(sdk.FloatsParam), epsParam), true),
		pairsOp(),
	}
}

func queryOp(name string, need sdk.Capability, run func(context.Context, sdk.RunRequest, func(sdk.Table) error) error, checked ...checkedParam) op {
	o := op{AlgorithmKind: sdk.AlgorithmKind{Name: name, Inputs: sdk.Inputs{Min: 1, Max: 1, Need: need}, Queries: true, OwnRows: true, Run: run}}
	for _, p := range checked {
		o.Params = append(o.Params, p.Param)
	}
	missingK := &params.Error{Name: "k", Err: errors.New("required by " + name)}
	o.Check = func(p sdk.Params, inputs []sdk.Offer) error {
		// A remote oracle's ranks are known only once it is open.
		if need == sdk.CanKth && !p.Has("k") && !inputs[0].FixedRanks && inputs[0].Kind != remote.Kind {
			return missingK
		}
		return nil
	}
	o.prepare = func(_ *Host, _ context.Context, j *job) error {
		in := j.oracles[0].Info()
		if need == sdk.CanKth && !j.params.Has("k") {
			if len(in.Ranks) == 0 {
				return missingK
			}
			j.params["k"] = in.Ranks
		}
		return checkParams(checked, j.params, in)
	}
	o.foresee = func(j *job) error { return checkParams(checked, j.params, j.inputs[0].foreseen()) }
	return o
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

// radiusParam returns the parameter r, which is one radius or a list of them.
func radiusParam(t sdk.ParamType) checkedParam {
	return checkedParam{
		sdk.Param{Name: "r", Type: t},
		func(p sdk.Params, in sdk.Info, none sdk.Queries) error {
			return sdk.RadialCountsRequest{Queries: none, Radii: radiusOf(p), Eps: in.MinEps}.Check(in)
		},
	}
}

func required(p checkedParam) checkedParam {
	p.Required = true
	return p
}

// checkParams names the first parameter that the oracle cannot serve. With an Info
// that says nothing, it finds those that no oracle can.
func checkParams(checked []checkedParam, given sdk.Params, in sdk.Info) error {
	none := sdk.Queries{Points: sdk.Points{Dim: in.Dim}}
	for _, p := range checked {
		if !given.Has(p.Name) {
			continue
		}
		if err := p.check(given, in, none); err != nil {
			return &params.Error{Name: p.Name, Err: err}
		}
	}
	return nil
}
