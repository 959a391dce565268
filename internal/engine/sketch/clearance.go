package sketch

import (
	"context"
	"math"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/sdk"
)

// location is the centre of a site of radius 0, with the rank being built. It is the key of a clearance.
type location struct {
	centre [maxDim]float64
	k      float64
}

// clearance is what a listing has shown of a location's surroundings: the other items
// within radius weigh too little to matter. If final, that holds for no larger radius.
type clearance struct {
	radius float64
	final  bool
}

func (b *builder) locationOf(s site) location {
	p := location{k: b.k}
	copy(p.centre[:], s.centre)
	return p
}

// isolatedByListing returns those sites of radius 0 that are isolated, where counts cannot tell.
// It sums the weights of the other items alone, so that the site's cannot absorb them.
func (b *builder) isolatedByListing(ctx context.Context, sites []site) (isolated []site, err error) {
	var radii sdk.Values
	centres, queryOf := sdk.Points{Dim: b.Dim}, map[location]int{}
	for _, s := range sites {
		p := b.locationOf(s)
		if seen := b.source.clearances[p]; seen.final || seen.radius >= s.outerRadius {
			continue
		}
		if _, asked := queryOf[p]; !asked {
			queryOf[p] = len(radii)
			radii = append(radii, 0)
			centres.Coords = append(centres.Coords, s.centre...)
		}
		radii[queryOf[p]] = max(radii[queryOf[p]], s.outerRadius)
	}
	found, err := b.clearances(ctx, centres, radii)
	if err != nil {
		return nil, err
	}
	for p, query := range queryOf {
		b.source.clearances[p] = found[query]
	}
	for _, s := range sites {
		if b.source.clearances[b.locationOf(s)].radius >= s.outerRadius {
			isolated = append(isolated, s)
		}
	}
	return isolated, nil
}

// clearances lists the items within a radius of each centre, and returns how far each is isolated.
func (b *builder) clearances(ctx context.Context, centres sdk.Points, radii sdk.Values) ([]clearance, error) {
	if err := b.source.audit(ctx); err != nil || b.source.geometryErr != nil || len(radii) == 0 {
		return make([]clearance, len(radii)), err
	}
	found := make([]clearance, len(radii))
	others := make([]kernel.Sum, len(radii))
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
			if others[query].Value() >= b.weightLimit(0) {
				found[query] = clearance{math.Nextafter(l.Distances[i], 0), true}
			}
		}
		return nil
	})
}
