package sketch

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/sdk"
)

// source is the oracle that is sketched, with what a build and its estimates learn about it.
//
// Proofs by site and by list take an item to be the point or ball that is reported for it. An
// oracle over segments or boxes can report no such thing, so an oracle is tested unless it declares exact geometry.
type source struct {
	oracle sdk.Oracle
	in     sdk.Info
	metric *metric.Metric
	// The ball of radius about centre holds the set. In a space that has an end there is none.
	centre []float64
	radius float64
	// extent is that radius, or else the greatest distance in the space.
	extent float64
	// largest bounds the radius of an item.
	largest float64

	// exactGeometry tells that the oracle makes the declaration of [sdk.ExactGeometryOracle], and so is not tested.
	exactGeometry bool
	// audited tells that audit has run.
	audited bool
	// geometryErr, once it is not nil, says how the items are not the points or balls that are reported.
	geometryErr error
	// misplaced tells that some item's geometry was not even at its distance from the query.
	misplaced bool

	// reachesZero tells that the k-th distance is 0 somewhere, and that there are no lists to prove it.
	reachesZero bool
	clearances  map[location]clearance
}

func newSource(ctx context.Context, oracle sdk.Oracle) (*source, error) {
	in := oracle.Info()
	m, err := metric.Of(in.Metric, in.Dim)
	if err != nil {
		return nil, err
	}
	s := &source{oracle: oracle, in: in, metric: m, exactGeometry: sdk.HasExactGeometry(oracle), clearances: map[location]clearance{}}
	s.extent = m.Diameter()
	if m.Domain() == nil {
		bounds := metric.Box(slices.Concat(in.Min, in.Max))
		s.centre = bounds.AppendCentre(nil)
		_, s.radius = m.Range(bounds, s.centre, 0)
		s.radius *= 1 + rounding
		s.extent = s.radius
	}
	if !in.Balls {
		return s, nil
	}
	if !sdk.CapabilitiesOf(oracle).Has(sdk.CanItems) {
		s.largest = s.extent
		return s, nil
	}
	return s, sdk.StreamItems(sdk.WithReporter(ctx, nil), oracle, func(items sdk.Items) error {
		for _, radius := range items.Radii {
			s.largest = max(s.largest, radius)
		}
		return nil
	})
}

// lists reports whether the oracle can list the items within a radius.
func (s *source) lists() bool { return sdk.CapabilitiesOf(s.oracle).Has(sdk.CanWithin) }

// tolerance is how far two lawful measurements of one distance may differ. For a ball,
// the error is a share of the distance to its centre.
func (s *source) tolerance(distance float64) float64 {
	relative, absolute := s.metric.Tolerance()
	return float64(max(2*relative, rounding)*(distance+s.largest)) + max(2*absolute, underflow)
}

// inspect sets geometryErr unless item i is from lower to upper away from a query.
func (s *source) inspect(query []float64, items sdk.Items, i int, lower, upper float64) {
	if s.exactGeometry || s.misplaced {
		return
	}
	// A ball as wide as the space covers it, however much wider it is.
	radius := min(valueOr(items.Radii, i, 0), s.metric.Diameter())
	distance := s.metric.ToBall(query, items.Points.At(i), radius)
	tolerance := s.tolerance(distance)
	switch {
	case radius > s.largest:
		s.geometryErr = fmt.Errorf("row %d has a radius of %v, which neither the oracle's description nor its items allow", items.Rows[i], radius)
	case !(distance >= lower-tolerance && distance <= upper+tolerance):
		s.misplaced = true
		s.geometryErr = fmt.Errorf("row %d is said to be %v from %v, but the geometry given for it is %v away", items.Rows[i], upper, query, distance)
	}
}

func clamped(x float64) float64 { return min(max(x, -sdk.MaxCoordinate), sdk.MaxCoordinate) }

// audit lists the whole set from each viewpoint, once, and sets geometryErr unless each item
// is reported alike from all of them, and at its distance. In open Euclidean space and
// on a sphere, an item that passes as a point is one. Elsewhere that is a test, and no proof.
func (s *source) audit(ctx context.Context) error {
	if s.exactGeometry || s.audited || s.geometryErr != nil {
		return nil
	}
	s.audited = true
	centre := s.centre
	if centre == nil {
		centre = s.metric.Domain().AppendCentre(nil)
	}
	views := sdk.Points{Dim: s.in.Dim, Coords: s.metric.Viewpoints(centre, s.radius)}
	digests := make([]uint64, views.Len())
	// Any item is within a viewpoint's distance from the centre plus the set's radius, and this exceeds that sum.
	everything := 4 * s.extent * math.Sqrt(float64(s.in.Dim))
	for _, period := range s.metric.Periods {
		everything += period
	}
	req := sdk.WithinRequest{Queries: sdk.Queries{Points: views}, Radius: sdk.Values{everything}, Geometry: true}
	err := sdk.Within(ctx, s.oracle, req, func(l sdk.Listing) error {
		if l.Items.Points.Len() != len(l.Query) {
			return sdk.Errorf(sdk.ErrUnsupported, "it lists its items without their geometry")
		}
		for i, view := range l.Query {
			s.inspect(views.At(int(view)), l.Items, i, l.Distances[i], l.Distances[i])
			digests[view] += digest(l.Items, i)
		}
		return nil
	})
	switch {
	case errors.Is(err, sdk.ErrUnsupported):
		s.geometryErr = err
		return nil
	case err == nil && s.geometryErr == nil && slices.Min(digests) != slices.Max(digests):
		s.geometryErr = errors.New("the geometry given for an item depends on the query")
	}
	return err
}

// digest hashes an item's row and geometry. A sum of digests stands for a set in any order.
func digest(items sdk.Items, i int) uint64 {
	// 2^64 over the golden ratio, an odd number whose multiples spread well.
	const multiplier = 0x9e3779b97f4a7c15
	// Rows start at NoRow, which is -1, so adding 2 keeps the first product from being 0.
	hash := uint64(items.Rows[i]+2) * multiplier
	mix := func(x float64) {
		if x != 0 { // 0 and -0 are one value.
			hash ^= math.Float64bits(x)
		}
		hash = (hash ^ hash>>32) * multiplier
		hash ^= hash >> 29
	}
	for _, x := range items.Points.At(i) {
		mix(x)
	}
	mix(valueOr(items.Radii, i, 0))
	mix(valueOr(items.Weights, i, 1))
	return hash
}

// notPointsOrBalls is the refusal of a sketch that needs the geometry of a source, for some purpose, when geometryErr is set.
func (s *source) notPointsOrBalls(kind, purpose string) error {
	return sdk.Errorf(sdk.ErrUnsupported, "%s needs items that are points or balls %s, but those of %s are not: %v", kind, purpose, s.name(), s.geometryErr)
}

func (s *source) name() string {
	if s.in.Kind == "" {
		return "the oracle"
	}
	return s.in.Kind
}
