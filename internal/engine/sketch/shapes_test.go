package sketch_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/plugins/density"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
	"github.com/geohost/geohost/sdk/sdktest"
)

// shape returns the closest point of an item to a query.
type shape func(q []float64) []float64

// box is a filled box, which may be a segment or a point.
func box(x0, y0, x1, y1 float64) shape {
	return func(q []float64) []float64 { return []float64{min(max(q[0], x0), x1), min(max(q[1], y0), y1)} }
}

func ring(x, y, radius float64) shape {
	return func(q []float64) []float64 {
		sin, cos := math.Sincos(math.Atan2(q[1]-y, q[0]-x))
		return []float64{x + radius*cos, y + radius*sin}
	}
}

// shapes is an oracle over items in the square from (0, 0) to (10, 10).
type shapes struct {
	items  []shape
	offers sdk.Capability
	// reports is the geometry that it gives: "closest", "fixed", "ball" (of radius 1) or "none".
	reports string
}

func (s shapes) Info() sdk.Info {
	n := len(s.items)
	return sdk.Info{Kind: "test.shapes", Dim: 2, Min: []float64{0, 0}, Max: []float64{10, 10}, Size: int64(n), Weight: float64(n), Balls: s.reports == "ball", Capabilities: s.offers}
}

func (s shapes) rank(q []float64) (ranking scan.Ranking) {
	for row, item := range s.items {
		ranking = append(ranking, scan.Entry{Row: int64(row), Distance: scan.Between(sdk.Metric{}, q, item(q)), Weight: 1})
	}
	slices.SortStableFunc(ranking, func(a, b scan.Entry) int { return cmp.Compare(a.Distance, b.Distance) })
	return ranking
}

func (s shapes) report(to *sdk.Items, row int64, q []float64) {
	item := s.items[row]
	point := item(q)
	switch s.reports {
	case "none":
		return
	case "fixed":
		point = item([]float64{5, 5})
	case "ball":
		left, right := item([]float64{-1e300, 0}), item([]float64{1e300, 0})
		point, to.Radii = []float64{(left[0] + right[0]) / 2, right[1]}, append(to.Radii, 1)
	}
	to.Rows, to.Points = append(to.Rows, row), sdk.Points{Dim: 2, Coords: append(to.Points.Coords, point...)}
}

func (s shapes) Kth(_ context.Context, req sdk.KthRequest) (res sdk.KthResult, _ error) {
	for i := range req.Queries.Len() {
		for _, k := range req.K {
			kth := s.rank(req.Queries.Points.At(i))[int(math.Ceil(k.At(i)))-1]
			res.Value = append(res.Value, kth.Distance)
			if req.Geometry {
				s.report(&res.Witnesses, kth.Row, req.Queries.Points.At(i))
			}
		}
	}
	return res, nil
}

func (s shapes) Count(_ context.Context, req sdk.CountRequest) (res sdk.Bounds, _ error) {
	for i := range req.Queries.Len() {
		res.Value = append(res.Value, s.rank(req.Queries.Points.At(i)).Count(req.Radius.At(i)))
	}
	return res, nil
}

func (s shapes) Within(_ context.Context, req sdk.WithinRequest, emit func(sdk.Listing) error) error {
	if s.reports == "none" {
		return sdk.Errorf(sdk.ErrUnsupported, "its items have no geometry")
	}
	var l sdk.Listing
	for i := range req.Queries.Len() {
		for _, e := range s.rank(req.Queries.Points.At(i)).Within(req.Radius.At(i)) {
			l.Query, l.Distances = append(l.Query, int64(i)), append(l.Distances, e.Distance)
			s.report(&l.Items, e.Row, req.Queries.Points.At(i))
		}
	}
	return emit(l)
}

var (
	square = []shape{box(0, 0, 10, 0), box(10, 0, 10, 10), box(0, 10, 10, 10), box(0, 0, 0, 10)}
	dots   = []shape{box(1, 1, 1, 1), box(9, 2, 9, 2), box(4, 7, 4, 7), box(4, 7, 4, 7)}
	rings  = []shape{ring(2, 2, 1), ring(7, 3, 1), ring(5, 8, 1)}
)

// sketchOf builds a sketch of a source's k-th distance, or else of its dtm, and reports whether it was refused.
func sketchOf(t *testing.T, source shapes, k float64, dtm bool) (refused bool) {
	t.Helper()
	const eps = 0.5
	queries, r := sdk.Queries{Points: sdk.Points{Dim: 2, Coords: []float64{1, 0}}}, seeded(1)
	for range 200 {
		q := []float64{12*r.Float64() - 1, 12*r.Float64() - 1}
		queries.Points.Coords = slices.Concat(queries.Points.Coords, q, source.items[r.IntN(len(source.items))](q))
	}
	var got sdk.Bounds
	var sketch sdk.Oracle
	var err error
	if dtm {
		sketch, err = density.NewSketch(t.Context(), source, density.SketchOptions{Options: density.Options{Measure: density.DTM, K: k, Eps: eps}, MaxCells: 1e5})
	} else {
		sketch, err = points.NewSketch(t.Context(), source, points.SketchOptions{K: []float64{k}, Eps: eps, MaxCells: 1e5})
	}
	switch {
	case errors.Is(err, sdk.ErrUnsupported) && strings.Contains(err.Error(), "test.shapes"):
		return true
	case err == nil && dtm:
		got, err = sdk.Field(t.Context(), sketch, sdk.FieldRequest{Queries: queries})
	case err == nil:
		var res sdk.KthResult
		res, err = sdk.Kth(t.Context(), sketch, sdk.KthRequest{Queries: queries, K: sdk.Ranks(k), Eps: eps})
		got = res.Bounds
	}
	if err != nil {
		t.Fatal(err)
	}
	for i := range queries.Len() {
		ranking := source.rank(queries.Points.At(i))
		truth := ranking.Kth(k)
		if dtm {
			truth = math.Sqrt(ranking.Sum(k, func(x float64) float64 { return x * x }) / k)
		}
		if got.Lower[i] > truth*(1+1e-12) || got.Upper[i] < truth*(1-1e-12) {
			t.Fatalf("at %v, the bounds %v to %v miss %v", queries.Points.At(i), got.Lower[i], got.Upper[i], truth)
		}
	}
	return false
}

func TestSketchesOfShapesAreRightOrRefused(t *testing.T) {
	cases := []struct {
		name    string
		items   []shape
		k       float64
		refused bool
	}{
		{"square", square, 1, true}, {"square", square, 2, true}, {"square", square, 3, false},
		{"boxes", []shape{box(1, 1, 3, 2), box(6, 5, 9, 9)}, 1, true}, {"boxes", []shape{box(1, 1, 3, 2), box(6, 5, 9, 9)}, 2, false},
		{"a short segment among points", append(dots[:3:3], box(8, 8, 8.000001, 8)), 1, true},
		{"points", dots, 1, false}, {"points", dots, 2, false},
	}
	for _, c := range cases {
		for _, offers := range []sdk.Capability{0, sdk.CanKth | sdk.CanCount} {
			for _, reports := range []string{"closest", "fixed"} {
				t.Run(fmt.Sprintf("%s, k = %v, %s, narrowed to %v", c.name, c.k, reports, offers), func(t *testing.T) {
					for _, dtm := range []bool{false, true} {
						if refused := sketchOf(t, shapes{c.items, offers, reports}, c.k, dtm); refused != c.refused {
							t.Errorf("dtm %v: refused is %v", dtm, refused)
						}
					}
				})
			}
		}
	}
	if !sketchOf(t, shapes{rings, 0, "ball"}, 1, false) {
		t.Error("rings passed as balls")
	}
	if !sketchOf(t, shapes{square, 0, "none"}, 1, false) || sketchOf(t, shapes{square, 0, "none"}, 3, false) {
		t.Error("without geometry, a sketch is refused where the distance falls to 0, and only there")
	}
}

func TestTheKitChecksGeometry(t *testing.T) {
	for _, c := range []struct {
		source shapes
		want   string
	}{
		{shapes{square, 0, "closest"}, "for one query"}, {shapes{square, sdk.CanKth, "closest"}, "for one query"},
		{shapes{square, sdk.CanWithin, "fixed"}, "but its geometry is"}, {shapes{rings, 0, "ball"}, "but its geometry is"},
		{shapes{square, 0, "none"}, "<nil>"}, {shapes{dots, 0, "closest"}, "<nil>"},
	} {
		kind := sdk.OracleKind{Name: "shapes", Offers: sdk.CapabilitiesOf(c.source), Open: func(context.Context, sdk.OpenRequest) (sdk.Oracle, error) { return c.source, nil }}
		plugin := sdk.Plugin{Name: "test", Oracles: []sdk.OracleKind{kind}}
		err := sdktest.Check(t.Context(), plugin, sdktest.Options{})
		if !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("reporting %s: got %v, not %q", c.source.reports, err, c.want)
		}
		if c.want == "<nil>" {
			sdktest.Run(t, plugin, sdktest.Options{Trials: 1})
		}
	}
}
