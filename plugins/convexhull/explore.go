package convexhull

import (
	"context"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/sdk"
)

const (
	// maxProbeDim is where the cells that prove a radius, some 8^dim for each centre, become too many.
	maxProbeDim = 6
	maxCells    = 1 << 22
	// A cell is probed once its radius is this share of its bound, which is then nearly tight.
	probeShare = 1.0 / 6
	// A point found becomes a centre if it is this share of the bound from the
	// others. So k centres cover within 4 times the best radius for k.
	centreShare = 0.5
	// resolution is the share of the set's extent under which it counts as covered.
	resolution = 1e-9
	// Under geo the laws allow an oracle a relative 1e-7, or a micrometre, which is 1.6e-13 of the Earth's radius.
	arcDoubt, arcBlur = 2e-7, 2e-13
)

// cell is a node of a subdivision of the space that may hold points of the set.
type cell struct {
	box metric.Box
	// bound is the most that such a point can be from the centres, or -1 if there is none.
	bound  float64
	halves *[2]cell
	// A leaf lists the centres and the empty balls that matter to it.
	centres, voids []int32
	probed         bool
}

// explorer replaces the cones of "Space Exploration via Proximity Search", section 3, by branch and bound.
type explorer struct {
	source  sdk.Oracle
	metric  *metric.Metric
	root    cell
	cells   int
	centres []Center
	// voids are the probes, with the radius about each that holds no point.
	voids []Center
	// spare holds the points found that are not centres, with their distance from those as Radius.
	spare []Center
	// rounding is the share of a distance that the laws leave in doubt, and blur the rest.
	rounding, blur float64
}

func explore(ctx context.Context, source sdk.Oracle, opts KCenterOptions) ([]Center, error) {
	in := source.Info()
	m, err := metric.Of(in.Metric, in.Dim)
	if err != nil {
		return nil, err
	}
	if in.Dim > maxProbeDim {
		return nil, sdk.Errorf(sdk.ErrUnsupported, "probing for centres is too slow past %d dimensions, and %s has %d; points can be selected exactly, without --probe",
			maxProbeDim, in.Kind, in.Dim)
	}
	e := &explorer{source: source, metric: m, root: cell{box: slices.Concat(in.Min, in.Max), bound: math.Inf(1)}}
	relative, absolute := m.Tolerance()
	e.rounding, e.blur = 2*relative, absolute
	// A ball's centre and its radius may each be as large as a coordinate.
	clamp(e.root.box, 2*sdk.MaxCoordinate)
	if in.Balls {
		// The distance to a ball is a difference, so it rounds by a share of the distance to its centre.
		e.blur = max(absolute, float64(2*roundingOf(in.Dim)*m.Radius(e.root.box))+float64(float64(in.Dim)*underflow))
	}
	reason, err := e.run(ctx, opts, 2*m.Radius(e.root.box)*resolution)
	if err != nil {
		return nil, err
	}
	sdk.Notef(ctx, "stopped at %s after %s: %s", counted(len(e.centres), "centre"), counted(len(e.voids), "probe"), reason)
	return e.centres, nil
}

// clamp brings every coordinate within a limit of 0, and returns them.
func clamp(coords []float64, limit float64) []float64 {
	for i, x := range coords {
		coords[i] = max(min(x, limit), -limit)
	}
	return coords
}

func (e *explorer) run(ctx context.Context, opts KCenterOptions, floor float64) (reason string, err error) {
	if err := e.probe(ctx, &e.root); err != nil {
		return "", err
	}
	e.promote(0)
	for ctx.Err() == nil {
		top, bound := e.root.top(), max(e.root.bound, 0)
		last := &e.centres[len(e.centres)-1]
		last.Radius, last.Probes = float64(bound*(1+e.rounding))+e.blur, int64(len(e.voids))
		axis := e.metric.Widest(top.box)
		switch {
		case last.Radius <= opts.Radius && opts.Radius > 0:
			return "the target radius is reached", nil
		case bound <= floor:
			return "the radius is below 1e-9 of the set's extent", nil
		case top.probed && axis < 0:
			return "coordinates this large are too coarse to prove a smaller radius", nil
		case e.cells > maxCells:
			return "proving a smaller radius would take too many cells", nil
		case axis >= 0 && (top.probed || e.metric.Radius(top.box) > probeShare*bound):
			e.split(&e.root, axis)
			continue
		}
		best := -1
		for i, p := range e.spare {
			if p.Radius >= centreShare*bound && (best < 0 || p.Radius > e.spare[best].Radius) {
				best = i
			}
		}
		switch {
		case best >= 0 && len(e.centres) == opts.K:
			return "that is k", nil
		case best >= 0:
			e.promote(best)
			sdk.Progress(ctx, "kcenter", int64(len(e.centres)), int64(opts.K))
		case last.Probes >= opts.MaxProbes:
			return "that is the limit that --max-probes raises", nil
		default:
			if err := e.probe(ctx, top); err != nil {
				return "", err
			}
		}
	}
	return "", ctx.Err()
}

func (c *cell) higher() *cell {
	if c.halves[1].bound > c.halves[0].bound {
		return &c.halves[1]
	}
	return &c.halves[0]
}

// top returns the leaf with the highest bound.
func (c *cell) top() *cell {
	for c.halves != nil {
		c = c.higher()
	}
	return c
}

// split halves the top leaf under c.
func (e *explorer) split(c *cell, axis int) {
	if c.halves != nil {
		e.split(c.higher(), axis)
	} else {
		boxes := c.box.AppendHalves(nil, axis)
		c.halves, e.cells = &[2]cell{{box: boxes[:len(c.box)], bound: c.bound}, {box: boxes[len(c.box):], bound: c.bound}}, e.cells+2
		for i := range c.halves {
			for _, void := range c.voids {
				e.clear(&c.halves[i], void)
			}
			for _, centre := range c.centres {
				e.cover(&c.halves[i], centre)
			}
		}
		c.centres, c.voids = nil, nil
	}
	c.bound = c.higher().bound
}

// cover lowers the bounds under c by a centre.
func (e *explorer) cover(c *cell, centre int32) {
	switch near, far := e.metric.Range(c.box, e.centres[centre].Point, 0); {
	case near > c.bound:
	case c.halves == nil:
		c.bound, c.centres = min(c.bound, far), append(c.centres, centre)
	default:
		e.cover(&c.halves[0], centre)
		e.cover(&c.halves[1], centre)
		c.bound = c.higher().bound
	}
}

// clear drops the cells under c that lie inside an empty ball.
func (e *explorer) clear(c *cell, void int32) {
	switch near, far := e.metric.Range(c.box, e.voids[void].Point, 0); {
	case c.bound < 0 || near >= e.voids[void].Radius:
	case far < e.voids[void].Radius:
		*c = cell{box: c.box, bound: -1}
	case c.halves == nil:
		c.voids = append(c.voids, void)
	default:
		e.clear(&c.halves[0], void)
		e.clear(&c.halves[1], void)
		c.bound = c.higher().bound
	}
}

func (e *explorer) probe(ctx context.Context, c *cell) error {
	at := sdk.Points{Dim: e.metric.Dim, Coords: clamp(c.box.AppendCentre(nil), sdk.MaxCoordinate)}
	res, err := sdk.Nearest(sdk.WithReporter(ctx, nil), e.source, sdk.NearestRequest{Queries: sdk.Queries{Points: at}, Eps: e.source.Info().MinEps})
	if err != nil {
		return err
	}
	found := Center{Point: res.Points.At(0), Row: res.Rows[0], Radius: math.Inf(1)}
	for _, centre := range e.centres {
		found.Radius = min(found.Radius, e.metric.Between(found.Point, centre.Point))
	}
	if c.probed = true; found.Radius > 0 {
		e.spare = append(e.spare, found)
	}
	e.voids = append(e.voids, Center{Point: at.Coords, Radius: float64(res.Lower[0]*(1-e.rounding)) - e.blur})
	e.clear(&e.root, int32(len(e.voids)-1))
	return nil
}

func (e *explorer) promote(spare int) {
	centre := e.spare[spare]
	for i := range e.spare {
		e.spare[i].Radius = min(e.spare[i].Radius, e.metric.Between(e.spare[i].Point, centre.Point))
	}
	e.spare, e.centres = slices.DeleteFunc(e.spare, func(p Center) bool { return p.Radius == 0 }), append(e.centres, centre)
	e.cover(&e.root, int32(len(e.centres)-1))
}
