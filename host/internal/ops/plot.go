package ops

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strings"

	"github.com/geohost/geohost/host/internal/plugins"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/internal/plot"
	"github.com/geohost/geohost/internal/plot/picture"
	"github.com/geohost/geohost/sdk"
)

// Plot draws a picture of an oracle. A job may give it queries, which it marks on the picture but does not answer.
type Plot struct{}

// Signature implements [Op].
func (Plot) Signature() Signature {
	return Signature{Name: "plot", Inputs: sdk.Inputs{Min: 1, Max: 1}, Params: plot.Params}
}

// Check implements [Op].
func (Plot) Check(p sdk.Params, inputs []sdk.Offer) error { return plot.Check(p, inputs) }

// CheckOutput implements [File].
func (Plot) CheckOutput(format string, named bool) error {
	if !named || !slices.Contains(picture.Formats, format) {
		return sdk.Errorf(sdk.ErrInvalid, "plot needs a file that ends in .%s", strings.Join(picture.Formats, " or ."))
	}
	return nil
}

// Write draws the picture in a format. It sets req.Run, so that the picture can run other ops, which it finds in set.
func (Plot) Write(ctx context.Context, to io.Writer, format string, req plot.Request, set *plugins.Set) error {
	req.Run = func(ctx context.Context, name string, with map[string]any, oracle sdk.Oracle, queries sdk.Queries, emit func(sdk.Table) error) error {
		op, err := Find(ctx, set, name)
		if err != nil {
			return err
		}
		return runStandalone(ctx, name, op.(Streaming), with, oracle, queries, emit)
	}
	scene, err := plot.Scene(ctx, req)
	if err != nil {
		return err
	}
	if lacking := scene.Undrawable(format); len(lacking) > 0 {
		report.Warnf(ctx, "the picture's font lacks the characters %.20q, so each is drawn as %c; an .svg keeps them", string(lacking), picture.Placeholder)
	}
	return scene.Write(to, format)
}

// runStandalone checks and runs an op outside any job, a window of queries at a time.
func runStandalone(ctx context.Context, name string, op Streaming, with map[string]any, oracle sdk.Oracle, queries sdk.Queries, emit func(sdk.Table) error) error {
	signature, in := op.Signature(), oracle.Info()
	bound, err := params.Bind(name, signature.Params, with)
	if err := cmp.Or(err, sdk.Require(oracle, signature.Inputs.Need)); err != nil {
		return err
	}
	offer := sdk.Offer{Kind: in.Kind, Capabilities: sdk.CapabilitiesOf(oracle), FixedRanks: in.Ranks != nil}
	if err := op.Check(bound, []sdk.Offer{offer}); err != nil {
		return err
	}
	return tables.InPieces(queries.Len(), sdk.Window(queries.Points.Dim), func(from, to int) error {
		return op.Run(ctx, sdk.RunRequest{Params: bound, Inputs: []sdk.Oracle{oracle}, Queries: queries.Slice(from, to)}, emit)
	})
}
