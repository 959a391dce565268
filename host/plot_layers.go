package host

import (
	"context"
	"fmt"
	"image/color"
	"math"
	"slices"
	"sync"

	"github.com/geohost/geohost/internal/picture"
	"github.com/geohost/geohost/sdk"
)

// The marks' colours stand out from the heat's blues, greens and yellows.
var (
	chalk  = color.NRGBA{255, 255, 255, 150}
	orange = color.NRGBA{255, 130, 30, 255}
	red    = color.NRGBA{235, 30, 80, 255}
	pink   = color.NRGBA{255, 150, 230, 255}
)

// maxCircles is how many balls are drawn; past it they are too small or too many to tell apart.
const maxCircles = 50_000

// circle returns where a ball meets the picture: nothing, a ring, or its pieces either side of a map's edge.
func (p *painter) circle(centre []float64, radius float64) (paths [][]picture.XY) {
	if p.in.Dim == 3 && !p.job.params.Bool("project") {
		radius = math.Sqrt(radius*radius - (centre[2]-p.depth)*(centre[2]-p.depth))
	}
	if !(radius > 0) {
		return nil
	}
	steps := 96
	if size := radius / (p.Max.X - p.Min.X) / max(p.space.Sphere*math.Pi/180, 1); size < 0.01 {
		steps = 16
	}
	for step := range steps + 1 {
		sin, cos := math.Sincos(2 * math.Pi * float64(step) / float64(steps))
		edge := []float64{centre[0] + radius*cos, centre[1] + radius*sin}
		if p.space.Geo() {
			ahead := []float64{centre[0] + 1e-4*cos, centre[1] + 1e-4*sin/max(math.Cos(centre[0]*math.Pi/180), 1e-6)}
			p.space.Toward(edge, centre, ahead, radius)
		}
		at := p.place(edge)
		if last := len(paths) - 1; last < 0 || p.space.Geo() && math.Abs(at.X-paths[last][len(paths[last])-1].X) > 180 {
			paths = append(paths, []picture.XY{at})
		}
		paths[len(paths)-1] = append(paths[len(paths)-1], at)
	}
	return paths
}

func (p *painter) paintData(ctx context.Context) (err error) {
	var clusters [][]float64
	if p.job.params.Has("cluster") {
		if clusters, err = p.run(ctx, "density.cluster", map[string]any{"max_size": p.job.params["cluster"]}, p.rows, sdk.Points{}); err != nil {
			return err
		}
	}
	balls, projected := picture.Layer{Color: chalk, Size: 0.3}, p.job.params.Bool("project") && p.in.Dim == 3
	for i := range p.data.Len() {
		point := p.data.Points.At(i)
		switch {
		case p.data.Radii != nil && p.data.Len() <= maxCircles:
			balls.Paths = append(balls.Paths, p.circle(point, p.data.Radii[i])...)
		case projected && clusters == nil:
		case p.in.Dim == 2 || projected || math.Abs(point[2]-p.depth) <= (p.in.Max[2]-p.in.Min[2])/100:
			if p.Dust = append(p.Dust, p.place(point)); clusters != nil {
				p.Groups = append(p.Groups, int64(clusters[1][i]))
			}
		}
	}
	p.Layers = append(p.Layers, balls)
	return nil
}

func (p *painter) paintCells(ctx context.Context) error {
	if !p.job.params.Bool("cells") {
		return nil
	}
	layer := picture.Layer{Color: color.NRGBA{0, 0, 0, 110}, Size: 0.2}
	err := sdk.StreamCells(ctx, p.oracle, func(cells sdk.CellBatch) error {
		for i := range cells.Min.Len() {
			lo, hi := cells.Min.At(i), cells.Max.At(i)
			a, b := picture.XY{X: lo[0], Y: lo[1]}, picture.XY{X: hi[0], Y: hi[1]}
			if p.space.Geo() {
				a, b = picture.XY{X: lo[1], Y: lo[0]}, picture.XY{X: hi[1], Y: hi[0]}
			}
			// A cell's other two sides are its neighbours'.
			if b.X > p.Min.X && a.X < p.Max.X && b.Y > p.Min.Y && a.Y < p.Max.Y && (p.in.Dim == 2 || lo[2] <= p.depth && p.depth < hi[2]) {
				layer.Paths = append(layer.Paths, []picture.XY{{X: a.X, Y: b.Y}, a, {X: b.X, Y: a.Y}})
			}
		}
		return nil
	})
	p.Layers = append(p.Layers, layer)
	return err
}

// pointOf returns a row of the last so many columns.
func (p *painter) pointOf(columns [][]float64, row int) (point []float64) {
	for _, column := range columns[len(columns)-p.in.Dim:] {
		point = append(point, column[row])
	}
	return point
}

func (p *painter) paintQuorum(ctx context.Context) error {
	if !p.job.params.Has("quorum") {
		return nil
	}
	columns, err := p.run(ctx, "points.quorum", map[string]any{"k": p.job.params["quorum"]}, p.rows, sdk.Points{})
	layer := picture.Layer{Name: fmt.Sprintf("quorum balls, k = %.15g", p.job.params["quorum"]), Color: orange, Size: 0.6}
	for i := 0; err == nil && i < len(columns[1]); i++ {
		layer.Paths = append(layer.Paths, p.circle(p.pointOf(columns, i), columns[1][i])...)
	}
	p.Layers = append(p.Layers, layer)
	return err
}

// overheard is an oracle that offers Nearest alone, and notes where it is probed.
type overheard struct {
	sdk.Oracle
	mu     sync.Mutex
	coords []float64
}

func (o *overheard) Nearest(ctx context.Context, req sdk.NearestRequest) (sdk.NearestResult, error) {
	o.mu.Lock()
	o.coords = append(o.coords, req.Queries.Points.Coords...)
	o.mu.Unlock()
	return sdk.Nearest(ctx, o.Oracle, req)
}

func (p *painter) paintCentres(ctx context.Context) error {
	if !p.job.params.Has("kcenter") {
		return nil
	}
	probed := &overheard{Oracle: p.rows}
	columns, err := p.run(ctx, "convexhull.kcenter", map[string]any{"k": p.job.params["kcenter"]}, probed, sdk.Points{})
	if err != nil {
		return err
	}
	radius := columns[2][len(columns[2])-1]
	cover := picture.Layer{Name: fmt.Sprintf("covering radius, %.4g", radius), Color: orange, Size: 0.6}
	probes, centres := picture.Layer{Name: "probes", Color: pink, Size: 1.5}, picture.Layer{Name: "centres", Color: red, Size: 3}
	for i := range columns[2] {
		centres.Paths = append(centres.Paths, []picture.XY{p.place(p.pointOf(columns, i))})
		cover.Paths = append(cover.Paths, p.circle(p.pointOf(columns, i), radius)...)
	}
	for point := range slices.Chunk(probed.coords, p.in.Dim) {
		probes.Paths = append(probes.Paths, []picture.XY{p.place(point)})
	}
	p.Layers = append(p.Layers, cover, probes, centres)
	return nil
}

func (p *painter) paintHull(ctx context.Context) error {
	if !p.job.params.Bool("hull") {
		return nil
	}
	queries := p.grid(max(p.Width/16, 1), max(p.Height/16, 1))
	if name := p.job.spec.Queries; name != "" {
		src, err := p.host.source(ctx, name)
		if err != nil {
			return err
		}
		queries = src.rows.Points
	}
	columns, err := p.run(ctx, "convexhull.hull", nil, p.rows, queries)
	verdicts := []picture.Layer{{Name: "outside the hull", Color: pink, Size: 1.5}, {Name: "inside", Color: red, Size: 2}}
	for i := 0; err == nil && i < queries.Len(); i++ {
		if inside := columns[1][i]; !math.IsNaN(inside) {
			verdicts[int(inside)].Paths = append(verdicts[int(inside)].Paths, []picture.XY{p.place(queries.At(i))})
		}
	}
	p.Layers = append(p.Layers, verdicts...)
	return err
}
