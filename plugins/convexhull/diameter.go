package convexhull

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/sdk"
)

const (
	defaultDiameterEps, defaultDiameterProbes = 0.01, 100_000
	// slackShare is the share of eps, times the set's radius, that a half-space may be loose by. The rest is for the cones' angles.
	slackShare = 1.0 / 32
	// maxConeCoords bounds the coordinates of the directions in one round, and so the memory.
	maxConeCoords = 1 << 21
	// farthestSteps is how many times byItems moves to the farthest item. Further steps seldom gain.
	farthestSteps = 4
)

// DiameterOptions says how closely a diameter is bounded.
type DiameterOptions struct {
	// Eps is the relative error sought; 0 means 0.01.
	Eps float64
	// MaxProbes defaults to 100,000.
	MaxProbes int64
}

// Diameter returns proved bounds on the greatest distance between two points of the
// set. They are within 1+eps in low dimensions. Otherwise a note says so, and they
// are within 2 if the oracle hands over its items.
func Diameter(ctx context.Context, source sdk.Oracle, opts DiameterOptions) (lower, upper float64, err error) {
	opts.Eps = cmp.Or(opts.Eps, defaultDiameterEps)
	opts.MaxProbes = cmp.Or(opts.MaxProbes, defaultDiameterProbes)
	if !(opts.Eps > 0 && opts.Eps <= math.MaxFloat64) || opts.MaxProbes < 0 {
		return 0, 0, invalid("diameter needs a positive eps and a positive number of probes")
	}
	in := source.Info()
	hasItems := sdk.CapabilitiesOf(source).Has(sdk.CanItems)
	if m, err := metric.Of(in.Metric, in.Dim); err == nil && !m.Flat && hasItems && !in.Balls {
		return onSphere(ctx, source, m, opts)
	}
	p, err := newProber(source, "diameter", opts.Eps)
	if err != nil {
		return 0, 0, err
	}
	if f := p.betterFrame(); f != nil {
		return f.diameter(ctx, source, opts)
	}
	lower, upper, err = p.byWidths(ctx, opts)
	if err == nil && upper > (1+opts.Eps)*lower && hasItems {
		var least, most float64
		least, most, err = byItems(ctx, source)
		lower, upper = max(lower, least), min(upper, most)
	}
	if err == nil && upper > (1+opts.Eps)*lower {
		sdk.Notef(ctx, "the bounds are within a ratio of 1 + %.3g, not 1+eps: that is what %d probes prove in %d dimensions", upper/lower-1, p.probes, in.Dim)
	}
	return lower, max(lower, upper), err
}

// cone is a box of directions on a face of the cube, with a bound on the distance between any two points along one of them.
type cone struct {
	box   metric.Box
	bound float64
}

// byWidths splits the cones of directions whose bound is too high. A pair of points
// within an angle a of a direction is at most the width that way, over cos a, apart.
func (p *prober) byWidths(ctx context.Context, opts DiameterOptions) (lower, upper float64, err error) {
	dim := p.in.Dim
	slack := opts.Eps * p.radius * slackShare
	_, lower, err = p.sweep(ctx, slack)
	if err != nil || dim > maxProbeDim && p.hasItems {
		return lower, 2 * p.radius, err
	}
	cube := metric.Euclidean(dim)
	// diagonal is the squared diagonal of the box that the first round proves, in units of the radius.
	diagonal := 0.0
	var open []cone
	for axis := range dim {
		box := slices.Concat(slices.Repeat([]float64{-1}, dim), slices.Repeat([]float64{1}, dim))
		box[axis] = 1
		open = append(open, cone{box, 2 * p.radius})
	}
	for round := 0; len(open) > 0 && p.probes+2*int64(len(open)) <= opts.MaxProbes && len(open)*dim < maxConeCoords; round++ {
		var directions [][]float64
		sines := make([]float64, len(open))
		for i, f := range open {
			u := f.box.AppendCentre(nil)
			sines[i] = min(cube.Radius(f.box)/normalize(u), 1)
			directions = append(directions, u, scaled(u, -1))
		}
		found, err := p.probe(ctx, directions, slack)
		if err != nil {
			return 0, 0, err
		}
		for i := range open {
			width := 0.0
			for _, j := range []int{2 * i, 2*i + 1} {
				width += found[j].offset + float64(p.radius*norm(minus(found[j].normal, directions[j])))
			}
			if bound := width / math.Sqrt(1-float64(sines[i]*sines[i])) * (1 + lawTolerance); bound < open[i].bound {
				open[i].bound = bound
			}
			lower = max(lower, p.distanceAtLeast(found[2*i].point, found[2*i+1].point))
			if round == 0 && p.radius > 0 {
				share := width / p.radius // The first directions are the axes.
				diagonal += float64(share * share)
			}
		}
		var halves []cone
		for _, f := range open {
			axis := cube.Widest(f.box)
			if f.bound <= (1+opts.Eps)*lower || axis < 0 {
				upper = max(upper, f.bound)
			} else {
				boxes := f.box.AppendHalves(nil, axis)
				bound := min(f.bound, p.radius*math.Sqrt(diagonal)*(1+lawTolerance))
				halves = append(halves, cone{boxes[:2*dim], bound}, cone{boxes[2*dim:], bound})
			}
		}
		open = halves
	}
	for _, f := range open {
		upper = max(upper, f.bound)
	}
	return lower, upper, nil
}

// byItems goes to the farthest item a few times. The whole set is within that distance of where it stood.
func byItems(ctx context.Context, source sdk.Oracle) (lower, upper float64, err error) {
	data, err := sdk.ReadItems(ctx, source)
	if err != nil {
		return 0, 0, err
	}
	if data.Radii == nil {
		data.Radii = make([]float64, data.Len())
	}
	m := metric.Euclidean(data.Points.Dim)
	from := 0
	upper = math.Inf(1)
	for range farthestSteps {
		farthest, distance := from, 0.0
		for i, radius := range data.Radii {
			if d := m.Between(data.Points.At(from), data.Points.At(i)) + radius; d > distance {
				farthest, distance = i, d
			}
		}
		// The distance between two points is reported as a scan would report it. A sum with radii is rounded outwards.
		rounding := 0.0
		if data.Radii[from]+data.Radii[farthest] > 0 {
			rounding = roundingOf(m.Dim)
		}
		lower = max(lower, (distance+data.Radii[from])*(1-rounding))
		upper = min(upper, 2*distance*(1+rounding))
		from = farthest
	}
	return lower, upper, nil
}
