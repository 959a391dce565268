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
	// A circle has from minChords to maxChords sides. n chords stray r*pi^2 / 2n^2 from a circle of radius r,
	// so chordsPerRoot times the root of r keep within a tenth of a pixel.
	minChords, maxChords, chordsPerRoot = 8, 360, 7
)

// place returns where a point is drawn. Where the picture repeats, that is the copy nearest to its middle.
func (p *painter) place(point []float64) picture.XY {
	at := p.projection.toXY(point)
	at.X = nearestCopy(at.X, (p.scene.Min.X+p.scene.Max.X)/2, p.projection.period())
	return at
}

// frame fits the scene around the set and the queries, with equal scales on both axes.
func (p *painter) frame() {
	s := &p.scene
	lo, hi := p.projection.toXY(p.in.Min), p.projection.toXY(p.in.Max)
	for i := range p.Queries.Len() {
		at := p.projection.toXY(p.Queries.At(i))
		lo, hi = picture.XY{X: min(lo.X, at.X), Y: min(lo.Y, at.Y)}, picture.XY{X: max(hi.X, at.X), Y: max(hi.Y, at.Y)}
	}
	lo.X, hi.X = p.projection.extentAcross(lo.X, hi.X, p.data, p.Queries)
	p.projection.labelAxes(s, p.axisName(0), p.axisName(1))
	stretch := p.projection.aspect((lo.Y + hi.Y) / 2)
	extent := max(stretch*(hi.X-lo.X), hi.Y-lo.Y, (math.Abs(lo.X)+math.Abs(lo.Y))*minRelativeExtent)
	if extent < minExtent {
		extent = 1
	}
	pad := func(side float64) float64 { return max(padding*extent, (minAspect*extent-side)/2) }
	padX, padY := pad(stretch*(hi.X-lo.X))/stretch, pad(hi.Y-lo.Y)
	limit := picture.XY{X: sdk.MaxCoordinate, Y: p.projection.maxY()}
	period := p.projection.period()
	if period > 0 && hi.X-lo.X+2*padX >= period {
		lo.X, hi.X, padX = -period/2, period/2, 0
	}
	s.Min = picture.XY{X: max(lo.X-padX, -limit.X), Y: max(lo.Y-padY, -limit.Y)}
	s.Max = picture.XY{X: min(hi.X+padX, limit.X), Y: min(hi.Y+padY, limit.Y)}
	across, up := stretch*(s.Max.X-s.Min.X), s.Max.Y-s.Min.Y
	s.Width, s.Height = int(math.Ceil(across/max(across, up)*longSide)), int(math.Ceil(up/max(across, up)*longSide))

	if p.Params.Has("slice") {
		p.depth = p.Params.Float("slice")
	} else if p.in.Dim == 3 {
		p.depth = (p.in.Min[2] + p.in.Max[2]) / 2
	}
}

func (p *painter) axisName(axis int) string {
	return p.in.CoordinateColumns(sdk.Points{Dim: p.in.Dim})[axis].Name
}

// viewpoint ends the title of a 3-D set.
func (p *painter) viewpoint() string {
	switch {
	case p.flattened:
		return ", averaged along " + p.axisName(2)
	case p.in.Dim == 3:
		return fmt.Sprintf(", at %s = %.6g", p.axisName(2), p.depth)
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

// circle returns where a ball meets the picture: nothing, a ring, or its pieces either side of a map's edge.
func (p *painter) circle(centre []float64, radius float64) (lines [][]picture.XY) {
	if p.in.Dim == 3 && !p.flattened {
		radius = math.Sqrt(radius*radius - (centre[2]-p.depth)*(centre[2]-p.depth))
	}
	pixels := radius / (p.scene.Max.Y - p.scene.Min.Y) * float64(p.scene.Height)
	pixels /= p.projection.distancePerY()
	if !(radius > 0) || radius >= p.metric.Diameter() {
		return nil
	}
	steps := int(min(minChords+chordsPerRoot*math.Sqrt(pixels), maxChords))
	period := p.projection.period()
	var previous picture.XY
	for step := range steps + 1 {
		edge := p.metric.AtBearing(centre, 2*math.Pi*float64(step)/float64(steps), radius)
		at := p.place(edge[:])
		wrapped := period > 0 && math.Abs(at.X-previous.X) > period/2
		previous = at
		if step == 0 || wrapped {
			lines = append(lines, nil)
		}
		lines[len(lines)-1] = append(lines[len(lines)-1], at)
	}
	return lines
}
