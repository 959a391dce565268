package plot

import (
	"math"

	"github.com/geohost/geohost/internal/plot/picture"
	"github.com/geohost/geohost/sdk"
)

const (
	// An outline has from minChords to maxChords sides. n chords stray r*pi^2 / 2n^2 from a circle of radius r,
	// so chordsPerRoot times the root of r keep within a tenth of a pixel.
	minChords, maxChords, chordsPerRoot = 8, 360, 7
	// A point of an outline is inside another copy of its ball if it is nearer by this share: under a pixel, and far above rounding.
	overlap = 1e-3
)

// outline returns the lines along which a ball's surface meets the picture.
func (p *painter) outline(centre []float64, radius float64) [][]picture.XY {
	if p.in.Dim == 3 && !p.flattened {
		radius = p.sliceRadius(radius, p.fromSlice(centre))
	}
	if !(radius > 0) || radius >= p.metric.Diameter() {
		return nil
	}
	pixels := radius / (p.scene.Max.Y - p.scene.Min.Y) * float64(p.scene.Height)
	pixels /= p.projection.distancePerY()
	steps := int(min(minChords+chordsPerRoot*math.Sqrt(pixels), maxChords))
	if p.box != nil {
		return p.periodicOutline(centre, radius, steps)
	}
	return p.trace(centre, radius, steps, nil)
}

// fromSlice returns how far a 3-D point is from the slice.
func (p *painter) fromSlice(point []float64) float64 {
	return math.Abs(nearestCopy(point[2]-p.depth, 0, p.boxLength(2)))
}

// sliceRadius returns the radius of a ball's section at a gap from its centre. It is not positive if there is none.
func (p *painter) sliceRadius(radius, gap float64) float64 {
	switch {
	case gap > radius:
		return 0
	case p.norm == sdk.Manhattan:
		return radius - gap
	case p.norm == sdk.Chebyshev:
		return radius
	}
	return math.Sqrt(radius*radius - gap*gap)
}

// trace returns a ring, or its pieces either side of a map's edge, less the points that hidden, unless nil, accepts.
func (p *painter) trace(centre []float64, radius float64, steps int, hidden func(edge [2]float64) bool) (lines [][]picture.XY) {
	if p.norm == sdk.Manhattan || p.norm == sdk.Chebyshev {
		steps -= steps % 8 // Corners lie at eighths of a turn.
	}
	period, broken := p.projection.period(), true
	var previous picture.XY
	for step := range steps + 1 {
		edge := p.unboxed.AtBearing(centre, 2*math.Pi*float64(step)/float64(steps), radius)
		if hidden != nil && hidden(edge) {
			broken = true
			continue
		}
		at := p.project(edge[:])
		if broken || period > 0 && math.Abs(at.X-previous.X) > period/2 {
			lines = append(lines, nil)
		}
		previous, broken = at, false
		lines[len(lines)-1] = append(lines[len(lines)-1], at)
	}
	return lines
}

// periodicOutline traces each copy of a ball that meets the frame. Copies of a ball wider than the box merge.
func (p *painter) periodicOutline(centre []float64, radius float64, steps int) (lines [][]picture.XY) {
	at, frame := p.place(centre), p.scene.Frame
	across, up := p.boxLength(0), p.boxLength(1)
	var hidden func(edge [2]float64) bool
	if across > 0 && 2*radius >= across || up > 0 && 2*radius >= up {
		steps = maxChords
		origin, gap := make([]float64, p.in.Dim), make([]float64, p.in.Dim)
		hidden = func(edge [2]float64) bool {
			gap[0], gap[1] = nearestCopy(edge[0]-at.X, 0, across), nearestCopy(edge[1]-at.Y, 0, up)
			return p.unboxed.Between(origin, gap) < radius*(1-overlap)
		}
	}
	for _, shift := range p.shifts() {
		x, y := at.X+shift.X, at.Y+shift.Y
		if x+radius > frame.Min.X && x-radius < frame.Max.X && y+radius > frame.Min.Y && y-radius < frame.Max.Y {
			lines = append(lines, p.trace([]float64{x, y, p.depth}[:p.in.Dim], radius, steps, hidden)...)
		}
	}
	return lines
}

// shifts returns the offsets at which a mark may show again, where the picture repeats. The first is zero.
func (p *painter) shifts() []picture.XY {
	shifts := []picture.XY{{}}
	if across := max(p.projection.period(), p.boxLength(0)); across > 0 {
		shifts = append(shifts, picture.XY{X: -across}, picture.XY{X: across})
	}
	if up := p.boxLength(1); up > 0 {
		for _, shift := range shifts {
			shifts = append(shifts, picture.XY{X: shift.X, Y: -up}, picture.XY{X: shift.X, Y: up})
		}
	}
	return shifts
}
