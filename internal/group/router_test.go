package group

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

type item struct {
	query, row int64
	distance   float64
}

// TestRouterMatchesAScanOfEachGroup has groups of one row and of many, ties, skipped rows, and queries in no group.
func TestRouterMatchesAScanOfEachGroup(t *testing.T) {
	const n, count, k, radius = 300, 40, 4, 6
	random := rand.New(rand.NewPCG(1, 2))
	data := sdk.Dataset{Items: sdk.Items{Points: sdk.Points{Dim: 1}}}
	var groupAt []int32
	for i := range n {
		groupAt = append(groupAt, int32(i))
		if i >= count {
			groupAt[i] = int32(random.IntN(1 + random.IntN(count)))
		}
		data.Rows, data.Points.Coords = append(data.Rows, int64(3*i)), append(data.Points.Coords, float64(random.IntN(30)))
	}
	groups := New(groupAt, count, data.Rows)
	router, err := Open(t.Context(), groups, func(ctx context.Context, g int) (sdk.Oracle, error) {
		return points.Plugin().Oracles[0].Open(ctx, sdk.OpenRequest{Data: groups.Dataset(data, g)})
	})
	if err != nil {
		t.Fatal(err)
	}
	// Half of the points ask another group than their row's.
	asked, addressed := slices.Clone(groupAt), sdk.Queries{Points: data.Points}
	for i := range asked {
		if i%2 == 0 {
			asked[i] = int32(random.IntN(count+1) - 1)
		}
		addressed.Exclude = append(addressed.Exclude, Address(asked[i], data.Rows[i]))
	}
	own := sdk.Queries{Own: &sdk.OwnRows{To: n, ExcludeSelf: true}}
	for queries, groupOf := range map[*sdk.Queries][]int32{&own: groupAt, &addressed: asked} {
		var nearest, within []item
		var kth, counts []float64
		for q, g := range groupOf {
			var all []item
			for i, row := range data.Rows {
				if groupAt[i] == g && i != q {
					all = append(all, item{int64(q), row, math.Abs(data.Points.Coords[i] - data.Points.Coords[q])})
				}
			}
			slices.SortStableFunc(all, func(a, b item) int { return cmp.Compare(a.distance, b.distance) })
			nearest = append(nearest, all[:min(k, len(all))]...)
			for _, rank := range []int{1, k} {
				if kth = append(kth, math.Inf(1)); rank <= len(all) {
					kth[len(kth)-1] = all[rank-1].distance
				}
			}
			all = slices.DeleteFunc(all, func(it item) bool { return it.distance > radius })
			within, counts = append(within, all...), append(counts, float64(len(all)))
		}
		for _, limit := range []int{2, 50, blockItems} {
			for want, l := range map[*[]item]listing{&nearest: {k: sdk.Values{k}}, &within: {radius: sdk.Values{radius}}} {
				l.Router, l.queries, l.limit = router, *queries, limit
				var got []item
				err := l.stream(t.Context(), func(chunk sdk.Listing) error {
					for i, query := range chunk.Query {
						got = append(got, item{query, chunk.Items.Rows[i], chunk.Distances[i]})
					}
					return nil
				})
				if err != nil || !slices.Equal(got, *want) {
					t.Errorf("k = %v, radius %v, in blocks of %d: %d items, want %d: %v", l.k, l.radius, limit, len(got), len(*want), err)
				}
			}
		}
		for want, req := range map[*[]item]sdk.SumsRequest{&nearest: {K: sdk.Values{k}}, &within: {Radius: sdk.Values{radius}}} {
			req.Queries, req.Moments, req.Columns = *queries, true, []sdk.Attribute{sdk.Attribute{Numbers: data.Points.Coords}.WithRows(data.Rows)}
			lengths, totals := make([]int64, n), make([]float64, n)
			for _, it := range *want {
				lengths[it.query]++
				totals[it.query] += data.Points.Coords[it.row/3]
			}
			got, err := sdk.Sums(t.Context(), router, req)
			if err != nil || !slices.Equal(got.Count, lengths) || !slices.Equal(got.Columns[0].Sum, totals) {
				t.Errorf("k = %v, radius %v: sums differ: %v", req.K, req.Radius, err)
			}
		}
		if got, err := sdk.Kth(t.Context(), router, sdk.KthRequest{Queries: *queries, K: sdk.Ranks(1, k)}); err != nil || !slices.Equal(got.Value, kth) {
			t.Errorf("k-th distances differ: %v", err)
		}
		if got, err := sdk.Count(t.Context(), router, sdk.CountRequest{Queries: *queries, Radius: sdk.Values{radius}}); err != nil || !slices.Equal(got.Value, counts) {
			t.Errorf("counts differ: %v", err)
		}
	}
}
