package host

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/index"
	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/internal/picture"
	"github.com/geohost/geohost/internal/space"
	"github.com/geohost/geohost/sdk"
)

const (
	plotOp = "plot"
	// plotPixels is the number of queries along a picture's longer side.
	plotPixels = 680
)

var plotKind = sdk.AlgorithmKind{Name: plotOp, Inputs: sdk.Inputs{Min: 1, Max: 1}, Params: []sdk.Param{
	{Name: "k", Type: sdk.FloatParam}, {Name: "eps", Type: sdk.FloatParam}, {Name: "title", Type: sdk.StringParam},
	{Name: "measure", Type: sdk.StringParam}, {Name: "power", Type: sdk.FloatParam}, {Name: "f", Type: sdk.StringParam}, {Name: "log", Type: sdk.BoolParam},
	{Name: "slice", Type: sdk.FloatParam}, {Name: "project", Type: sdk.BoolParam},
	{Name: "cells", Type: sdk.BoolParam}, {Name: "quorum", Type: sdk.FloatParam}, {Name: "kcenter", Type: sdk.IntParam},
	{Name: "cluster", Type: sdk.FloatParam}, {Name: "hull", Type: sdk.BoolParam},
}}

func pictureFormat(j *job) string {
	return strings.ToLower(cmp.Or(j.spec.Format, strings.TrimPrefix(filepath.Ext(j.spec.Out), ".")))
}

// painter turns an oracle's answers into a scene.
type painter struct {
	picture.Scene
	host   *Host
	job    *job
	oracle sdk.Oracle
	in     sdk.Info
	space  space.Space
	// rows is the oracle that holds the data, which is empty if none does.
	rows sdk.Oracle
	data sdk.Dataset
	// depth is where a 3-D set is sliced.
	depth float64
}

func (h *Host) plot(ctx context.Context, j *job, w io.Writer) (err error) {
	p := &painter{host: h, job: j, oracle: j.oracles[0], in: j.oracles[0].Info(), rows: j.inputs[0].origin().oracle}
	if p.space, err = space.Of(p.in.Metric, p.in.Dim); err != nil {
		return err
	}
	if p.in.Dim != 2 && p.in.Dim != 3 {
		return sdk.Errorf(sdk.ErrUnsupported, "a plot takes 2 or 3 dimensions, not %d: choose some with --cols", p.in.Dim)
	}
	if sdk.CapabilitiesOf(p.rows).Has(sdk.CanItems) {
		if p.data, err = index.ReadItems(ctx, p.rows); err != nil {
			return err
		}
	}
	p.frame()
	for _, step := range []func(context.Context) error{p.paintHeat, p.paintData, p.paintCells, p.paintQuorum, p.paintCentres, p.paintHull} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	return p.Write(w, pictureFormat(j))
}

// place puts longitude across.
func (p *painter) place(point []float64) picture.XY {
	if p.space.Geo() {
		return picture.XY{X: point[1] - 360*math.Floor((point[1]-(p.Min.X+p.Max.X)/2+180)/360), Y: point[0]}
	}
	return picture.XY{X: point[0], Y: point[1]}
}

func (p *painter) frame() {
	names := p.in.CoordinateColumns(sdk.Points{Dim: p.in.Dim})
	lo, hi := picture.XY{X: p.in.Min[0], Y: p.in.Min[1]}, picture.XY{X: p.in.Max[0], Y: p.in.Max[1]}
	if p.XLabel, p.YLabel = names[0].Name, names[1].Name; p.space.Geo() {
		lo, hi, p.XLabel, p.YLabel = picture.XY{X: lo.Y, Y: lo.X}, picture.XY{X: hi.Y, Y: hi.X}, "longitude", "latitude"
	}
	extent := max(hi.X-lo.X, hi.Y-lo.Y, (math.Abs(lo.X)+math.Abs(lo.Y))*1e-9)
	if extent == 0 {
		extent = 1
	}
	padX, padY := max(extent/25, (extent/4-hi.X+lo.X)/2), max(extent/25, (extent/4-hi.Y+lo.Y)/2)
	p.Min, p.Max = picture.XY{X: lo.X - padX, Y: lo.Y - padY}, picture.XY{X: hi.X + padX, Y: hi.Y + padY}
	if p.space.Geo() {
		p.Min, p.Max = picture.XY{X: max(p.Min.X, -180), Y: max(p.Min.Y, -90)}, picture.XY{X: min(p.Max.X, max(p.Min.X, -180)+360, 360), Y: min(p.Max.Y, 90)}
	}
	pixel := max(p.Max.X-p.Min.X, p.Max.Y-p.Min.Y) / plotPixels
	p.Width, p.Height = max(int(math.Round((p.Max.X-p.Min.X)/pixel)), 1), max(int(math.Round((p.Max.Y-p.Min.Y)/pixel)), 1)
	if p.in.Dim == 3 {
		if p.depth = (p.in.Min[2] + p.in.Max[2]) / 2; p.job.params.Has("slice") {
			p.depth = p.job.params.Float("slice")
		}
		if p.Title = fmt.Sprintf(", at %s = %.4g", names[2].Name, p.depth); p.job.params.Bool("project") {
			p.Title = ", averaged along " + names[2].Name
		}
	}
}

// grid returns the centres of so many pixels, on the slice.
func (p *painter) grid(width, height int) sdk.Points {
	points := sdk.Points{Dim: p.in.Dim}
	for i := range width * height {
		x := p.Min.X + (float64(i%width)+0.5)/float64(width)*(p.Max.X-p.Min.X)
		y := p.Min.Y + (float64(i/width)+0.5)/float64(height)*(p.Max.Y-p.Min.Y)
		if p.space.Geo() {
			x, y = y, x
		}
		points.Coords = append(points.Coords, []float64{x, y, p.depth}[:p.in.Dim]...)
	}
	return points
}

// run runs an op a window at a time, and returns its columns as numbers, with NaN for what is absent.
func (p *painter) run(ctx context.Context, op string, with map[string]any, oracle sdk.Oracle, queries sdk.Points) (columns [][]float64, err error) {
	kind, _, err := p.host.algorithmKind(ctx, op)
	req := sdk.RunRequest{Inputs: []sdk.Oracle{oracle}}
	if err == nil {
		req.Params, err = params.Bind(op, kind.Params, with)
	}
	if err := cmp.Or(err, sdk.Require(oracle, kind.Inputs.Need)); err != nil {
		return nil, err
	}
	err = inPieces(queries.Len(), sdk.Window(p.in.Dim), func(from, to int) error {
		req.Queries.Points = queries.Slice(from, to)
		return kind.Run(ctx, req, func(table sdk.Table) error {
			columns = append(columns, make([][]float64, len(table)-len(columns))...)
			for i, column := range table {
				columns[i] = appendNumbers(columns[i], column)
			}
			return nil
		})
	})
	return columns, err
}

func appendNumbers(numbers []float64, column sdk.Column) []float64 {
	for row := range column.Cells.Len() {
		x := 0.0
		switch cells := column.Cells.(type) {
		case sdk.Floats:
			x = cells[row]
		case sdk.Ints:
			x = float64(cells[row])
		case sdk.Bools:
			if cells[row] {
				x = 1
			}
		}
		if column.Absent != nil && column.Absent[row] {
			x = math.NaN()
		}
		numbers = append(numbers, x)
	}
	return numbers
}

func (p *painter) paintHeat(ctx context.Context) (err error) {
	given, offered, units := p.job.params, sdk.CapabilitiesOf(p.oracle), "the coordinates' units"
	if p.space.Geo() {
		units = "km"
	}
	queries, project := p.grid(p.Width, p.Height), given.Bool("project") && p.in.Dim == 3
	if project {
		if queries = p.data.Points; queries.Len() == 0 {
			return sdk.Require(p.rows, sdk.CanItems)
		}
	}
	with := map[string]any{}
	for _, name := range []string{"k", "eps", "measure", "power", "f", "log"} {
		if given.Has(name) {
			with[name] = given[name]
		}
	}
	var subject string
	var columns [][]float64
	switch {
	case given.Has("measure") || offered.Has(sdk.CanField):
		measure, _, _ := strings.Cut(cmp.Or(p.in.Field, given.String("measure")), ",")
		subject = "Density: " + cmp.Or(p.in.Field, measure)
		if p.Legend = map[string]string{"knn": "share of the weight per unit of volume, in ", "dtm": "distance to the measure, in ", "sum": "sum, of distances in "}[measure] + units; given.Bool("log") {
			p.Legend = "logarithm of the " + p.Legend
		}
		if columns, err = p.run(ctx, "density.estimate", with, p.oracle, queries); err == nil {
			p.Heat = columns[1]
		}
	case given.Has("k") || p.in.Ranks != nil:
		k := slices.Concat(p.in.Ranks, []float64{0})[0]
		if given.Has("k") {
			k = given.Float("k")
		}
		with["k"], subject, p.Legend = k, fmt.Sprintf("The k-th distance, k = %.15g", k), "distance, in "+units
		if columns, err = p.run(ctx, "kth", with, p.oracle, queries); err == nil {
			p.Heat = columns[2]
		}
	default:
		var res sdk.NearestResult
		res, err = sdk.Nearest(ctx, p.oracle, sdk.NearestRequest{Queries: sdk.Queries{Points: queries}, Eps: p.in.MinEps})
		p.Heat, subject, p.Legend = res.Value, "The distance to the set", "distance, in "+units
	}
	if p.Title = cmp.Or(given.String("title"), subject+p.Title); err == nil && project {
		p.Heat = p.averaged(p.Heat)
	}
	return err
}

// averaged returns the mean of the rows' values in each pixel.
func (p *painter) averaged(values []float64) []float64 {
	sums, counts := make([]float64, p.Width*p.Height), make([]float64, p.Width*p.Height)
	for i, value := range values {
		if pixel := p.Pixel(p.place(p.data.Points.At(i)), p.Width, p.Height); pixel >= 0 {
			sums[pixel], counts[pixel] = sums[pixel]+value, counts[pixel]+1
		}
	}
	for i := range sums {
		sums[i] /= counts[i]
	}
	return sums
}
