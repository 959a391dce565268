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
	minHullEps, defaultHullEps = 1e-6, 1e-4
	// By default a query may make baseProbes, and probesPerDim more for each dimension.
	baseProbes, probesPerDim = 1000, 20
	// diameterPartners is how many of the first points each new one is measured against, to raise the diameter's bound.
	diameterPartners = 64
	// workPerTask, over the square of the dimension, is how many queries a goroutine takes at a time.
	workPerTask = 512
	// negligibleShare is a rounding error, as a share of a distance, that is a hundredth of what the laws allow.
	negligibleShare = 1e-14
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
	// points and halfSpaces are the supports found so far. coords and normals hold
	// copies of their points and their normals end to end, which are quicker to scan.
	points, halfSpaces []*support
	coords, normals    []float64
	// seen holds each of the points as text, so that none is shared twice.
	seen map[string]bool
}

// hullQuery is a query in progress.
type hullQuery struct {
	corral
	*Membership
	// given is the query in the set's own coordinates.
	given []float64
	// halfSpace is the one that the query is farthest beyond, and latest is from its last probe. Either may be nil.
	halfSpace, latest *support
	done              bool
}

// Hull decides whether each query is in the convex hull of a Euclidean set, in any
// dimension, as in "Space Exploration via Proximity Search", Theorem 4.6.
func Hull(ctx context.Context, source sdk.Oracle, queries sdk.Points, opts HullOptions) ([]Membership, error) {
	in := source.Info()
	opts.Eps = cmp.Or(opts.Eps, defaultHullEps)
	opts.MaxProbes = cmp.Or(opts.MaxProbes, baseProbes+probesPerDim*int64(in.Dim))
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
	h := &hull{prober: p, opts: opts, seen: map[string]bool{}}
	answers := make([]Membership, queries.Len())
	var found []support
	found, h.diameter, err = p.sweep(ctx, opts.Eps*p.radius/4)
	if err != nil {
		return nil, err
	}
	if in.MinEps > 0 && p.leastSlack() > h.tolerance()/2 {
		// The slack may be half the tolerance. The eps suggested is 5% more, so that it still serves at two figures.
		return nil, sdk.Errorf(sdk.ErrUnsupported, "%s is too coarse for hull at eps = %v: its own eps of %v allows no less than about %.2g",
			in.Kind, opts.Eps, in.MinEps, 2.1*p.leastSlack()/h.diameter)
	}
	h.share(found)
	answers[0].Probes = p.probes
	wave := make([]hullQuery, min(lastWave, len(answers)))
	size := firstWave
	for from := 0; from < len(answers); {
		var open []*hullQuery
		for i := from; i < min(from+size, len(answers)); i++ {
			q := &wave[i-from]
			q.Membership, q.halfSpace, q.latest, q.done = &answers[i], nil, nil, false
			q.given = queries.At(i)
			local := append(q.query[:0], q.given...)
			addScaled(local, -1, h.centre)
			q.start(local, h.points[0])
			open = append(open, q)
		}
		if err := h.decide(ctx, open); err != nil {
			return nil, err
		}
		sdk.Progress(ctx, "hull", int64(from+len(open)), int64(len(answers)))
		from += size
		size = min(2*size, lastWave)
	}
	return answers, nil
}

// tolerance is the distance from the hull within which a query counts as inside.
func (h *hull) tolerance() float64 { return float64(h.opts.Eps * h.diameter) }

// share offers supports to all later queries.
func (h *hull) share(found []support) {
	for i := range found {
		s := &found[i]
		if len(h.halfSpaces) < maxShared {
			h.halfSpaces = append(h.halfSpaces, s)
			h.normals = append(h.normals, s.normal...)
		}
		if key := fmt.Sprint(s.point); len(h.points) < maxShared && !h.seen[key] {
			for _, other := range h.points[:min(len(h.points), diameterPartners)] {
				h.diameter = max(h.diameter, h.distanceAtLeast(s.point, other.point))
			}
			h.seen[key] = true
			h.points = append(h.points, s)
			h.coords = append(h.coords, s.local...)
		}
	}
}

// decide advances queries in step, with one batch of probes a round.
func (h *hull) decide(ctx context.Context, open []*hullQuery) error {
	for {
		err := parallel.Spans(ctx, len(open), max(workPerTask/(h.in.Dim*h.in.Dim), 1), func(from, to int) error {
			for _, q := range open[from:to] {
				h.advance(q)
			}
			return nil
		})
		open = slices.DeleteFunc(open, func(q *hullQuery) bool { return q.done })
		if err != nil || len(open) == 0 {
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
func (h *hull) advance(q *hullQuery) {
	before := q.distance
	dim := h.in.Dim
	// A dot product is within dim ulps of the product of the lengths.
	rounding := float64(roundingOf(dim) * (norm(q.query) + h.radius))
	// The weights' sum and their mean each round as much, and the points may be just off the set.
	margin := float64(2*rounding) + h.pointError
	try := func(halfSpace *support, normal []float64) {
		if beyond := dot(normal, q.query) - halfSpace.offset - rounding; beyond > q.Lower {
			q.Lower, q.halfSpace = beyond, halfSpace
		}
	}
	if q.latest != nil {
		try(q.latest, q.latest.normal)
		q.add(q.latest)
	}
	q.approach(h.points, h.coords, max(h.tolerance()-margin, margin))
	// No half-space can separate a point that is in the hull of those found.
	for i := 0; i < len(h.halfSpaces) && q.distance > rounding; i++ {
		try(h.halfSpaces[i], h.normals[i*dim:][:dim])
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
	q.done = true
	if h.opts.Proof {
		h.attachProof(q)
	}
}

// attachProof gives a finished query the evidence for its bounds.
func (h *hull) attachProof(q *hullQuery) {
	q.Proof = &Proof{Weights: slices.Clone(q.weights)}
	for _, p := range q.points {
		q.Proof.Points = append(q.Proof.Points, p.point)
		q.Proof.Rows = append(q.Proof.Rows, p.row)
	}
	if q.halfSpace != nil {
		q.Proof.Normal = q.halfSpace.normal
		q.Proof.Offset = shiftedOffset(q.halfSpace.normal, q.halfSpace.offset, h.centre)
	}
}

// upperBound returns the distance from a query to the mean of its points, with a margin for rounding. Among
// items, a distance is left as it is where its rounding is a small share of it, as with any distance in a scan.
func (h *hull) upperBound(q *hullQuery, margin float64) float64 {
	switch {
	case h.pointError == 0 && len(q.points) == 1:
		return math.Sqrt(metric.SquaredGap(q.given, q.points[0].point))
	case h.pointError == 0 && margin <= negligibleShare*q.distance:
		return q.distance
	}
	return q.distance + margin
}
