package plot

import (
	"fmt"
	"math"

	"github.com/geohost/geohost/internal/plot/picture"
	"github.com/geohost/geohost/sdk"
)

const (
	// longSide is the number of pixels of heat along a picture's longer side.
	longSide = 680
	// The frame leaves this share of the set's extent around it, and its shorter side is at least minAspect of the longer.
	padding, minAspect = 0.04, 0.3
	// The extent shown is at least this share of the coordinates' size, which keeps neighbouring pixels thousands of ulps apart.
	minRelativeExtent = 1e-9
	// A set of less extent than this, where squares of a pixel's size would near underflow, is drawn as a single point.
	minExtent = 1e-140
)

// place returns where a point is drawn. Where the picture repeats, that is the copy nearest to its middle.
func (p *painter) place(point []float64) picture.XY {
	at := p.project(point)
	at.X = nearestCopy(at.X, (p.scene.Min.X+p.scene.Max.X)/2, p.boxLength(0))
	at.Y = nearestCopy(at.Y, (p.scene.Min.Y+p.scene.Max.Y)/2, p.boxLength(1))
	return at
}

// project is like place, but does not wrap a point into the box.
func (p *painter) project(point []float64) picture.XY {
	at := p.projection.toXY(point)
	at.X = nearestCopy(at.X, (p.scene.Min.X+p.scene.Max.X)/2, p.projection.period())
	return at
}

// boxLength returns the length after which an axis repeats, or 0 if it is open.
func (p *painter) boxLength(axis int) float64 {
	if p.box == nil {
		return 0
	}
	return p.box[axis]
}

// extent returns the set's range on an axis. A periodic axis runs for one length: about 0 if the set does, and else from 0.
func (p *painter) extent(axis int) (lo, hi float64) {
	lo, hi = p.in.Min[axis], p.in.Max[axis]
	switch length := p.boxLength(axis); {
	case length == 0:
		return lo, hi
	case lo < 0 && math.Abs(lo+hi) < length/2:
		return -length / 2, length / 2
	default:
		return 0, length
	}
}

// corners returns the lower left and the upper right of the rectangle that two opposite corners span.
func corners(a, b picture.XY) (lo, hi picture.XY) {
	return picture.XY{X: min(a.X, b.X), Y: min(a.Y, b.Y)}, picture.XY{X: max(a.X, b.X), Y: max(a.Y, b.Y)}
}

// frame fits the scene around the set and the queries, with equal scales on both axes.
func (p *painter) frame() {
	s := &p.scene
	lo, hi := corners(p.projection.toXY(p.in.Min), p.projection.toXY(p.in.Max))
	for i := range p.Queries.Len() {
		at := p.projection.toXY(p.Queries.At(i))
		lo, hi = picture.XY{X: min(lo.X, at.X), Y: min(lo.Y, at.Y)}, picture.XY{X: max(hi.X, at.X), Y: max(hi.Y, at.Y)}
	}
	lo.X, hi.X = p.projection.extentAcross(lo.X, hi.X, p.data, p.Queries)
	if p.boxLength(0) > 0 {
		lo.X, hi.X = p.extent(0)
	}
	if p.boxLength(1) > 0 {
		lo.Y, hi.Y = p.extent(1)
	}
	p.projection.labelAxes(s, p.axisLabel(0), p.axisLabel(1))
	stretch := p.projection.aspect((lo.Y + hi.Y) / 2)
	extent := max(stretch*(hi.X-lo.X), hi.Y-lo.Y, (math.Abs(lo.X)+math.Abs(lo.Y))*minRelativeExtent)
	if extent < minExtent {
		extent = 1
	}
	pad := func(side float64) float64 { return max(padding*extent, (minAspect*extent-side)/2) }
	padX, padY := pad(stretch*(hi.X-lo.X))/stretch, pad(hi.Y-lo.Y)
	if p.boxLength(0) > 0 {
		padX = 0
	}
	if p.boxLength(1) > 0 {
		padY = 0
	}
	limit := picture.XY{X: sdk.MaxCoordinate, Y: p.projection.maxY()}
	period := p.projection.period()
	if period > 0 && hi.X-lo.X+2*padX >= period {
		lo.X, hi.X, padX = p.projection.leftEdge(), p.projection.leftEdge()+period, 0
	}
	s.Min = picture.XY{X: max(lo.X-padX, -limit.X), Y: max(lo.Y-padY, -limit.Y)}
	s.Max = picture.XY{X: min(hi.X+padX, limit.X), Y: min(hi.Y+padY, limit.Y)}
	across, up := stretch*(s.Max.X-s.Min.X), s.Max.Y-s.Min.Y
	s.Width, s.Height = int(math.Ceil(across/max(across, up)*longSide)), int(math.Ceil(up/max(across, up)*longSide))

	if p.Params.Has("slice") {
		p.depth = p.Params.Float("slice")
	} else if p.in.Dim == 3 {
		bottom, top := p.extent(2)
		p.depth = (bottom + top) / 2
	}
}

func (p *painter) axisName(axis int) string {
	return p.in.CoordinateColumns(sdk.Points{Dim: p.in.Dim})[axis].Name
}

// axisLabel returns an axis's name, with the box's length if it is periodic.
func (p *painter) axisLabel(axis int) string {
	if length := p.boxLength(axis); length > 0 {
		return fmt.Sprintf("%s (period %.6g)", p.axisName(axis), length)
	}
	return p.axisName(axis)
}

// viewpoint ends the title of a 3-D set.
func (p *painter) viewpoint() string {
	switch {
	case p.flattened && !p.hasHeat():
		return ", seen from above"
	case p.flattened:
		return ", averaged along " + p.axisLabel(2)
	case p.in.Dim == 3:
		return fmt.Sprintf(", at %s = %.6g", p.axisLabel(2), p.depth)
	}
	return ""
}

// grid returns the centres of a frame's pixels, on the slice.
func (p *painter) grid(frame picture.Frame) sdk.Points {
	points := sdk.Points{Dim: p.in.Dim}
	for pixel := range frame.Width * frame.Height {
		first, second := p.projection.fromXY(frame.Centre(pixel))
		point := [3]float64{first, second, p.depth}
		points.Coords = append(points.Coords, point[:p.in.Dim]...)
	}
	return points
}
