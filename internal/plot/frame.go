package plot

import (
	"fmt"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/plot/picture"
	"github.com/geohost/geohost/sdk"
)

const (
	// longSide is the number of pixels of heat along a picture's longer side.
	longSide = 680
	// The frame leaves this share of the set's extent around it, and its shorter side is at least minAspect of the longer.
	padding, minAspect = 0.04, 0.3
	radiansPerDegree   = math.Pi / 180
)

// upright puts longitude across.
func (p *painter) upright(point []float64) picture.XY {
	if !p.metric.Flat {
		return picture.XY{X: point[1], Y: point[0]}
	}
	return picture.XY{X: point[0], Y: point[1]}
}

// place returns where a point is drawn: on a map, within half a turn of the middle.
func (p *painter) place(point []float64) picture.XY {
	at := p.upright(point)
	if !p.metric.Flat {
		middle := (p.scene.Min.X + p.scene.Max.X) / 2
		at.X = middle + math.Remainder(at.X-middle, 360)
	}
	return at
}

// frame fits the scene around the set and the queries, with equal scales on both axes.
func (p *painter) frame() {
	s := &p.scene
	lo, hi := p.upright(p.in.Min), p.upright(p.in.Max)
	for i := range p.Queries.Len() {
		at := p.upright(p.Queries.At(i))
		lo, hi = picture.XY{X: min(lo.X, at.X), Y: min(lo.Y, at.Y)}, picture.XY{X: max(hi.X, at.X), Y: max(hi.Y, at.Y)}
	}
	// stretch is the length of a unit across over that of a unit up. A map is true at its middle latitude.
	stretch := 1.0
	if s.Degrees = !p.metric.Flat; s.Degrees {
		lo.X, hi.X = p.longitudes(lo.X, hi.X)
		stretch = max(math.Cos((lo.Y+hi.Y)/2*radiansPerDegree), 0.2)
	} else {
		s.XLabel, s.YLabel = p.axisName(0), p.axisName(1)
	}
	// The floor keeps neighbouring pixels thousands of ulps apart.
	extent := max(stretch*(hi.X-lo.X), hi.Y-lo.Y, (math.Abs(lo.X)+math.Abs(lo.Y))*1e-9)
	if extent < 1e-140 {
		extent = 1
	}
	pad := func(side float64) float64 { return max(padding*extent, (minAspect*extent-side)/2) }
	padX, padY := pad(stretch*(hi.X-lo.X))/stretch, pad(hi.Y-lo.Y)
	limit := picture.XY{X: sdk.MaxCoordinate, Y: sdk.MaxCoordinate}
	if s.Degrees {
		limit.Y = 90
		if hi.X-lo.X+2*padX >= 360 {
			lo.X, hi.X, padX = -180, 180, 0
		}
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

// longitudes narrows a range that is wide only because the places straddle its ends.
func (p *painter) longitudes(west, east float64) (float64, float64) {
	if east-west <= 180 || p.data.Len() == 0 || slices.ContainsFunc(p.data.Radii, func(r float64) bool { return r > 0 }) {
		return west, east
	}
	for _, middle := range []float64{0, 180} {
		lo, hi := math.Inf(1), math.Inf(-1)
		for place := range slices.Chunk(slices.Concat(p.data.Points.Coords, p.Queries.Coords), 2) {
			longitude := middle + math.Remainder(place[1]-middle, 360)
			lo, hi = min(lo, longitude), max(hi, longitude)
		}
		if hi-lo <= 180 {
			return lo, hi
		}
	}
	return west, east
}

func (p *painter) axisName(axis int) string {
	return p.in.CoordinateColumns(sdk.Points{Dim: p.in.Dim})[axis].Name
}

// viewpoint ends the title of a 3-D set.
func (p *painter) viewpoint() string {
	switch {
	case p.projected:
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
		at := frame.Centre(pixel)
		point := [3]float64{at.X, at.Y, p.depth}
		if !p.metric.Flat {
			point[0], point[1] = at.Y, math.Remainder(at.X, 360)
		}
		points.Coords = append(points.Coords, point[:p.in.Dim]...)
	}
	return points
}

// circle returns where a ball meets the picture: nothing, a ring, or its pieces either side of a map's edge.
func (p *painter) circle(centre []float64, radius float64) (lines [][]picture.XY) {
	if p.in.Dim == 3 && !p.projected {
		radius = math.Sqrt(radius*radius - (centre[2]-p.depth)*(centre[2]-p.depth))
	}
	pixels := radius / (p.scene.Max.Y - p.scene.Min.Y) * float64(p.scene.Height)
	if !p.metric.Flat {
		pixels /= p.metric.Scale() * radiansPerDegree
	}
	if !(radius > 0) || !p.metric.Flat && radius >= p.metric.Diameter() {
		return nil
	}
	// So many chords stay within a tenth of a pixel of the arc.
	steps := int(min(8+7*math.Sqrt(pixels), 360))
	for step := range steps + 1 {
		edge := p.metric.AtBearing(centre, 2*math.Pi*float64(step)/float64(steps), radius)
		at := p.place(edge[:])
		if last := len(lines) - 1; last < 0 || !p.metric.Flat && math.Abs(at.X-lines[last][len(lines[last])-1].X) > 180 {
			lines = append(lines, nil)
		}
		lines[len(lines)-1] = append(lines[len(lines)-1], at)
	}
	return lines
}
