package convexhull

import (
	"context"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/sdk"
)

// underflow bounds what one axis's square, when too small for a float64, takes from a distance.
const underflow = 0x1p-537

// lawTolerance is the relative error that the laws of package sdk allow a Euclidean distance.
const lawTolerance = 1e-12

// A probe must differ from the centre once it is rounded, and its squared distance must not underflow.
// So it is at least a share of the centre's length away, and at least a fixed distance. A set
// that is a single point has no radius to go by, and no tightness to lose, so it gets wider margins.
const (
	minProbeShare, minProbeDistance     = 0x1p-40, 0x1p-500
	pointProbeShare, pointProbeDistance = 0x1p-20, 1e-100
)

// roundingOf bounds the relative error of a distance or a dot product: an ulp for each axis, and a few for the steps around it.
func roundingOf(dim int) float64 { return float64(float64(dim+4) * 0x1p-52) }

// prober finds extreme points by asking for the point nearest to a far place.
//
// The set lies within radius R of centre. If no point is within L of centre + t*u,
// every point y has u.(y - centre) <= (R^2 + t^2 - L^2) / 2t, which is tight to R^2/2t.
type prober struct {
	source sdk.Oracle
	in     sdk.Info
	centre []float64
	radius float64
	// rounding is the relative error allowed for in L.
	rounding float64
	// pointError bounds how far from the set a point that the oracle returns may be. It is 0 for an
	// item, but a point on a ball or on any other shape is computed, and its coordinates are rounded.
	pointError float64
	hasItems   bool
	probes     int64
}

// support is a point of the set, and a half-space normal.y <= offset that holds the set. y is measured from the centre.
type support struct {
	point, local, normal []float64
	row                  int64
	offset               float64
}

func newProber(source sdk.Oracle, user string, eps float64) (*prober, error) {
	in := source.Info()
	if in.Metric.Resolved().Name != sdk.Euclidean {
		return nil, sdk.Errorf(sdk.ErrUnsupported, "%s needs the euclidean metric, but %s has the %s metric", user, in.Kind, in.Metric.Name)
	}
	box := metric.Box(slices.Concat(in.Min, in.Max))
	p := &prober{source: source, in: in, centre: box.AppendCentre(nil), hasItems: sdk.CapabilitiesOf(source).Has(sdk.CanItems)}
	_, p.radius = metric.Euclidean(in.Dim).Range(box, p.centre, 0)
	if !slices.Equal(in.Min, in.Max) {
		p.radius = float64(p.radius*(1+lawTolerance)) + float64(float64(in.Dim)*underflow)
	}
	if p.radius > 0 && (in.Balls || !p.hasItems) {
		// An ulp of each coordinate, and the rounding of a step that is no longer than the set is wide.
		p.pointError = float64(0x1p-52*norm(p.centre)) + float64(2*roundingOf(in.Dim)*p.radius)
	}
	// An error of eps^2/256 makes leastSlack about eps*R/11. So a small eps cannot afford
	// all that the laws allow, and the smallest only the rounding of a float64 distance.
	p.rounding = max(min(lawTolerance, eps*eps/256), roundingOf(in.Dim))
	return p, sdk.Require(source, sdk.CanNearest)
}

// leastSlack returns the least slack that a half-space can have: the minimum over t of
// R^2/2t + t*e, where e is the relative error of the oracle's distances.
func (p *prober) leastSlack() float64 { return p.radius * math.Sqrt(2*(p.rounding+p.in.MinEps)) }

// distanceAtLeast returns a lower bound on the diameter, from two points that the oracle returned.
func (p *prober) distanceAtLeast(a, b []float64) float64 {
	return max(math.Sqrt(metric.SquaredGap(a, b))-float64(2*p.pointError), 0)
}

// probe finds a support in each unit direction, with about the slack given.
func (p *prober) probe(ctx context.Context, directions [][]float64, slack float64) ([]support, error) {
	// A single point needs only a place that differs from it.
	t := max(norm(p.centre)*pointProbeShare, pointProbeDistance)
	if p.radius > 0 {
		t = max(p.radius*(p.radius/max(2*slack, p.leastSlack())), p.radius, norm(p.centre)*minProbeShare, minProbeDistance)
	}
	places := sdk.Points{Dim: p.in.Dim}
	for _, u := range directions {
		for axis, x := range p.centre {
			places.Coords = append(places.Coords, x+float64(t*u[axis]))
		}
	}
	clamp(places.Coords, sdk.MaxCoordinate)
	res, err := sdk.Nearest(sdk.WithReporter(ctx, nil), p.source, sdk.NearestRequest{Queries: sdk.Queries{Points: places}, Eps: p.in.MinEps})
	if err != nil {
		return nil, err
	}
	p.probes += int64(len(directions))
	found := make([]support, len(directions))
	for i := range found {
		// The place was rounded, so its own direction and distance are used.
		normal := minus(places.At(i), p.centre)
		t := max(normalize(normal), math.SmallestNonzeroFloat64)
		empty := float64(res.Lower[i] * (1 - p.rounding))
		offset := min(float64(p.radius*(p.radius/(2*t)))+float64((t-empty)*((t+empty)/(2*t))), p.radius)
		// The normal is rounded, and so is a ball's distance, by a share of the set's size rather than of L.
		offset += float64(2 * roundingOf(p.in.Dim) * p.radius)
		found[i] = support{res.Points.At(i), minus(res.Points.At(i), p.centre), normal, res.Rows[i], offset}
	}
	return found, nil
}

// sweep probes both ways along the widest side of the box, and then along the
// pair found. It returns the supports, and a lower bound on the diameter.
func (p *prober) sweep(ctx context.Context, slack float64) (found []support, diameter float64, err error) {
	sides := minus(p.in.Max, p.in.Min)
	u := make([]float64, p.in.Dim)
	u[slices.Index(sides, slices.Max(sides))] = 1
	for range 2 {
		pair, err := p.probe(ctx, [][]float64{u, scaled(u, -1)}, slack)
		if err != nil {
			return nil, 0, err
		}
		found = append(found, pair...)
		u = minus(pair[0].point, pair[1].point)
		diameter = max(diameter, p.distanceAtLeast(pair[0].point, pair[1].point))
		if normalize(u) == 0 {
			break
		}
	}
	return found, diameter, nil
}

// shiftedOffset returns the offset of a half-space that is moved by shift, rounded up so that it still holds the set.
func shiftedOffset(normal []float64, offset float64, shift []float64) float64 {
	size := math.Abs(offset)
	for axis, x := range shift {
		size += math.Abs(float64(normal[axis] * x))
	}
	return offset + dot(normal, shift) + float64(roundingOf(len(shift))/2*size)
}

// dot sums long vectors in two chains, which the processor overlaps. The order is fixed, so the bits are too.
func dot(a, b []float64) (sum float64) {
	if len(a) > 8 {
		var even, odd float64
		for i := 1; i < len(a); i += 2 {
			even, odd = even+float64(a[i-1]*b[i-1]), odd+float64(a[i]*b[i])
		}
		a, b, sum = a[len(a)&^1:], b[len(a)&^1:], even+odd
	}
	for i, x := range a {
		sum += float64(x * b[i])
	}
	return sum
}

func norm(a []float64) float64 { return math.Sqrt(dot(a, a)) }

// normalize scales a to length 1, unless it is 0, and returns the length that it had.
func normalize(a []float64) float64 {
	length := norm(a)
	for i := 0; i < len(a) && length > 0; i++ {
		a[i] /= length
	}
	return length
}

// addScaled adds factor times b to a, and returns a.
func addScaled(a []float64, factor float64, b []float64) []float64 {
	for i, x := range b {
		a[i] += float64(factor * x)
	}
	return a
}

func minus(a, b []float64) []float64 { return addScaled(slices.Clone(a), -1, b) }

func scaled(a []float64, factor float64) []float64 {
	return addScaled(make([]float64, len(a)), factor, a)
}
