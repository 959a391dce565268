package convexhull

import (
	"context"
	"slices"

	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/sdk"
)

// manyPlaces is the size from which reading a set costs more than the probes and pairs that the default eps needs.
const manyPlaces = 150_000

// region is a range of latitude and longitude that may hold places.
type region struct {
	box metric.Box
	// Every place in it is within radius of centre. found is the set's nearest place to centre, in the region or not.
	centre, found [3]float64
	radius        float64
	empty         bool
	parts         []*region
}

// byProbes bounds the diameter without reading the places, by work that depends on eps and not on their number.
// It halves the pairs of regions that may be too far apart, and drops the regions that a probe shows to be empty.
// It gives up once it has used its probes, or has handled twice as many pairs as there are places.
func (s *pairSearch) byProbes(ctx context.Context, source sdk.Oracle, maxProbes int64) (upper float64, ok bool, err error) {
	in := source.Info()
	root := &region{box: slices.Concat(in.Min, in.Max)}
	pairs, fresh := [][2]*region{{root, root}}, []*region{root}
	for probes := int64(1); len(pairs) > 0; probes += int64(len(fresh)) {
		if len(fresh) == 0 || probes > maxProbes || int64(s.work) > 2*in.Size {
			return 0, false, nil
		}
		if err := s.probe(ctx, source, fresh); err != nil {
			return 0, false, err
		}
		pairs = slices.DeleteFunc(pairs, func(pair [2]*region) bool { return pair[0].empty || pair[1].empty })
		for _, pair := range pairs {
			s.compare([][3]float64{pair[0].found}, [][3]float64{pair[1].found})
		}
		var next [][2]*region
		fresh = nil
		enough := s.arc(s.enough)
		for _, pair := range pairs {
			a, b := pair[0], pair[1]
			if bound := min(s.arc(keyOf(&a.centre, &b.centre))+a.radius+b.radius, s.halfWayRound()); bound <= enough {
				upper = max(upper, bound)
				continue
			}
			fresh = s.divide(b, s.divide(a, fresh))
			for i, part := range a.parts {
				for j, other := range b.parts {
					if a != b || i <= j {
						next = append(next, [2]*region{part, other})
					}
				}
			}
		}
		pairs = next
	}
	return upper, true, nil
}

// divide gives a region its parts, unless it has them, and appends the new ones to fresh. One too small to halve is its own part.
func (s *pairSearch) divide(r *region, fresh []*region) []*region {
	if r.parts != nil {
		return fresh
	}
	axis := s.metric.Widest(r.box)
	if axis < 0 {
		r.parts = []*region{r}
		return fresh
	}
	boxes := r.box.AppendHalves(nil, axis)
	r.parts = []*region{{box: boxes[:len(r.box)]}, {box: boxes[len(r.box):]}}
	return append(fresh, r.parts...)
}

// probe fills in regions from the places nearest to their centres.
func (s *pairSearch) probe(ctx context.Context, source sdk.Oracle, regions []*region) error {
	centres := sdk.Points{Dim: 2}
	for _, r := range regions {
		centres.Coords = r.box.AppendCentre(centres.Coords)
	}
	res, err := sdk.Nearest(sdk.WithReporter(ctx, nil), source, sdk.NearestRequest{Queries: sdk.Queries{Points: centres}, Eps: source.Info().MinEps})
	if err != nil {
		return err
	}
	for i, r := range regions {
		s.metric.Embed(r.centre[:], centres.At(i))
		s.metric.Embed(r.found[:], res.Points.At(i))
		r.radius = float64(s.metric.Radius(r.box) * (1 + roundingOf(2)))
		r.empty = float64(res.Lower[i]*(1-arcRelativeError))-float64(arcAbsoluteError*s.metric.Scale()) > r.radius
	}
	return nil
}
