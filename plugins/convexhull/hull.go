package convexhull

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/parallel"
	"github.com/geohost/geohost/sdk"
)

// HullOptions says how closely membership is decided.
type HullOptions struct {
	// Eps is a share of the diameter, from 1e-6 up; 0 means 1e-4.
	Eps float64
	// MaxProbes is for each query; 0 means 1,000 and 20 for each dimension.
	MaxProbes int64
	// Proof asks for the evidence.
	Proof bool
}

// Verdict is where a query lies.
type Verdict uint8

// A point of the hull is never Outside, and one more than eps times the diameter from it is never Inside.
const (
	// Unknown means that the probes ran out, or that an oracle without items has coordinates too coarse to tell.
	Unknown Verdict = iota
	Inside
	Outside
)

// Membership is the answer for one query.
type Membership struct {
	Verdict Verdict
	// Lower and Upper bound the distance to the hull.
	Lower, Upper float64
	// Probes counts those made for this query. What one query finds, later ones get for nothing.
	Probes int64
	// Proof is nil unless it was asked for.
	Proof *Proof
}

// Proof is the evidence for a [Membership]'s bounds.
type Proof struct {
	// The mean of Points, by Weights, is at Upper from the query.
	Points  [][]float64
	Rows    []int64
	Weights []float64
	// If the query is outside, every point y of the set has Normal.y <= Offset, and the query is Lower beyond,
	// less the few ulps by which Offset is rounded up.
	Normal []float64
	Offset float64
}

const (
	minHullEps = 1e-6
	// maxShared bounds the points and the half-spaces that every query scans.
	maxShared = 4096
	// Queries advance in waves that double in size, so that early ones find what later ones need.
	firstWave, lastWave = 4, 1 << 13
)

// hull holds what the queries share.
type hull struct {
	*prober
	opts HullOptions
	// diameter is a lower bound.
	diameter float64
	// points and walls are the same supports as known, with their points and their normals side by side.
	points, walls   []*support
	coords, normals []float64
	known           map[string]bool
}

// inquiry is a query in progress.
type inquiry struct {
	corral
	*Membership
	// given is the query in the set's own coordinates.
	given        []float64
	wall, latest *support
	done         bool
}

// Hull decides whether each query is in the convex hull of a Euclidean set, in any
// dimension, as in "Space Exploration via Proximity Search", Theorem 4.6.
func Hull(ctx context.Context, source sdk.Oracle, queries sdk.Points, opts HullOptions) ([]Membership, error) {
	in := source.Info()
	opts.Eps, opts.MaxProbes = cmp.Or(opts.Eps, 1e-4), cmp.Or(opts.MaxProbes, 1000+20*int64(in.Dim))
	if !(opts.Eps >= minHullEps && opts.Eps <= 1) || opts.MaxProbes < 0 {
		return nil, invalid("hull needs an eps from %g to 1, and a positive number of probes", minHullEps)
	}
	_, err := newProber(source, "hull", opts.Eps)
	if err := cmp.Or(err, sdk.NearestRequest{Queries: sdk.Queries{Points: queries}, Eps: in.MinEps}.Check(in)); err != nil || queries.Len() == 0 {
		return nil, err
	}
	return decideAll(ctx, source, queries, opts)
}

// decideAll is [Hull] for a request that has been checked.
func decideAll(ctx context.Context, source sdk.Oracle, queries sdk.Points, opts HullOptions) ([]Membership, error) {
	p, err := newProber(source, "hull", opts.Eps)
	if err != nil {
		return nil, err
	}
	if f := p.betterFrame(); f != nil {
		return f.hull(ctx, source, queries, opts)
	}
	in := p.in
	h, answers := &hull{prober: p, opts: opts, known: map[string]bool{}}, make([]Membership, queries.Len())
	var found []support
	if found, h.diameter, err = p.sweep(ctx, opts.Eps*p.radius/4); err != nil {
		return nil, err
	}
	if in.MinEps > 0 && p.sharpest() > h.tolerance()/2 {
		return nil, sdk.Errorf(sdk.ErrUnsupported, "%s is too coarse for hull at eps = %v: its own eps of %v allows no less than about %.2g",
			in.Kind, opts.Eps, in.MinEps, 2.1*p.sharpest()/h.diameter)
	}
	h.share(found)
	answers[0].Probes = p.probes
	wave := make([]inquiry, min(lastWave, len(answers)))
	for from, size := 0, firstWave; from < len(answers); from, size = from+size, min(2*size, lastWave) {
		var open []*inquiry
		for i := from; i < min(from+size, len(answers)); i++ {
			q := &wave[i-from]
			q.Membership, q.wall, q.latest, q.done = &answers[i], nil, nil, false
			q.given = queries.At(i)
			q.start(addScaled(append(q.query[:0], queries.At(i)...), -1, h.centre), h.points[0])
			open = append(open, q)
		}
		if err := h.decide(ctx, open); err != nil {
			return nil, err
		}
		sdk.Progress(ctx, "hull", int64(from+len(open)), int64(len(answers)))
	}
	return answers, nil
}

func (h *hull) tolerance() float64 { return float64(h.opts.Eps * h.diameter) }

func (h *hull) share(found []support) {
	for i := range found {
		s := &found[i]
		if len(h.walls) < maxShared {
			h.walls, h.normals = append(h.walls, s), append(h.normals, s.normal...)
		}
		if key := fmt.Sprint(s.point); len(h.points) < maxShared && !h.known[key] {
			for _, other := range h.points[:min(len(h.points), 64)] {
				h.diameter = max(h.diameter, h.apart(s.point, other.point))
			}
			h.known[key], h.points, h.coords = true, append(h.points, s), append(h.coords, s.local...)
		}
	}
}

// decide advances queries in step, with one batch of probes a round.
func (h *hull) decide(ctx context.Context, open []*inquiry) error {
	for {
		err := parallel.Spans(ctx, len(open), max(512/(h.in.Dim*h.in.Dim), 1), func(from, to int) error {
			for _, q := range open[from:to] {
				h.advance(q)
			}
			return nil
		})
		if open = slices.DeleteFunc(open, func(q *inquiry) bool { return q.done }); err != nil || len(open) == 0 {
			return err
		}
		directions := make([][]float64, len(open))
		for i, q := range open {
			directions[i] = scaled(q.away, 1/q.distance)
			q.Probes++
		}
		found, err := h.probe(ctx, directions, h.tolerance()/8)
		if err != nil {
			return err
		}
		h.share(found)
		for i, q := range open {
			q.latest = &found[i]
		}
	}
}

// advance does all that can be done for a query without another probe.
func (h *hull) advance(q *inquiry) {
	before, dim := q.distance, h.in.Dim
	// A dot product is within dim ulps of the product of the lengths.
	rounding := float64(roundingOf(dim) * (norm(q.query) + h.radius))
	// The weights' sum and their mean each round as much, and the points may be just off the set.
	margin := float64(2*rounding) + h.pointError
	try := func(wall *support, normal []float64) {
		if beyond := dot(normal, q.query) - wall.offset - rounding; beyond > q.Lower {
			q.Lower, q.wall = beyond, wall
		}
	}
	if q.latest != nil {
		try(q.latest, q.latest.normal)
		q.add(q.latest)
	}
	q.approach(h.points, h.coords, max(h.tolerance()-margin, margin))
	// No wall can separate a point that is in the hull of those found.
	for i := 0; i < len(h.walls) && q.distance > rounding; i++ {
		try(h.walls[i], h.normals[i*dim:][:dim])
	}
	q.Upper = max(h.upperBound(q, margin), q.Lower)
	switch {
	case q.Lower > 0:
		q.Verdict = Outside
	case q.Upper <= h.tolerance():
		q.Verdict = Inside
	case q.Probes < h.opts.MaxProbes && q.distance > 0 && (q.latest == nil || q.distance < before):
		return
	}
	if q.done = true; !h.opts.Proof {
		return
	}
	q.Proof = &Proof{Weights: slices.Clone(q.weights)}
	for _, p := range q.points {
		q.Proof.Points, q.Proof.Rows = append(q.Proof.Points, p.point), append(q.Proof.Rows, p.row)
	}
	if q.wall != nil {
		q.Proof.Normal, q.Proof.Offset = q.wall.normal, shiftedOffset(q.wall.normal, q.wall.offset, h.centre)
	}
}

// upperBound returns the distance from a query to the mean of its points, with a margin for rounding. Among
// items, a distance is left as it is where its rounding is a small share of it, as with any distance in a scan.
func (h *hull) upperBound(q *inquiry, margin float64) float64 {
	switch {
	case h.pointError == 0 && len(q.points) == 1:
		return math.Sqrt(metric.SquaredGap(q.given, q.points[0].point))
	case h.pointError == 0 && margin <= 1e-14*q.distance:
		return q.distance
	}
	return q.distance + margin
}
