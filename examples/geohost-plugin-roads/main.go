// Command geohost-plugin-roads is a custom plugin on the public SDK alone. Its oracle's items
// are not points but straight roads in the plane, so its kind declares the columns of its data.
// It looks at every road for every query, which will do for some thousands of them.
//
//	go build -o bin/ ./examples/geohost-plugin-roads
//	bin/geohost knn examples/data/roads.csv --oracle roads.segments -k 2 --at 3,4 --keep-neighbor name
package main

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/geohost/geohost/sdk"
	"github.com/geohost/geohost/sdk/plugin"
)

var kinds = sdk.Plugin{
	Name: "roads",
	Doc:  "Distances to roads.",
	Oracles: []sdk.OracleKind{{
		Name: "segments",
		Doc:  "Straight roads in the plane, each from (x1, y1) to (x2, y2).",
		Data: true, DataColumns: []string{"x1", "y1", "x2", "y2"},
		Offers: sdk.CanNearest | sdk.CanKth | sdk.CanNeighbors,
		Open:   open,
	}},
}

func main() { plugin.Serve(kinds) }

type point = [2]float64

type road struct {
	row      int64
	from, to point
}

// network is the oracle. Its roads are in order of row.
type network struct {
	roads []road
	info  sdk.Info
}

func open(_ context.Context, req sdk.OpenRequest) (sdk.Oracle, error) {
	data := req.Data
	if data.Weights != nil || data.Radii != nil {
		return nil, sdk.Errorf(sdk.ErrUnsupported, "roads have no weights or radii")
	}
	var n network
	var xs, ys []float64
	for i := range data.Len() {
		ends := data.Points.At(i)
		r := road{row: int64(i), from: point(ends[:2]), to: point(ends[2:])}
		if data.Rows != nil {
			r.row = data.Rows[i]
		}
		n.roads = append(n.roads, r)
		xs, ys = append(xs, r.from[0], r.to[0]), append(ys, r.from[1], r.to[1])
	}
	// This is the space of the queries: two dimensions, though a row has four numbers.
	n.info = sdk.Info{
		Dim: 2, Columns: []string{"x", "y"},
		Min: []float64{slices.Min(xs), slices.Min(ys)}, Max: []float64{slices.Max(xs), slices.Max(ys)},
		Size: int64(len(n.roads)), Weight: float64(len(n.roads)), RowSpan: n.roads[len(n.roads)-1].row + 1,
	}
	return n, nil
}

func (n network) Info() sdk.Info { return n.info }

// hit is the point of a road that is closest to a query.
type hit struct {
	row      int64
	at       point
	distance float64
}

// dot converts each product, so that no processor fuses it with the sum, and answers are the same on all.
func dot(a, b point) float64 { return float64(a[0]*b[0]) + float64(a[1]*b[1]) }

func minus(a, b point) point { return point{a[0] - b[0], a[1] - b[1]} }

func (r road) closest(query point) hit {
	at, along := r.from, minus(r.to, r.from)
	if reach, whole := dot(minus(query, r.from), along), dot(along, along); reach >= whole {
		at = r.to
	} else if reach > 0 {
		share := reach / whole
		at = point{r.from[0] + float64(share*along[0]), r.from[1] + float64(share*along[1])}
	}
	gap := minus(query, at)
	return hit{row: r.row, at: at, distance: math.Sqrt(dot(gap, gap))}
}

// rank returns the roads by their distance from query i, and then by row.
func (n network) rank(queries sdk.Queries, i int) []hit {
	hits := make([]hit, 0, len(n.roads))
	for _, r := range n.roads {
		if r.row != queries.Excluded(i) {
			hits = append(hits, r.closest(point(queries.Points.At(i))))
		}
	}
	slices.SortStableFunc(hits, func(a, b hit) int { return cmp.Compare(a.distance, b.distance) })
	return hits
}

// Nearest gives the closest point of the closest road.
func (n network) Nearest(ctx context.Context, req sdk.NearestRequest) (sdk.NearestResult, error) {
	count := req.Queries.Len()
	res := sdk.NearestResult{Points: sdk.Points{Dim: 2, Coords: make([]float64, 2*count)}, Rows: make([]int64, count)}
	res.Value = make([]float64, count)
	return res, sdk.Parallel(ctx, count, func(i int) error {
		hits := n.rank(req.Queries, i)
		if len(hits) == 0 {
			return sdk.Errorf(sdk.ErrRank, "the only road is left out")
		}
		res.Value[i], res.Rows[i] = hits[0].distance, hits[0].row
		copy(res.Points.At(i), hits[0].at[:])
		return nil
	})
}

// Kth names the k-th road as its witness, unless it is asked for geometry, which only a point or a ball has.
func (n network) Kth(ctx context.Context, req sdk.KthRequest) (res sdk.KthResult, err error) {
	res.Value = make([]float64, req.Queries.Len()*len(req.K))
	rows := make([]int64, len(res.Value))
	if !req.Geometry {
		res.Witnesses.Rows = rows
	}
	return res, sdk.Parallel(ctx, req.Queries.Len(), func(i int) error {
		hits := n.rank(req.Queries, i)
		for j, ranks := range req.K {
			k := math.Ceil(sdk.Threshold(ranks.At(i)))
			if k > float64(len(hits)) {
				return sdk.Errorf(sdk.ErrRank, "k is %v, but there are %d roads", ranks.At(i), len(hits))
			}
			at, kth := i*len(req.K)+j, hits[int(k)-1]
			res.Value[at], rows[at] = kth.distance, kth.row
		}
		return nil
	})
}

// Neighbors lists the nearest roads, in chunks of a few thousand.
func (n network) Neighbors(ctx context.Context, req sdk.NeighborsRequest, emit func(sdk.Listing) error) error {
	const chunk = 4096
	if req.Geometry {
		return sdk.Errorf(sdk.ErrUnsupported, "a road is no point or ball")
	}
	var list sdk.Listing
	for i := range req.Queries.Len() {
		for rank, h := range n.rank(req.Queries, i) {
			if float64(rank) >= req.K.At(i) || req.Radius != nil && h.distance > req.Radius.At(i) {
				break
			}
			list.Query, list.Distances = append(list.Query, int64(i)), append(list.Distances, h.distance)
			list.Items.Rows = append(list.Items.Rows, h.row)
		}
		if len(list.Query) >= chunk {
			if err := emit(list); err != nil {
				return err
			}
			list = sdk.Listing{}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return emit(list)
}
