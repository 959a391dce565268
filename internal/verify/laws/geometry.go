package laws

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/sdk"
)

// sightings holds the geometry that an oracle has given for each row: its position, radius and weight.
type sightings struct {
	Judge
	queries sdk.Points
	seen    map[int64][]float64
}

// Geometry checks that each item is the point or ball that is reported for it: the
// same from every query, and at the distance given. An oracle may refuse to list geometry,
// unless it declares that its geometry is exact.
func Geometry(ctx context.Context, o sdk.Oracle, points sdk.Points) error {
	in, offered := o.Info(), sdk.CapabilitiesOf(o)
	j := Judge{Oracle: o, Set: scan.Set{Dataset: sdk.Dataset{Metric: in.Metric}}}
	s, queries := sightings{j, points, map[int64][]float64{}}, sdk.Queries{Points: points}
	if offered.Has(sdk.CanKth) {
		if err := s.witnesses(ctx, queries); err != nil {
			return fmt.Errorf("kth: %w", err)
		}
	}
	if offered.Has(sdk.CanNeighbors) {
		req := sdk.NeighborsRequest{Queries: queries, K: sdk.Values{float64(min(max(in.Size, 1), 64))}, Geometry: true}
		if err := sdk.Neighbors(ctx, o, req, s.listing); failed(err) {
			return fmt.Errorf("neighbors: %w", err)
		}
	}
	if offered.Has(sdk.CanWithin) {
		// From within the oracle's box, this radius reaches every item.
		radius := max(scan.Between(sdk.Metric{}, in.Min, in.Max), math.Pi*in.Metric.Resolved().SphereRadius)
		req := sdk.WithinRequest{Queries: queries, Radius: sdk.Values{radius}, Geometry: true}
		err := sdk.Within(ctx, o, req, s.listing)
		if errors.Is(err, sdk.ErrUnsupported) && sdk.HasExactGeometry(o) {
			return fmt.Errorf("it declares exact geometry, but does not list it: %v", err)
		}
		if err == nil && sdk.HasExactGeometry(o) {
			// A hollow shape that is reported as a ball differs most from one at its centre.
			s.queries = s.positions(points.Len())
			req.Queries = sdk.Queries{Points: s.queries}
			err = sdk.Within(ctx, o, req, s.listing)
		}
		if failed(err) {
			return fmt.Errorf("within: %w", err)
		}
	}
	return nil
}

// errEnough ends a listing that has named as many rows as are worth remembering.
var errEnough = errors.New("enough items have been checked")

const mostSightings = 1 << 18

func failed(err error) bool {
	return err != nil && !errors.Is(err, sdk.ErrUnsupported) && !errors.Is(err, errEnough)
}

func (s sightings) witnesses(ctx context.Context, queries sdk.Queries) error {
	in := s.Oracle.Info()
	ranks := in.Ranks
	if ranks == nil && in.Weighted && in.Weight > 0 {
		ranks = []float64{max(in.Weight/float64(max(in.Size, 2)), in.MinRank), in.Weight}
	} else if ranks == nil {
		ranks = []float64{max(1, in.MinRank), max(float64(in.Size), 1, in.MinRank)}
	}
	res, err := sdk.Kth(ctx, s.Oracle, sdk.KthRequest{Queries: queries, K: sdk.Ranks(ranks...), Eps: in.MinEps, Geometry: true})
	if errors.Is(err, sdk.ErrRank) || errors.Is(err, sdk.ErrUnsupported) {
		return nil // The oracle does not say which ranks it reaches, or gives no geometry.
	} else if err != nil {
		return err
	}
	if err := sized(res.Bounds, queries.Len()*len(ranks)); err != nil {
		return err
	}
	for i := range res.Witnesses.Points.Len() {
		lower, upper := float64(res.Lower[i]*(1-in.MinEps)), float64(res.Upper[i]*(1+in.MinEps))
		if err := s.item(res.Witnesses, i, i/len(ranks), lower, upper); err != nil {
			return err
		}
	}
	return nil
}

// positions returns those of the first n rows that have been seen.
func (s sightings) positions(n int) sdk.Points {
	points := sdk.Points{Dim: s.queries.Dim}
	rows := slices.Sorted(maps.Keys(s.seen))
	for _, row := range rows[:min(n, len(rows))] {
		points.Coords = append(points.Coords, s.seen[row][:points.Dim]...)
	}
	return points
}

func (s sightings) listing(chunk sdk.Listing) error {
	if n := len(chunk.Query); len(chunk.Distances) != n || len(chunk.Items.Rows) != n || chunk.Items.Points.Len() != n {
		return fmt.Errorf("a chunk of %d items has columns of other lengths", n)
	}
	for i, query := range chunk.Query {
		if err := s.item(chunk.Items, i, int(query), chunk.Distances[i], chunk.Distances[i]); err != nil {
			return err
		}
	}
	if len(s.seen) > mostSightings {
		return errEnough
	}
	return nil
}

// item checks item i of an answer, which is said to be from lower to upper away from a query.
func (s sightings) item(items sdk.Items, i, query int, lower, upper float64) error {
	const law = "an item's geometry is the point or ball that it is, and an oracle over other shapes must give none"
	row, radius, weight := items.Rows[i], 0.0, 1.0
	if items.Radii != nil {
		radius = items.Radii[i]
	}
	if items.Weights != nil {
		weight = items.Weights[i]
	}
	toCentre := scan.Between(s.Set.Metric, s.queries.At(query), items.Points.At(i))
	if distance, slack := max(toCentre-radius, 0), float64(2*s.slack(toCentre)); !(distance >= lower-slack && distance <= upper+slack) {
		return fmt.Errorf("row %d is said to be %v from %v, but its geometry is %v away: %s", row, upper, s.queries.At(query), distance, law)
	}
	geometry := append(slices.Clone(items.Points.At(i)), radius, weight)
	if before, known := s.seen[row]; known && row != sdk.NoRow && !slices.Equal(before, geometry) {
		return fmt.Errorf("the position, radius and weight of row %d are %v for one query and %v for another: %s", row, before, geometry, law)
	}
	s.seen[row] = geometry
	return nil
}
