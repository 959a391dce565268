package host

import (
	"cmp"
	"context"
	"io"

	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/internal/plot"
	"github.com/geohost/geohost/internal/plot/picture"
	"github.com/geohost/geohost/sdk"
)

func plotOp() op {
	return op{
		AlgorithmKind:  sdk.AlgorithmKind{Name: "plot", Inputs: sdk.Inputs{Min: 1, Max: 1}, Params: plot.Params, Check: plot.Check},
		optionalPoints: true,
		formats:        picture.Formats,
		produce:        (*Host).plot,
	}
}

func (h *Host) plot(ctx context.Context, j *job, w io.Writer) error {
	req := plot.Request{Params: j.params, Oracle: j.oracles[0], Origin: j.inputs[0].origin().oracle, Run: h.runOp}
	if j.queries.each != nil {
		err := j.queries.each(ctx, func(w window) error {
			req.Queries = sdk.Points{Dim: w.Points.Dim, Coords: append(req.Queries.Coords, w.Points.Coords...)}
			return nil
		})
		if err != nil {
			return err
		}
	}
	scene, err := plot.Scene(ctx, req)
	if err != nil {
		return err
	}
	if lacking := scene.Undrawable(j.format()); len(lacking) > 0 {
		sdk.Notef(ctx, WarningPrefix+"the picture's font lacks the characters %.20q, so each is drawn as %c; an .svg keeps them", string(lacking), picture.Placeholder)
	}
	return scene.Write(w, j.format())
}

// runOp runs an op outside any job, a window of queries at a time.
func (h *Host) runOp(ctx context.Context, name string, with map[string]any, oracle sdk.Oracle, queries sdk.Queries, emit func(sdk.Table) error) error {
	o, err := h.findOp(ctx, name)
	if err != nil {
		return err
	}
	req := sdk.RunRequest{Inputs: []sdk.Oracle{oracle}}
	req.Params, err = params.Bind(name, o.Params, with)
	if err := cmp.Or(err, sdk.Require(oracle, o.Inputs.Need)); err != nil {
		return err
	}
	if o.Check != nil {
		in := oracle.Info()
		if err := o.Check(req.Params, []sdk.Offer{{Kind: in.Kind, Capabilities: sdk.CapabilitiesOf(oracle), FixedRanks: in.Ranks != nil}}); err != nil {
			return err
		}
	}
	return tables.InPieces(queries.Len(), sdk.Window(queries.Points.Dim), func(from, to int) error {
		req.Queries = queries.Slice(from, to)
		return o.Run(ctx, req, emit)
	})
}
