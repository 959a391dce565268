// Package plot asks an oracle, and algorithms over it, for all that a picture shows.
package plot

import (
	"cmp"
	"context"
	"math"

	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/plot/picture"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// Params declares what a plot takes; docs/pictures.md explains them.
var Params = []sdk.Param{
	{Name: "k", Type: sdk.FloatParam},
	{Name: "eps", Type: sdk.FloatParam},
	{Name: "measure", Type: sdk.StringParam},
	{Name: "power", Type: sdk.FloatParam},
	{Name: "f", Type: sdk.StringParam},
	{Name: "log", Type: sdk.BoolParam},
	{Name: "title", Type: sdk.StringParam},
	{Name: "slice", Type: sdk.FloatParam},
	{Name: "project", Type: sdk.BoolParam},
	{Name: "cells", Type: sdk.BoolParam},
	{Name: "quorum", Type: sdk.FloatParam},
	{Name: "kcenter", Type: sdk.IntParam},
	{Name: "cluster", Type: sdk.FloatParam},
	{Name: "dbscan", Type: sdk.BoolParam},
	{Name: "r", Type: sdk.FloatParam},
	{Name: "hull", Type: sdk.BoolParam},
	{Name: "color", Type: sdk.ColumnParam},
	{Name: "color_as", Type: sdk.StringParam, Choices: []string{asNumbers, asLabels}},
}

// Check refuses parameters that contradict each other or the oracle, before any data is read.
func Check(p sdk.Params, inputs []sdk.Offer) error {
	switch {
	case p.Has("slice") && p.Bool("project"):
		return sdk.Errorf(sdk.ErrInvalid, "give a slice or a projection, not both")
	case p.Has("slice") && !(math.Abs(p.Float("slice")) <= sdk.MaxCoordinate):
		return sdk.Errorf(sdk.ErrInvalid, "the slice at %v must be a number of size up to %g", p.Float("slice"), sdk.MaxCoordinate)
	case p.Bool("dbscan") && p.Has("cluster"):
		return sdk.Errorf(sdk.ErrInvalid, "colour the rows by dbscan or by cluster, not both")
	case p.Has("color") && (p.Bool("dbscan") || p.Has("cluster")):
		return sdk.Errorf(sdk.ErrInvalid, "colour the rows by a column or by clusters, not both")
	case p.Has("color_as") && !p.Has("color"):
		return sdk.Errorf(sdk.ErrInvalid, "there is no column to colour as %s: name one as the color", p.String("color_as"))
	case p.Bool("dbscan") && (!p.Has("r") || !p.Has("k")):
		return sdk.Errorf(sdk.ErrInvalid, "dbscan needs a radius, r, and the rows of a core, k")
	case p.Has("r") && !p.Bool("dbscan"):
		return sdk.Errorf(sdk.ErrInvalid, "the radius r goes with dbscan")
	case p.Bool("cells") && !inputs[0].Capabilities.Has(sdk.CanCells):
		return sdk.Errorf(sdk.ErrUnsupported, "%s has no cells to draw: they are a sketch's", inputs[0].Kind)
	}
	return nil
}

// Request says what to plot.
type Request struct {
	Params sdk.Params
	// Oracle gives the heat. Origin, which may be the same, is the one that it came from, and gives the marks.
	Oracle, Origin sdk.Oracle
	// Queries, unless empty, are the points whose hull verdicts are drawn.
	Queries sdk.Points
	// Run runs an op of a pipeline.
	Run func(ctx context.Context, op string, with map[string]any, oracle sdk.Oracle, queries sdk.Queries, emit func(sdk.Table) error) error
}

type painter struct {
	Request
	scene      picture.Scene
	in         sdk.Info
	metric     *metric.Metric
	projection projection
	// box is nil in open space. norm and unboxed are the metric's name and the metric, without that box.
	box     []float64
	norm    sdk.MetricName
	unboxed *metric.Metric
	// data is empty if the origin has no items.
	data sdk.Dataset
	// A 3-D set is seen along its third axis, or else sliced at depth.
	flattened bool
	depth     float64
}

// Scene returns the picture that req asks for.
func Scene(ctx context.Context, req Request) (_ *picture.Scene, err error) {
	p := &painter{Request: req, in: req.Oracle.Info(), flattened: req.Params.Bool("project")}
	if err := p.chooseSpace(); err != nil {
		return nil, err
	}
	switch {
	case p.in.Dim != 2 && p.in.Dim != 3:
		return nil, sdk.Errorf(sdk.ErrUnsupported, "a plot takes 2 or 3 dimensions, not %d: choose some with %s", p.in.Dim, setting.Cols)
	case p.in.Dim == 2 && (p.flattened || p.Params.Has("slice")):
		return nil, sdk.Errorf(sdk.ErrInvalid, "a slice or a projection needs 3 dimensions, but the set has 2")
	case p.flattened || p.Params.Has("color") || sdk.CapabilitiesOf(p.Origin).Has(sdk.CanItems):
		if p.data, err = sdk.ReadItems(ctx, p.Origin); err != nil {
			return nil, err
		}
	}
	if p.in.Dim == 3 && !p.hasHeat() && !p.Params.Has("slice") {
		p.flattened = true // A slice would hide most of the rows, and they are all that there is to see.
	}
	p.frame()
	for _, paint := range []func(context.Context) error{p.paintHeat, p.paintData, p.paintCells, p.paintQuorum, p.paintCentres, p.paintHull} {
		if err := paint(ctx); err != nil {
			return nil, err
		}
	}
	p.scene.Title = cmp.Or(p.Params.String("title"), p.scene.Title+p.viewpoint())
	return &p.scene, nil
}

// chooseSpace sets all that follows from the oracle's metric.
func (p *painter) chooseSpace() (err error) {
	open, box := p.in.Metric.Resolved().Box()
	p.box, p.norm, p.projection = box, open.Name, projectionFor(open, p.in.Dim)
	if p.metric, err = metric.Of(p.in.Metric, p.in.Dim); err != nil {
		return err
	}
	p.unboxed, err = metric.Of(open, p.in.Dim)
	return err
}
