package convexhull

import (
	"context"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

const (
	// maxProbeDim is where the cells that prove a radius, some 8^dim for each centre, become too many.
	maxProbeDim = 6
	// maxCells bounds the memory, at some hundreds of megabytes.
	maxCells = 1 << 22
	// A cell is probed once its radius is this share of its bound, which is then nearly tight.
	probeShare = 1.0 / 6
	// A point found becomes a centre if it is this share of the bound from the
	// others. So k centres cover within 4 times the best radius for k.
	centreShare = 0.5
	// resolution is the share of the set's extent under which it counts as covered.
	resolution = 1e-9
	// Under geo the laws allow an oracle a relative 1e-7, which is doubled here, or a
	// micrometre, which is 1.6e-13 of the Earth's radius and is rounded up.
	arcRelativeError, arcAbsoluteError = 2e-7, 2e-13
)

// cell is a node of a subdivision of the space that may hold points of the set.
type cell struct {
	box metric.Box
	// bound is the most that such a point can be from the centres, or -1 if there is none.
	bound  float64
	halves *[2]cell
	// A leaf lists the centres and the empty balls that matter to it.
	centres, emptyBalls []int32
	probed              bool
}

// explorer replaces the cones of "Space Exploration via Proximity Search", section 3, by branch and bound.
type explorer struct {
	source  sdk.Oracle
	metric  *metric.Metric
	root    cell
	cells   int
	centres []Center
	// emptyBalls are the probes, with the radius about each that holds no point.
	emptyBalls []Center
	// candidates holds the points found that are not centres, with their distance from those as Radius.
	candidates []Center
	// A distance d that the oracle reports is within d*relativeError + absoluteError of the truth.
	relativeError, absoluteError float64
}

func explore(ctx context.Context, source sdk.Oracle, opts KCenterOptions) ([]Center, error) {
	in := source.Info()
	m, err := metric.Of(in.Metric, in.Dim)
	if err != nil {
		return nil, err
	}
	if in.Dim > maxProbeDim {
		return nil, sdk.Errorf(sdk.ErrUnsupported, "probing for centres is too slow past %d dimensions, and %s has %d; points can be selected exactly, without %s",
			maxProbeDim, in.Kind, in.Dim, setting.Probe)
	}
	e := &explorer{source: source, metric: m, root: cell{box: slices.Concat(in.Min, in.Max), bound: math.Inf(1)}}
	relative, absolute := m.Tolerance()
	e.relativeError = 2 * relative
	e.absoluteError = absolute
	// A ball's centre and its radius may each be as large as a coordinate.
	clamp(e.root.box, 2*sdk.MaxCoordinate)
	for axis, period := range m.Periods {
		if period > 0 && in.Max[axis]-in.Min[axis] >= period {
			e.root.box.SetTurn(axis, period)
		}
	}
	if in.Balls {
		// The distance to a ball is a difference, so it rounds by a share of the distance to its centre.
		e.absoluteError = max(absolute, float64(2*roundingOf(in.Dim)*m.Radius(e.root.box))+float64(float64(in.Dim)*underflow))
	}
	reason, err := e.run(ctx, opts, 2*m.Radius(e.root.box)*resolution)
	if err != nil {
		return nil, err
	}
	sdk.Notef(ctx, "stopped at %s after %s: %s", counted(len(e.centres), "centre"), counted(len(e.emptyBalls), "probe"), reason)
	return e.centres, nil
}

// clamp brings every coordinate within a limit of 0, and returns them.
func clamp(coords []float64, limit float64) []float64 {
	for i, x := range coords {
		coords[i] = max(min(x, limit), -limit)
	}
	return coords
}

// run works on the leaf with the highest bound, which is the covering radius proved so far. It halves
// that leaf while it is large, and then adds a centre if a candidate is far enough from the others,
// or else probes the leaf. It returns why it stopped.
func (e *explorer) run(ctx context.Context, opts KCenterOptions, minRadius float64) (reason setting.Message, err error) {
	if err := e.probe(ctx, &e.root); err != nil {
		return reason, err
	}
	e.addCentre(0)
	for ctx.Err() == nil {
		top := e.root.top()
		bound := max(e.root.bound, 0)
		last := &e.centres[len(e.centres)-1]
		last.Radius = float64(bound*(1+e.relativeError)) + e.absoluteError
		last.Probes = int64(len(e.emptyBalls))
		axis := e.metric.Widest(top.box)
		switch {
		case last.Radius <= opts.Radius && opts.Radius > 0:
			return setting.Plain("the target radius is reached"), nil
		case bound <= minRadius:
			return setting.Plain("the radius is below 1e-9 of the set's extent"), nil
		case top.probed && axis < 0:
			return setting.Plain("coordinates this large are too coarse to prove a smaller radius"), nil
		case e.cells > maxCells:
			return setting.Plain("proving a smaller radius would take too many cells"), nil
		case axis >= 0 && (top.probed || e.metric.Radius(top.box) > probeShare*bound):
			e.split(&e.root, axis)
			continue
		}
		best := e.farthestCandidate(centreShare * bound)
		switch {
		case best >= 0 && len(e.centres) == opts.K:
			return setting.Plain("that is as many as k asks for"), nil
		case best >= 0:
			e.addCentre(best)
			sdk.Progress(ctx, "kcenter", int64(len(e.centres)), int64(opts.K))
		case last.Probes >= opts.MaxProbes:
			return setting.Messagef("that is the limit that %s raises", setting.MaxProbes), nil
		default:
			if err := e.probe(ctx, top); err != nil {
				return reason, err
			}
		}
	}
	return reason, ctx.Err()
}

// farthestCandidate returns the candidate that is farthest from the centres, or -1 if none is at least so far.
func (e *explorer) farthestCandidate(least float64) int {
	best := -1
	for i, p := range e.candidates {
		if p.Radius >= least && (best < 0 || p.Radius > e.candidates[best].Radius) {
			best = i
		}
	}
	return best
}

// higher returns the half with the higher bound, which is also the bound of c.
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
		c.halves = &[2]cell{{box: boxes[:len(c.box)], bound: c.bound}, {box: boxes[len(c.box):], bound: c.bound}}
		e.cells = e.cells + 2
		for i := range c.halves {
			for _, ball := range c.emptyBalls {
				e.exclude(&c.halves[i], ball)
			}
			for _, centre := range c.centres {
				e.cover(&c.halves[i], centre)
			}
		}
		c.centres, c.emptyBalls = nil, nil
	}
	c.bound = c.higher().bound
}

// cover lowers the bounds under c by a centre.
func (e *explorer) cover(c *cell, centre int32) {
	near, far := e.metric.Range(c.box, e.centres[centre].Point, 0)
	switch {
	case near > c.bound:
	case c.halves == nil:
		c.bound = min(c.bound, far)
		c.centres = append(c.centres, centre)
	default:
		e.cover(&c.halves[0], centre)
		e.cover(&c.halves[1], centre)
		c.bound = c.higher().bound
	}
}

// exclude drops the cells under c that lie inside an empty ball.
func (e *explorer) exclude(c *cell, ball int32) {
	near, far := e.metric.Range(c.box, e.emptyBalls[ball].Point, 0)
	switch {
	case c.bound < 0 || near >= e.emptyBalls[ball].Radius:
	case far < e.emptyBalls[ball].Radius:
		*c = cell{box: c.box, bound: -1}
	case c.halves == nil:
		c.emptyBalls = append(c.emptyBalls, ball)
	default:
		e.exclude(&c.halves[0], ball)
		e.exclude(&c.halves[1], ball)
		c.bound = c.higher().bound
	}
}

// probe asks for the point nearest to a cell's centre. That point becomes a candidate, and the ball up to it is empty.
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
	c.probed = true
	if found.Radius > 0 {
		e.candidates = append(e.candidates, found)
	}
	e.emptyBalls = append(e.emptyBalls, Center{Point: at.Coords, Radius: float64(res.Lower[0]*(1-e.relativeError)) - e.absoluteError})
	e.exclude(&e.root, int32(len(e.emptyBalls)-1))
	return nil
}

// addCentre makes a centre of a candidate.
func (e *explorer) addCentre(candidate int) {
	centre := e.candidates[candidate]
	for i := range e.candidates {
		e.candidates[i].Radius = min(e.candidates[i].Radius, e.metric.Between(e.candidates[i].Point, centre.Point))
	}
	e.candidates = slices.DeleteFunc(e.candidates, func(p Center) bool { return p.Radius == 0 })
	e.centres = append(e.centres, centre)
	e.cover(&e.root, int32(len(e.centres)-1))
}
