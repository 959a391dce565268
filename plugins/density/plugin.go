package density

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/version"
	"github.com/geohost/geohost/sdk"
)

// The parameters have no defaults, so that a job on a sketch can be told from one that contradicts it.
var measureParams = []sdk.Param{
	{Name: "measure", Type: sdk.StringParam, Choices: []string{string(KNN), string(DTM), string(Sum), string(LOF)}, Doc: "what to estimate; knn by default"},
	{Name: "k", Type: sdk.FloatParam, Doc: "the rank; the weight of ceil(sqrt(n)) average rows by default, and of 20 for lof"},
	{Name: "eps", Type: sdk.FloatParam, Doc: "the relative error; 0 by default, and 0.1 for a sketch"},
	{Name: "power", Type: sdk.FloatParam, Doc: "the power of dtm or sum; 2 by default"},
	{Name: "f", Type: sdk.StringParam, Doc: "the rising function of x that sum adds up, such as log(1+x)"},
	{Name: "log", Type: sdk.BoolParam, Doc: "give natural logarithms"},
}

func optionsOf(p sdk.Params) (Options, error) {
	opts := Options{Measure: Measure(p.String("measure")), K: p.Float("k"), Eps: p.Float("eps"), Power: p.Float("power"), Expr: p.String("f"), Log: p.Bool("log")}
	if opts.Measure == "" && opts.Expr != "" {
		opts.Measure = Sum
	}
	switch {
	case p.Has("k") && !(opts.K > 0):
		return opts, sdk.Errorf(sdk.ErrRank, "k = %v is out of range: it must be positive", opts.K)
	case p.Has("power") && opts.Power == 0:
		return opts, invalid("power = 0 must be positive")
	case opts.Expr != "":
		_, err := compile(opts.Expr)
		return opts, err
	}
	return opts, nil
}

const sketchOffers = sdk.CanField | sdk.CanCells | sdk.CanSave

func sketchOptionsOf(p sdk.Params) (SketchOptions, error) {
	opts, err := optionsOf(p)
	if p.Has("eps") && opts.Eps == 0 {
		err = invalid("eps = 0 is exact, which takes an index: a sketch needs a positive eps")
	}
	return SketchOptions{Options: opts, MaxCells: p.Int("max_cells")}, cmp.Or(err, opts.checkBounded())
}

// Plugin returns the kinds of the plugin "density".
func Plugin() sdk.Plugin {
	cache := new(lofCache)
	return sdk.Plugin{
		Name: "density", Version: version.String(), Doc: "Density estimates, outlier factors and clusters, over any oracle.",
		Oracles: []sdk.OracleKind{{
			Name: "sketch", Doc: "One measure at a fixed k and eps, without the data.",
			Params: append(slices.Clip(measureParams), sdk.Param{Name: "max_cells", Type: sdk.IntParam, Doc: "the most cells that the build may prove; 50 million by default"}),
			Inputs: sdk.Inputs{Min: 1, Max: 1, Need: sdk.CanKth}, Offers: sketchOffers, FixedRanks: true, AnyMetric: true,
			Open: func(ctx context.Context, req sdk.OpenRequest) (sdk.Oracle, error) {
				opts, err := sketchOptionsOf(req.Params)
				if err != nil {
					return nil, err
				}
				return NewSketch(ctx, req.Inputs[0], opts)
			},
			Derive: func(p sdk.Params, _ []sdk.Offer) (sdk.Capability, error) {
				_, err := sketchOptionsOf(p)
				return sketchOffers, err
			},
			Load: loadSketch,
		}},
		Algorithms: []sdk.AlgorithmKind{{
			Name: "estimate", Doc: "A density measure at each query, with bounds.",
			Columns: sdk.Table{{Name: "query", Cells: sdk.Ints{}}, {Name: "value", Cells: sdk.Floats{}}, {Name: "lower", Cells: sdk.Floats{}}, {Name: "upper", Cells: sdk.Floats{}}},
			Params:  measureParams, Inputs: sdk.Inputs{Min: 1, Max: 1}, Queries: true, OwnRows: true, AnyMetric: true, Check: checkEstimate,
			Run: func(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
				return runEstimate(ctx, cache, req, emit)
			},
		}, {
			Name: "cluster", Doc: "Centres such that no nearest-centre cluster is over a size.",
			Columns: sdk.Table{{Name: "id", Cells: sdk.Ints{}}, {Name: "center", Cells: sdk.Ints{}}, {Name: "distance", Cells: sdk.Floats{}}},
			Params:  []sdk.Param{{Name: "max_size", Type: sdk.FloatParam, Required: true, Doc: "the most rows, or weight, of a cluster"}},
			Inputs:  sdk.Inputs{Min: 1, Max: 1, Need: sdk.CanItems}, AnyMetric: true,
			Run: func(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
				c, err := Cluster(ctx, req.Inputs[0], req.Params.Float("max_size"))
				if err != nil {
					return err
				}
				return emit(sdk.Table{{Name: "id", Cells: sdk.Ints(c.Rows)}, {Name: "center", Cells: sdk.Ints(c.Centers)}, {Name: "distance", Cells: sdk.Floats(c.Distances)}})
			},
		}, dbscanKind(), aggregateKind()},
	}
}

func checkEstimate(p sdk.Params, inputs []sdk.Offer) error {
	opts, err := optionsOf(p)
	switch in := inputs[0]; {
	case in.Capabilities.Has(sdk.CanField):
		return err
	case opts.Measure == LOF:
		return cmp.Or(err, opts.check(), checkLOF(in.Kind, in.Capabilities))
	case !in.Capabilities.Has(sdk.CanKth):
		return sdk.Errorf(sdk.ErrUnsupported, "density.estimate needs an oracle that offers kth or field, but %s offers %v", in.Kind, in.Capabilities)
	case in.FixedRanks && opts.Measure != "" && opts.Measure != KNN:
		return needsEveryRank(opts.Measure, in.Kind)
	}
	return cmp.Or(err, opts.check())
}

func runEstimate(ctx context.Context, cache *lofCache, req sdk.RunRequest, emit func(sdk.Table) error) error {
	source := req.Inputs[0]
	opts, err := optionsOf(req.Params)
	var b sdk.Bounds
	switch {
	case err != nil:
	case !sdk.CapabilitiesOf(source).Has(sdk.CanField):
		b, err = estimateWith(ctx, cache, source, req.Queries, opts)
	case !holds(source.Info(), req.Params):
		err = sdk.Errorf(sdk.ErrUnsupported, "%s cannot answer that: it holds %s, at eps = %v", source.Info().Kind, source.Info().Field, source.Info().MinEps)
	default:
		b, err = sdk.Field(ctx, source, sdk.FieldRequest{Queries: req.Queries})
		if err == nil && opts.Log && !isLog(source.Info()) {
			b = mapped(b, (&measure{Options: Options{Log: true}}).present)
		}
	}
	if err != nil {
		return err
	}
	return emit(sdk.Table{
		req.Queries.Column(), {Name: "value", Cells: sdk.Floats(b.Value)},
		{Name: "lower", Cells: sdk.Floats(b.Lower)}, {Name: "upper", Cells: sdk.Floats(b.Upper)},
	})
}

func isLog(in sdk.Info) bool { return strings.HasSuffix(in.Field, ", log") }

// holds reports whether a field is what the parameters that were given ask for.
func holds(in sdk.Info, p sdk.Params) bool {
	has := func(name, part string) bool {
		return !p.Has(name) || strings.Contains(", "+in.Field+",", ", "+part+",")
	}
	return has("measure", p.String("measure")) && has("k", fmt.Sprintf("k = %.15g", p.Float("k"))) &&
		has("power", fmt.Sprint("power = ", p.Float("power"))) && has("f", "f = "+p.String("f")) &&
		(!p.Has("log") || p.Bool("log") || !isLog(in)) && (!p.Has("eps") || p.Float("eps") >= in.MinEps)
}
