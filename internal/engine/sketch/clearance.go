package sketch

import (
	"context"
	"math"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/sdk"
)

// pile names the items at one position, for one rank.
type pile struct {
	centre [maxDim]float64
	k      float64
}

// clearance is what a listing has shown of a pile's surroundings: the other items
// within radius weigh too little to matter. If final, that holds for no larger radius.
type clearance struct {
	radius float64
	final  bool
}

func (b *builder) pileOf(s site) pile {
	p := pile{k: b.k}
	copy(p.centre[:], s.centre)
	return p
}

// confirm returns those sites of radius 0 that are isolated, where counts cannot tell.
// It sums the weights of the other items alone, so that the site's cannot absorb them.
func (b *builder) confirm(ctx context.Context, sites []site) (isolated []site, err error) {
	var radii sdk.Values
	centres, queryOf := sdk.Points{Dim: b.Dim}, map[pile]int{}
	for _, s := range sites {
		p := b.pileOf(s)
		if known := b.source.clearances[p]; known.final || known.radius >= s.reach {
			continue
		}
		if _, asked := queryOf[p]; !asked {
			queryOf[p] = len(radii)
			radii, centres.Coords = append(radii, 0), append(centres.Coords, s.centre...)
		}
		radii[queryOf[p]] = max(radii[queryOf[p]], s.reach)
	}
	found, err := b.clearances(ctx, centres, radii)
	if err != nil {
		return nil, err
	}
	for p, query := range queryOf {
		b.source.clearances[p] = found[query]
	}
	for _, s := range sites {
		if b.source.clearances[b.pileOf(s)].radius >= s.reach {
			isolated = append(isolated, s)
		}
	}
	return isolated, nil
}

// clearances lists the items within a radius of each pile.
func (b *builder) clearances(ctx context.Context, centres sdk.Points, radii sdk.Values) ([]clearance, error) {
	if err := b.source.audit(ctx); err != nil || b.source.flaw != nil || len(radii) == 0 {
		return make([]clearance, len(radii)), err
	}
	found, others := make([]clearance, len(radii)), make([]kernel.Sum, len(radii))
	for query, radius := range radii {
		found[query].radius = radius
	}
	req := sdk.WithinRequest{Queries: sdk.Queries{Points: centres}, Radius: radii, Geometry: true}
	return found, sdk.Within(ctx, b.source.oracle, req, func(l sdk.Listing) error {
		for i, query := range l.Query {
			if l.Distances[i] == 0 || found[query].final {
				continue
			}
			others[query].Add(valueOr(l.Items.Weights, i, 1))
			if others[query].Value() >= b.tolerated(0) {
				found[query] = clearance{math.Nextafter(l.Distances[i], 0), true}
			}
		}
		return nil
	})
}
