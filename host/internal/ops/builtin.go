package ops

import (
	"errors"
	"slices"

	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/internal/rpc/remote"
	"github.com/geohost/geohost/sdk"
)

// builtin is the part that every [Builtin] shares.
type builtin struct {
	name    string
	need    sdk.Capability
	params  []checkedParam
	columns []string
}

// Signature implements [Op].
func (b builtin) Signature() Signature {
	s := Signature{Name: b.name, Inputs: sdk.Inputs{Min: 1, Max: 1, Need: b.need}, Queries: true, OwnRows: true}
	for _, p := range b.params {
		s.Params = append(s.Params, p.Param)
	}
	return s
}

// Columns implements [Table].
func (b builtin) Columns() []string { return slices.Clone(b.columns) }

// Check implements [Op].
func (b builtin) Check(p sdk.Params, inputs []sdk.Offer) error {
	// A remote oracle's ranks are known only once it is open.
	if b.lacksRanks(p) && !inputs[0].FixedRanks && inputs[0].Kind != remote.Kind {
		return b.missing("k")
	}
	return nil
}

// Complete implements [Builtin]. The ranks default to those that the oracle was built for.
func (b builtin) Complete(p sdk.Params, in sdk.Info) error {
	if b.lacksRanks(p) {
		if len(in.Ranks) == 0 {
			return b.missing("k")
		}
		p["k"] = in.Ranks
	}
	return b.CheckValues(p, in)
}

// CheckValues implements [Builtin].
func (b builtin) CheckValues(given sdk.Params, in sdk.Info) error {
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

// lacksRanks reports whether the op asks for k-th distances, but was not told which.
func (b builtin) lacksRanks(p sdk.Params) bool { return b.need == sdk.CanKth && !p.Has("k") }

func (b builtin) missing(param string) error {
	return &params.Error{Name: param, Err: errors.New("required by " + b.name)}
}

// checkedParam is a parameter with a check of its value. The check builds a request without
// queries in which nothing else can be wrong, so that the SDK's rules are not restated here.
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
	neighborsParam = checkedParam{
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
	ceilingParam = checkedParam{
		sdk.Param{Name: "ceiling", Type: sdk.FloatParam},
		func(p sdk.Params, in sdk.Info, none sdk.Queries) error {
			return sdk.CountRequest{Queries: none, Radius: sdk.Values{0}, Eps: in.MinEps, Ceiling: p.Float("ceiling")}.Check(in)
		},
	}
	radiusParam = checkedParam{sdk.Param{Name: "r", Type: sdk.FloatParam}, checkRadii}
	radiiParam  = checkedParam{sdk.Param{Name: "r", Type: sdk.FloatsParam}, checkRadii}
)

func checkRadii(p sdk.Params, in sdk.Info, none sdk.Queries) error {
	return sdk.RadialCountsRequest{Queries: none, Radii: radiusOf(p), Eps: in.MinEps}.Check(in)
}

func required(p checkedParam) checkedParam {
	p.Required = true
	return p
}

// radiusOf returns the parameter r as a list, or else the radius of each query of a window, or nil.
func radiusOf(p sdk.Params) sdk.Values {
	if r, single := p["r"].(float64); single {
		return sdk.Values{r}
	}
	if !p.Has("r") {
		return p.Floats(RadiusColumn)
	}
	return p.Floats("r")
}

// epsOf returns the parameter eps. It defaults to the smallest that the oracle serves, which is 0 for an exact one.
func epsOf(req sdk.RunRequest) float64 {
	if req.Params.Has("eps") {
		return req.Params.Float("eps")
	}
	return req.Inputs[0].Info().MinEps
}
