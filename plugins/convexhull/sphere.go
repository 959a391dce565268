package convexhull

import (
	"context"
	"math"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/sdk"
)

const (
	// arcRounding bounds the error of an arc, in radians. Each coordinate of a unit vector is within 2^-52, which
	// moves an arc by under 2^-49, and the ratio of chords and its conversion lose under 8 ulps of pi, or 2^-48.
	arcRounding = 0x1p-47
	// exactWork is how many places and pairs the search handles before it settles for 1+eps: some milliseconds' worth.
	exactWork = 1 << 20
	// smallGroup is the most places that are compared one by one.
	smallGroup = 8
)

// group is some places, as unit vectors, and their box. It is halved only when a search needs that,
// which for most sets is far less work than building a tree.
type group struct {
	places [][3]float64
	lo, hi [3]float64
	halves *[2]group
}

// pairSearch finds the farthest pair of places by branch and bound on pairs of groups, or of regions.
//
// The key of unit vectors a and b is |a-b|^2 / |a+b|^2, the squared tangent of half their
// angle. It grows with the arc and, unlike the chord, stays accurate near antipodes.
type pairSearch struct {
	metric *metric.Metric
	eps    float64
	// work counts the places and pairs handled.
	work int
	// best is the key of a pair found, and enough is the key of 1+eps times its arc.
	best, enough float64
	// dropped bounds the keys of the pairs that were not examined.
	dropped float64
}

// onSphere bounds the diameter of some places.
func onSphere(ctx context.Context, source sdk.Oracle, m *metric.Metric, opts DiameterOptions) (lower, upper float64, err error) {
	in := source.Info()
	s := pairSearch{metric: m, eps: opts.Eps}
	settled := false
	if in.Size >= manyPlaces && sdk.CapabilitiesOf(source).Has(sdk.CanNearest) {
		upper, settled, err = s.byProbes(ctx, source, opts.MaxProbes)
	}
	if err == nil && !settled {
		upper, err = s.byGroups(ctx, source)
	}
	if err != nil || upper == 0 {
		return 0, 0, err
	}
	margin := float64(arcRounding * s.metric.Scale())
	lower, upper = max(s.arc(s.best)-margin, 0), max(upper, s.arc(s.best))+margin
	if upper > (1+opts.Eps)*lower {
		sdk.Notef(ctx, "the bounds are not within 1+eps: rounding leaves %.2g of each arc in doubt", margin)
	}
	return lower, upper, nil
}

// byGroups reads the places, and returns an upper bound on their diameter.
func (s *pairSearch) byGroups(ctx context.Context, source sdk.Oracle) (upper float64, err error) {
	places, err := readPlaces(ctx, source, s.metric)
	if err != nil {
		return 0, err
	}
	all := newGroup(places)
	s.search(ctx, &all, &all, math.Inf(1))
	return s.arc(max(s.best, s.dropped)), ctx.Err()
}

// readPlaces returns an oracle's items as unit vectors. It converts each chunk while the oracle prepares the next.
func readPlaces(ctx context.Context, source sdk.Oracle, m *metric.Metric) ([][3]float64, error) {
	// The size is only the oracle's word, so no more than this is allocated before the items come.
	const maxPreallocated = 1 << 24
	places := bulk.Make[[3]float64](int(min(max(source.Info().Size, 0), maxPreallocated)))[:0]
	err := sdk.StreamItems(ctx, source, func(items sdk.Items) error {
		if items.Len() == 0 {
			return nil
		}
		if err := (sdk.Dataset{Items: items, Metric: source.Info().Metric}).Check(); err != nil {
			return err
		}
		for i := range items.Len() {
			places = append(places, [3]float64{})
			m.Embed(places[len(places)-1][:], items.Points.At(i))
		}
		return nil
	})
	if err == nil && len(places) == 0 {
		err = invalid("%s has no items", source.Info().Kind)
	}
	return places, err
}

func newGroup(places [][3]float64) group {
	g := group{places: places, lo: places[0], hi: places[0]}
	for i := range places {
		p := &places[i]
		// Nearly every place is inside the box so far, and this test is far quicker than min and max.
		if p[0] < g.lo[0] || p[0] > g.hi[0] || p[1] < g.lo[1] || p[1] > g.hi[1] || p[2] < g.lo[2] || p[2] > g.hi[2] {
			for axis, x := range p {
				g.lo[axis], g.hi[axis] = min(g.lo[axis], x), max(g.hi[axis], x)
			}
		}
	}
	if g.lo == g.hi {
		g.places = places[:1]
	}
	return g
}

// widest returns the longest side of the box. A small group is never halved, and has a side of 0.
func (g *group) widest() (axis int, side float64) {
	if len(g.places) <= smallGroup {
		return 0, 0
	}
	for i := range g.lo {
		if g.hi[i]-g.lo[i] > side {
			axis, side = i, g.hi[i]-g.lo[i]
		}
	}
	return axis, side
}

// halve cuts the group at the middle of an axis, so that neither half is empty.
func (g *group) halve(axis int) {
	middle := min((g.lo[axis]+g.hi[axis])/2, math.Nextafter(g.hi[axis], math.Inf(-1)))
	below := 0
	for i, place := range g.places {
		// Swapping every place leaves no branch to mispredict.
		g.places[i], g.places[below] = g.places[below], place
		if place[axis] <= middle {
			below++
		}
	}
	g.halves = &[2]group{newGroup(g.places[:below]), newGroup(g.places[below:])}
}

func keyOf(a, b *[3]float64) float64 {
	opposite := [3]float64{-a[0], -a[1], -a[2]}
	return metric.SquaredGap(a[:], b[:]) / metric.SquaredGap(opposite[:], b[:])
}

// keyBound is at least the key of any place of one group with any of the other, as rounding keeps order.
func keyBound(a, b *group) float64 {
	var chord, mirrored float64
	for axis := range a.lo {
		far := max(a.hi[axis]-b.lo[axis], b.hi[axis]-a.lo[axis])
		near := max(a.lo[axis]+b.lo[axis], -(a.hi[axis] + b.hi[axis]), 0)
		chord += float64(far * far)
		mirrored += float64(near * near)
	}
	return chord / mirrored
}

// search examines the pairs with a place in each group, whose keys are at most bound.
func (s *pairSearch) search(ctx context.Context, a, b *group, bound float64) {
	if bound <= s.best || s.work > exactWork && bound <= s.enough {
		s.dropped = max(s.dropped, bound)
		return
	}
	axis, side := a.widest()
	if otherAxis, otherSide := b.widest(); otherSide > side {
		a, b, axis, side = b, a, otherAxis, otherSide
	}
	if side == 0 {
		s.compare(a.places, b.places)
		return
	}
	if ctx.Err() != nil {
		return
	}
	s.compare(a.places[:1], b.places[:1])
	if a.halves == nil {
		a.halve(axis)
		s.work += len(a.places)
	}
	first, second := &a.halves[0], &a.halves[1]
	if a == b {
		s.search(ctx, first, second, keyBound(first, second))
		s.search(ctx, first, first, keyBound(first, first))
		s.search(ctx, second, second, keyBound(second, second))
		return
	}
	higher, lower := keyBound(first, b), keyBound(second, b)
	if lower > higher {
		first, second, higher, lower = second, first, lower, higher
	}
	s.search(ctx, first, b, higher)
	s.search(ctx, second, b, lower)
}

// compare raises the best key by every pair of a place from each list.
func (s *pairSearch) compare(these, those [][3]float64) {
	s.work += len(these) * len(those)
	best := s.best
	for i := range these {
		for j := range those {
			best = max(best, keyOf(&these[i], &those[j]))
		}
	}
	if best > s.best {
		// Each bound will move outwards by the rounding, and the conversions here may lose as much again.
		target := float64((1 + s.eps) * (s.arc(best) - float64(4*arcRounding*s.metric.Scale())))
		s.best, s.enough = best, s.key(max(target, 0))
	}
}

func (s *pairSearch) halfWayRound() float64 { return s.metric.Diameter() }

// arc returns the distance that a key stands for, by way of the shorter of its two chords.
func (s *pairSearch) arc(key float64) float64 {
	if key <= 1 {
		return s.metric.Distance(metric.Key(4 * key / (1 + key)))
	}
	return s.halfWayRound() - s.metric.Distance(metric.Key(4/(1+key)))
}

// key is the inverse of arc, and +Inf from half way round.
func (s *pairSearch) key(arc float64) float64 {
	if arc >= s.halfWayRound() {
		return math.Inf(1)
	}
	return float64(min(s.metric.Key(arc), 4) / min(s.metric.Key(s.halfWayRound()-arc), 4))
}
