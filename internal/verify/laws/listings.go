package laws

import (
	"context"
	"fmt"
	"math"

	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/sdk"
)

// Neighbors checks lists of the k nearest items.
func (j Judge) Neighbors(ctx context.Context, req sdk.NeighborsRequest) error {
	radius := req.Radius
	if radius == nil {
		radius = sdk.Values{math.MaxFloat64}
	}
	return j.listings(req.Queries, req.K, radius, req.Geometry, func(emit func(sdk.Listing) error) error {
		return sdk.Neighbors(ctx, j.Oracle, req, emit)
	})
}

// Within checks lists of the items within radii.
func (j Judge) Within(ctx context.Context, req sdk.WithinRequest) error {
	return j.listings(req.Queries, sdk.Values{sdk.MaxRows}, req.Radius, req.Geometry, func(emit func(sdk.Listing) error) error {
		return sdk.Within(ctx, j.Oracle, req, emit)
	})
}

func (j Judge) listings(queries sdk.Queries, k, radius sdk.Values, geometry bool, ask func(emit func(sdk.Listing) error) error) error {
	lists, last := make([]scan.Ranking, queries.Len()), int64(0)
	err := ask(func(chunk sdk.Listing) error {
		if n := len(chunk.Query); len(chunk.Distances) != n || len(chunk.Items.Rows) != n || geometry && chunk.Items.Points.Len() != n {
			return fmt.Errorf("a chunk of %d items has columns of other lengths", n)
		}
		for i, query := range chunk.Query {
			if query < last || query >= int64(len(lists)) {
				return fmt.Errorf("query %d is listed after query %d, of %d", query, last, len(lists))
			}
			last = query
			if query%int64(max(j.Stride, 1)) != 0 {
				continue
			}
			point, excluded := j.query(queries, int(query))
			entry, err := j.entry(chunk.Items, i, point, excluded)
			if err != nil {
				return fmt.Errorf("query %d: %w", query, err)
			}
			if math.Abs(entry.Distance-chunk.Distances[i]) > j.slack(entry.Distance) {
				return fmt.Errorf("query %d: row %d is at %v, not %v", query, entry.Row, entry.Distance, chunk.Distances[i])
			}
			entry.Distance = chunk.Distances[i]
			lists[query] = append(lists[query], entry)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return j.eachQuery(queries, func(i int, ranking scan.Ranking) error {
		list, r := lists[i], radius.At(i)
		fewest, most := j.listLengths(ranking, int(k.At(i)), r)
		if len(list) < fewest || len(list) > most {
			return fmt.Errorf("k = %v, r = %v: %d items are listed, not %d", k.At(i), r, len(list), most)
		}
		for at, got := range list {
			want := ranking[at]
			if got.Row != want.Row && (j.edgeSlack(1) == 0 || math.Abs(got.Distance-want.Distance) > 2*j.slack(want.Distance)) {
				return fmt.Errorf("item %d is row %d at %v, not row %d at %v", at, got.Row, got.Distance, want.Row, want.Distance)
			}
			if before := list[max(at-1, 0)]; at > 0 && (before.Distance > got.Distance || before.Distance == got.Distance && before.Row >= got.Row) {
				return fmt.Errorf("item %d is out of order", at)
			}
		}
		return nil
	})
}

// listLengths returns how few and how many the k nearest items within r may be.
func (j Judge) listLengths(ranking scan.Ranking, k int, r float64) (fewest, most int) {
	return min(len(ranking.Within(r-j.edgeSlack(r))), k), min(len(ranking.Within(r+j.edgeSlack(r))), k)
}

// Items checks that the oracle hands over the whole set, in order of row.
func (j Judge) Items(ctx context.Context) error {
	seen := 0
	err := sdk.StreamItems(ctx, j.Oracle, func(items sdk.Items) error {
		if items.Points.Len() != len(items.Rows) {
			return fmt.Errorf("%d rows came with %d points", len(items.Rows), items.Points.Len())
		}
		for i, row := range items.Rows {
			if _, err := j.entry(items, i, items.Points.At(i), sdk.NoRow); err != nil {
				return err
			}
			if index, _ := j.Set.Index(row); index != seen {
				return fmt.Errorf("row %d is out of order", row)
			}
			seen++
		}
		return nil
	})
	if err == nil && seen != j.Set.Len() {
		return fmt.Errorf("%d items of %d were handed over", seen, j.Set.Len())
	}
	return err
}
