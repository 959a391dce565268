package points

import (
	"context"

	"github.com/geohost/geohost/internal/engine/index"
	"github.com/geohost/geohost/internal/engine/quorum"
	"github.com/geohost/geohost/internal/engine/sketch"
	"github.com/geohost/geohost/internal/version"
	"github.com/geohost/geohost/plugins/points/internal/planar"
	"github.com/geohost/geohost/sdk"
)

// Plugin returns the kinds of the plugin "points".
func Plugin() sdk.Plugin {
	return sdk.Plugin{
		Name:    "points",
		Version: version.String(),
		Doc:     "Oracles over points, with or without weights.",
		Oracles: []sdk.OracleKind{index.Kind("points", openIndex), sketch.Kind("points"), {
			Name:       "coarse",
			Doc:        "n/k balls that answer one rank within a factor of 5, in any dimension.",
			Params:     []sdk.Param{{Name: "k", Type: sdk.FloatParam, Required: true, Doc: "the rank to hold"}},
			Inputs:     sdk.Inputs{Min: 1, Max: 1, Need: sdk.CanItems},
			Offers:     sdk.CanKth | sdk.CanSave,
			FixedRanks: true,
			AnyMetric:  true,
			Open: func(ctx context.Context, req sdk.OpenRequest) (sdk.Oracle, error) {
				return NewCoarse(ctx, req.Inputs[0], req.Params.Float("k"))
			},
			Load: loadCoarse,
		}, {
			Name: "sample",
			Doc:  "A random sample that answers any rank from k up, in any dimension, with probable bounds.",
			Params: []sdk.Param{
				{Name: "k", Type: sdk.FloatParam, Required: true, Doc: "the lowest rank to serve"},
				{Name: "eps", Type: sdk.FloatParam, Default: 0.1, Doc: "the relative error of a rank"},
				{Name: "confidence", Type: sdk.FloatParam, Default: 0.99, Doc: "the probability that an answer's bounds hold"},
				{Name: "seed", Type: sdk.IntParam, Default: 0, Doc: "picks the sample"},
			},
			Inputs:    sdk.Inputs{Min: 1, Max: 1, Need: sdk.CanItems},
			Offers:    sdk.CanKth | sdk.CanCount | sdk.CanSave,
			AnyMetric: true,
			Open: func(ctx context.Context, req sdk.OpenRequest) (sdk.Oracle, error) {
				p := req.Params
				opts := SampleOptions{K: p.Float("k"), Eps: p.Float("eps"), Confidence: p.Float("confidence"), Seed: uint64(p.Int("seed"))}
				if err := opts.check(); err != nil {
					return nil, err
				}
				return NewSample(ctx, req.Inputs[0], opts)
			},
			Load: loadSample,
		}, {
			Name:      "planar",
			Doc:       "Exact listings in the plane in O(k + log n), even from the middle of a ring.",
			Params:    []sdk.Param{{Name: "seed", Type: sdk.IntParam, Default: 0, Doc: "picks the samples, and changes only the time"}},
			Data:      true,
			Offers:    planar.Offers,
			AnyMetric: true,
			Open: func(ctx context.Context, req sdk.OpenRequest) (sdk.Oracle, error) {
				return NewPlanar(ctx, req.Data, uint64(req.Params.Int("seed")))
			},
			Load: func(_ context.Context, req sdk.LoadRequest) (sdk.Oracle, error) { return planar.Load(req.Bytes) },
		}, {
			Name:      "union",
			Doc:       "Several oracles as one set, with their rows numbered one input after another.",
			Inputs:    sdk.Inputs{Min: 1, Max: -1},
			Offers:    index.Offers &^ sdk.CanSave,
			Derive:    func(_ sdk.Params, inputs []sdk.Offer) (sdk.Capability, error) { return unionOffers(inputs) },
			AnyMetric: true,
			Open: func(ctx context.Context, req sdk.OpenRequest) (sdk.Oracle, error) {
				return NewUnion(ctx, req.Inputs...)
			},
		}},
		Algorithms: []sdk.AlgorithmKind{quorum.Kind(), normalsKind(), thinKind()},
	}
}
