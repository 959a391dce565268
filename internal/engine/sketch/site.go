package sketch

import (
	"context"
	"math"

	"github.com/geohost/geohost/sdk"
)

// A site is an item with a radius about it that holds weight k, which bounds the
// k-th distance from above. Any item nearer to a query than that ball lies within
// the site's reach, twice the distance to the far side of the cell. So the ball
// bounds it from below too, if the items in reach but outside it weigh less than k.
// A profile sees every nearer item, so for a profile they must weigh next to nothing.
type site struct {
	suspect suspect
	// witness is the item's index among the witnesses, and centre its position.
	witness       int
	centre        []float64
	radius, reach float64
}

// strayShare is the share of eps*k that may lie in reach of a profile's site of positive
// radius. That lowers the profile by no more than that share of eps, which answers allow for.
const strayShare = 1e-3

// siteOf returns the site of some radius about the witness of suspect i.
func (b *builder) siteOf(suspects []suspect, witnesses sdk.Items, i int, radius float64) site {
	centre := witnesses.Points.At(i)
	_, far := b.metric.Range(suspects[i].box, centre, 0)
	return site{suspects[i], i, centre, radius, float64(2*far*(1+rounding)) + b.blur}
}

// tightSites returns the smallest sites of the cells for which those are small enough.
// own holds the k-th distance at each witness.
func (b *builder) tightSites(suspects []suspect, witnesses sdk.Items, own []float64) (sites []site) {
	for i, s := range suspects {
		near, _ := b.metric.Range(s.box, witnesses.Points.At(i), 0)
		if own[i] == 0 || b.Profile == nil && b.oneSite(near, own[i]) {
			sites = append(sites, b.siteOf(suspects, witnesses, i, own[i]))
		}
	}
	return sites
}

// wideSites returns the largest sites that the unproved cells allow. These hold a whole cluster
// that is seen from afar, so that the space between it and a stray row takes few cells.
func (b *builder) wideSites(suspects []suspect, witnesses sdk.Items, own []float64) (sites []site) {
	for i, s := range suspects {
		if s.part.state != unproved {
			continue
		}
		near, far := b.metric.Range(s.box, witnesses.Points.At(i), valueOr(witnesses.Radii, i, 0))
		// Two bits of the fraction are kept, so that many cells share a rule.
		radius := math.Float64frombits(math.Float64bits(near*(b.ratio-1)/(b.ratio+1)) >> 50 << 50)
		least := own[i] + b.overhang() + b.blur
		for b.Profile != nil && radius > least && !profileFits(b.Profile, near, far, radius, b.ratio) {
			radius /= 2
		}
		if radius > least {
			sites = append(sites, b.siteOf(suspects, witnesses, i, radius))
		}
	}
	return sites
}

// oneSite reports whether a ball of some radius, at some distance, bounds the answer within the ratio.
func (b *builder) oneSite(distance, radius float64) bool {
	return distance+radius <= b.ratio*(distance-radius)
}

// overhang is how far a ball may reach beyond a radius within which it is counted.
func (b *builder) overhang() float64 { return float64(2 * b.source.largest) }

// trySites proves the cells whose sites are isolated.
func (b *builder) trySites(ctx context.Context, sites []site, witnesses sdk.Items) error {
	if len(sites) == 0 {
		return nil
	}
	isolated, err := b.isolated(ctx, sites)
	if err != nil || len(isolated) == 0 {
		return err
	}
	if !b.source.lists() {
		isolated, err = b.withoutExtent(ctx, isolated)
	} else if err = b.source.audit(ctx); b.source.flaw != nil {
		isolated = nil
	}
	for _, s := range isolated {
		*s.suspect.part = b.leaf(rule{s.radius, b.keep(witnesses, s.witness), bySite})
		b.proved++
		b.usedGeometry = true
	}
	return err
}

// isolated returns the sites that have too little weight about them to matter.
func (b *builder) isolated(ctx context.Context, sites []site) (isolated []site, err error) {
	var radii sdk.Values
	centres := sdk.Points{Dim: b.Dim}
	for _, s := range sites {
		radii = append(radii, s.radius-b.overhang(), s.reach)
		centres.Coords = append(append(centres.Coords, s.centre...), s.centre...)
	}
	counts, err := b.count(ctx, centres, radii)
	if err != nil {
		return nil, err
	}
	var doubtful []site
	for i, s := range sites {
		// Counts of rows are exact, but a heavy weight hides light ones in its rounding.
		between, hidden := counts.Upper[2*i+1]-counts.Lower[2*i], 0.0
		if b.Weighted || between != math.Trunc(between) || counts.Upper[2*i+1] > sdk.MaxRows {
			hidden = float64(counts.Upper[2*i+1] * rounding)
		}
		switch tolerated := b.tolerated(s.radius); {
		case between+hidden < tolerated:
			isolated = append(isolated, s)
		case between-hidden < tolerated && s.radius == 0:
			doubtful = append(doubtful, s)
		}
	}
	if len(doubtful) == 0 || !b.source.lists() {
		return isolated, nil
	}
	confirmed, err := b.confirm(ctx, doubtful)
	return append(isolated, confirmed...), err
}

// tolerated returns the least weight that spoils a site of some radius.
func (b *builder) tolerated(radius float64) float64 {
	switch {
	case b.Profile == nil:
		return sdk.Threshold(b.k)
	case radius > 0:
		return strayShare * b.Eps * b.k
	}
	return math.SmallestNonzeroFloat64
}

// withoutExtent returns the sites of radius 0 that are shown to be points, for an oracle
// that cannot list its items. It counts in open balls that touch the site from each side and
// together cover its reach. An item that extends from the site would enter one of them.
func (b *builder) withoutExtent(ctx context.Context, sites []site) (points []site, err error) {
	var radii sdk.Values
	var tried []site
	probes := sdk.Points{Dim: b.Dim}
	for _, s := range sites {
		// Each direction is within arccos(1/sqrt(dim)) of an axis, so half of this would just do.
		distance := s.reach * math.Sqrt(float64(b.Dim))
		if s.radius > 0 || distance > b.metric.Diameter()/math.Pi {
			continue
		}
		tried, probes.Coords = append(tried, s), b.metric.AppendAround(probes.Coords, s.centre, distance)
		for len(radii) < probes.Len() {
			gap := b.metric.Between(probes.At(len(radii)), s.centre)
			radii = append(radii, max(gap-b.source.tolerance(gap), 0))
		}
	}
	if len(tried) == 0 {
		return nil, nil
	}
	counts, err := b.count(ctx, probes, radii)
	if err != nil {
		return nil, err
	}
	for i, s := range tried {
		weight := 0.0
		for probe := 2 * b.Dim * i; probe < 2*b.Dim*(i+1); probe++ {
			// A ball of radius 0 is within the rounding of the site itself.
			if radii[probe] > 0 {
				weight += counts.Upper[probe]
			}
		}
		if weight < b.tolerated(0) {
			points = append(points, s)
		}
	}
	return points, nil
}
