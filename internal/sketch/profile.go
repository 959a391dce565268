package sketch

import (
	"context"
	"math"

	"github.com/geohost/geohost/sdk"
)

// Profile is a measure of all of the k smallest distances, which does not fall as any of them grows.
type Profile interface {
	// Uniform returns the measure where all k are the same distance.
	Uniform(distance float64) float64
	// Of returns the measure of ascending distances with weights. Any weight short of k is at distance 0.
	Of(distances, weights []float64) float64
	// Around bounds the measure within a radius of each centre, adding an error of at most eps.
	Around(ctx context.Context, centres sdk.Points, radii []float64, eps float64) (lower, upper []float64, err error)
}

// measure returns the answer over entries, which it sorts, and the one that is k-th.
func (s *Sketch) measure(entries []entry, need float64) (float64, entry) {
	kth := rankOf(entries, need)
	if s.Profile == nil {
		return kth.distance, kth
	}
	// need is short of the weight to sum by what a rank forgives.
	left := need + (s.Ranks[0] - sdk.Threshold(s.Ranks[0]))
	var distances, weights []float64
	for _, e := range entries {
		weight := min(e.weight, left)
		if e == kth {
			return s.Profile.Of(append(distances, e.distance), append(weights, left)), kth
		}
		distances, weights, left = append(distances, e.distance), append(weights, weight), left-weight
	}
	return 0, kth
}

// farFor returns the distance from which a set of some radius counts as one site.
func farFor(profile Profile, radius, eps float64) float64 {
	far := radius * (2 + eps) / eps * (1 + 1e-4)
	if profile == nil || radius == 0 {
		return far
	}
	// Each step is checked for a ball a step larger, which leaves a margin between the steps.
	const step = 1.05
	for distance := far; distance < 200*sdk.MaxCoordinate; distance *= step {
		if upper := profile.Uniform(distance + step*radius); !math.IsInf(upper, 1) && upper > (1+eps)*profile.Uniform(max(distance-step*radius, 0)) {
			far = distance * step
		}
	}
	return far
}

// Measure answers the sketch's profile, or its first rank.
func (s *Sketch) Measure(ctx context.Context, queries sdk.Queries) (sdk.Bounds, error) {
	res, err := s.Kth(ctx, sdk.KthRequest{Queries: queries, K: sdk.Ranks(s.Ranks[0]), Eps: s.Eps})
	return res.Bounds, err
}
