package plot

import (
	"context"
	"fmt"
	"image/color"
	"math"
	"slices"
	"sync"

	"github.com/geohost/geohost/internal/bundled"
	"github.com/geohost/geohost/internal/plot/picture"
	"github.com/geohost/geohost/sdk"
)

// The marks' colours are those that the heat does not use.
var (
	cyan  = color.NRGBA{40, 220, 255, 255}
	green = color.NRGBA{90, 240, 120, 255}
	white = color.NRGBA{255, 255, 255, 255}
	grey  = color.NRGBA{140, 145, 160, 255}
)

const (
	// maxCircles is how many balls are drawn, the largest first. The rest are dust.
	maxCircles = 20_000
	// slab is the share of a set's height, either side of a slice, whose points are drawn.
	slab = 0.01
	// verdictSpacing is the number of pixels between hull verdicts on a grid.
	verdictSpacing = 16
)

func (p *painter) add(layers ...picture.Layer) { p.scene.Layers = append(p.scene.Layers, layers...) }

// clusters returns the cluster of each row, or nil if the plot asks for none.
func (p *painter) clusters(ctx context.Context) ([]float64, error) {
	switch {
	case p.Params.Has("cluster"):
		r, err := p.run(ctx, bundled.DensityCluster, map[string]any{"max_size": p.Params["cluster"]}, p.Origin, sdk.Points{})
		return r.column("center"), err
	case p.Params.Bool("dbscan"):
		r, err := p.run(ctx, bundled.DBSCAN, p.forward("r", "k"), p.Origin, sdk.Points{})
		if err != nil {
			return nil, err
		}
		clusters := r.column("cluster")
		p.scene.Title = fmt.Sprintf("DBSCAN, r = %.6g, k = %s; clusters: %.0f", p.Params["r"], plain(p.Params["k"]), slices.Max(clusters)+1)
		p.addKey("noise", picture.Ungrouped)
		return clusters, nil
	}
	return nil, nil
}

// paintData draws the rows, in the colours of a column or of their clusters if the plot asks for those.
func (p *painter) paintData(ctx context.Context) error {
	clusters, err := p.clusters(ctx)
	if err != nil {
		return err
	}
	shown := p.placeItems(clusters != nil || p.Params.Has("color"))
	if p.Params.Has("color") {
		return p.colorByColumn(shown)
	}
	if clusters != nil {
		p.scene.DustColors = valuesAt(shown, func(i int) color.NRGBA { return picture.GroupColor(int64(clusters[i])) })
	}
	return nil
}

// placeItems outlines the balls and scatters the dust. It returns the position in the data of each item that became dust.
func (p *painter) placeItems(colored bool) (shown []int) {
	balls, smallest := picture.Layer{Size: 0.35}, 0.0
	if len(p.data.Radii) > maxCircles {
		smallest = slices.Sorted(slices.Values(p.data.Radii))[len(p.data.Radii)-maxCircles-1]
	}
	for i := range p.data.Len() {
		point := p.data.Points.At(i)
		// A projection's heat already shows the rows.
		circled := p.data.Radii != nil && p.data.Radii[i] > smallest && !p.flattened
		if circled {
			balls.Lines = append(balls.Lines, p.outline(point, p.data.Radii[i])...)
		}
		inView := p.in.Dim == 2 || p.flattened || p.inSlab(point)
		if inView && (colored || !circled && !p.flattened) {
			shown = append(shown, i)
		}
	}
	p.add(balls)
	p.scene.Dust = valuesAt(shown, func(i int) picture.XY { return p.place(p.data.Points.At(i)) })
	if p.flattened {
		p.scene.DustHeights = valuesAt(shown, func(i int) float64 { return p.data.Points.At(i)[2] })
	}
	return shown
}

func (p *painter) inSlab(point []float64) bool {
	bottom, top := p.extent(2)
	return p.fromSlice(point) <= slab*(top-bottom)
}

// slices reports whether the slice passes through a range of the third axis, without its upper end.
func (p *painter) slices(bottom, top float64) bool {
	depth := p.depth
	if p.metric.Domain() != nil {
		depth = nearestCopy(depth, (bottom+top)/2, p.boxLength(2))
	}
	return depth >= bottom && depth < top
}

func (p *painter) paintCells(ctx context.Context) error {
	if !p.Params.Bool("cells") {
		return nil
	}
	layer, frame := picture.Layer{Size: 0.2}, p.scene.Frame
	// A sketch's cells cover one copy of a space that has a domain, and else all of it.
	shifts := p.shifts()
	if p.metric.Domain() == nil {
		shifts = shifts[:1]
	}
	err := sdk.StreamCells(ctx, p.Oracle, func(cells sdk.CellBatch) error {
		for i := range cells.Min.Len() {
			lo, hi := cells.Min.At(i), cells.Max.At(i)
			if p.in.Dim == 3 && !p.slices(lo[2], hi[2]) {
				continue
			}
			for _, shift := range shifts {
				a, b := corners(p.projection.toXY(lo), p.projection.toXY(hi))
				a, b = picture.XY{X: a.X + shift.X, Y: a.Y + shift.Y}, picture.XY{X: b.X + shift.X, Y: b.Y + shift.Y}
				if b.X > frame.Min.X && a.X < frame.Max.X && b.Y > frame.Min.Y && a.Y < frame.Max.Y {
					// A cell's other two sides are its neighbours'.
					layer.Lines = append(layer.Lines, []picture.XY{{X: a.X, Y: min(b.Y, frame.Max.Y)}, a, {X: min(b.X, frame.Max.X), Y: a.Y}})
				}
			}
		}
		return nil
	})
	p.add(layer)
	return err
}

func (p *painter) paintQuorum(ctx context.Context) error {
	if !p.Params.Has("quorum") {
		return nil
	}
	op := bundled.ForItems(p.in.Balls).Quorum
	r, err := p.run(ctx, op, map[string]any{"k": p.Params["quorum"]}, p.Origin, sdk.Points{})
	layer := picture.Layer{Name: "quorum balls, k = " + plain(p.Params["quorum"]), Color: cyan, Size: 0.7}
	for i, radius := range r.column("radius") {
		layer.Lines = append(layer.Lines, p.outline(r.point(i, p.in.Dim), radius)...)
	}
	p.add(layer)
	return err
}

// probeRecorder is an oracle that offers Nearest alone, and notes where it is probed.
type probeRecorder struct {
	sdk.Oracle
	mu     sync.Mutex
	coords []float64
}

func (o *probeRecorder) Nearest(ctx context.Context, req sdk.NearestRequest) (sdk.NearestResult, error) {
	o.mu.Lock()
	o.coords = append(o.coords, req.Queries.Points.Coords...)
	o.mu.Unlock()
	return sdk.Nearest(ctx, o.Oracle, req)
}

// length words a distance, with its unit if that has a name.
func (p *painter) length(distance float64) string {
	text := fmt.Sprintf("%.4g", distance)
	if distance >= 1e4 && distance < 1e9 { // Metres on the Earth need no exponent.
		text = fmt.Sprintf("%.0f", distance)
	}
	if globe, ok := p.projection.(worldMap); ok && globe.unit != "" {
		text += " " + globe.unit
	}
	return text
}

func (p *painter) paintCentres(ctx context.Context) error {
	if !p.Params.Has("kcenter") {
		return nil
	}
	probed := &probeRecorder{Oracle: p.Origin}
	r, err := p.run(ctx, bundled.KCenter, map[string]any{"k": p.Params["kcenter"]}, probed, sdk.Points{})
	radii := r.column("radius")
	if err != nil || len(radii) == 0 {
		return err
	}
	radius := radii[len(radii)-1]
	cover := picture.Layer{Name: "covering radius, " + p.length(radius), Color: green, Size: 0.7}
	centres := picture.Layer{Name: fmt.Sprintf("%d centres", len(radii)), Color: green, Size: 3}
	probes := picture.Layer{Name: fmt.Sprintf("%d probes", len(probed.coords)/p.in.Dim), Color: white, Size: 1.4}
	for i := range radii {
		centres.Dots = append(centres.Dots, p.place(r.point(i, p.in.Dim)))
		cover.Lines = append(cover.Lines, p.outline(r.point(i, p.in.Dim), radius)...)
	}
	for point := range slices.Chunk(probed.coords, p.in.Dim) {
		probes.Dots = append(probes.Dots, p.place(point))
	}
	p.add(cover, probes, centres)
	return nil
}

func (p *painter) paintHull(ctx context.Context) error {
	queries := p.Queries
	if queries.Len() == 0 {
		if !p.Params.Bool("hull") {
			return nil
		}
		coarse := p.scene.Frame
		coarse.Width, coarse.Height = coarse.Width/verdictSpacing+1, coarse.Height/verdictSpacing+1
		queries = p.grid(coarse)
	}
	r, err := p.run(ctx, bundled.Hull, nil, p.Origin, queries)
	size := min(max(60/math.Sqrt(float64(queries.Len())), 0.8), 4)
	inside := picture.Layer{Name: "inside the hull", Color: green, Size: size}
	outside := picture.Layer{Name: "outside the hull", Color: grey, Size: 0.8 * size}
	unknown := picture.Layer{Name: "unknown", Color: white, Size: size}
	for i, verdict := range r.column("inside") {
		layer := &unknown
		switch verdict {
		case 1:
			layer = &inside
		case 0:
			layer = &outside
		}
		layer.Dots = append(layer.Dots, p.place(queries.At(i)))
	}
	p.add(slices.DeleteFunc([]picture.Layer{inside, outside, unknown}, func(l picture.Layer) bool { return l.Dots == nil })...)
	return err
}
