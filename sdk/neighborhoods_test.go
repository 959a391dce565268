package sdk_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

// Each call fills in one query's result: here, how far apart its neighbours within 2 are.
func ExampleNeighborhoods() {
	ctx := context.Background()
	line := sdk.Points{Dim: 1, Coords: []float64{0, 1, 2, 9}}
	index, _ := points.NewIndex(ctx, sdk.Dataset{Items: sdk.Items{Points: line}})

	widths := make([]float64, line.Len())
	req := sdk.NeighborsRequest{Queries: sdk.Queries{Points: line}, Radius: sdk.Values{2}, Geometry: true}
	err := sdk.Neighborhoods(ctx, index, req, func(h sdk.Neighborhood) error {
		widths[h.Query] = slices.Max(h.Items.Points.Coords) - slices.Min(h.Items.Points.Coords)
		return nil
	})
	fmt.Println(widths, err)
	// Output: [2 2 2 0] <nil>
}

type listingOracle interface {
	sdk.NeighborsOracle
	sdk.WithinOracle
}

// narrowed offers only some of an oracle's capabilities.
type narrowed struct {
	listingOracle
	offers sdk.Capability
}

func (n narrowed) Info() sdk.Info {
	in := n.listingOracle.Info()
	in.Capabilities = n.offers
	return in
}

// describe returns each query's neighbourhood as text, and fails unless each is visited once.
func describe(t *testing.T, o sdk.Oracle, req sdk.NeighborsRequest) []string {
	t.Helper()
	texts := make([]string, req.Queries.Len())
	err := sdk.Neighborhoods(t.Context(), o, req, func(h sdk.Neighborhood) error {
		if texts[h.Query] != "" {
			return fmt.Errorf("query %d is visited twice", h.Query)
		}
		texts[h.Query] = fmt.Sprint(h.Point, h.Distances, h.Items.Rows, h.Items.Points.Coords, h.Items.Radii, h.Items.Weights)
		return nil
	})
	if err != nil || slices.Contains(texts, "") {
		t.Fatalf("not every query was visited: %v", err)
	}
	return texts
}

// describeByScan is describe by measuring to every item. The data must have its rows.
func describeByScan(data sdk.Dataset, req sdk.NeighborsRequest) []string {
	texts := make([]string, req.Queries.Len())
	for query := range texts {
		at := req.Queries.Points.At(query)
		var entries []scan.Entry
		for i := range data.Len() {
			e := scan.Set{Dataset: data}.Entry(at, i)
			if e.Row != req.Queries.Excluded(query) && (req.Radius == nil || e.Distance <= req.Radius.At(query)) {
				entries = append(entries, e)
			}
		}
		slices.SortFunc(entries, func(a, b scan.Entry) int {
			return cmp.Or(cmp.Compare(a.Distance, b.Distance), cmp.Compare(a.Row, b.Row))
		})
		if req.K != nil {
			entries = entries[:min(len(entries), int(req.K.At(query)))]
		}
		var point, distances, coords, radii, weights []float64
		var rows []int64
		for _, e := range entries {
			distances, rows = append(distances, e.Distance), append(rows, e.Row)
			if i, _ := slices.BinarySearch(data.Rows, e.Row); req.Geometry {
				coords = append(coords, data.Points.At(i)...)
				radii, weights = append(radii, data.Radii[i]), append(weights, data.Weights[i])
			}
		}
		if req.Geometry {
			point = at
		}
		texts[query] = fmt.Sprint(point, distances, rows, coords, radii, weights)
	}
	return texts
}

// gridPoints draws points of a small grid, so that many coincide or tie. Their rows are the even numbers.
func gridPoints(r *rand.Rand, n, side int) sdk.Dataset {
	data := sdk.Dataset{Items: sdk.Items{Points: sdk.Points{Dim: 2}}}
	for i := range n {
		data.Rows = append(data.Rows, int64(2*i))
		data.Points.Coords = append(data.Points.Coords, float64(r.IntN(side)), float64(r.IntN(side)))
		data.Weights = append(data.Weights, float64(r.IntN(3)))
	}
	return data
}

func TestNeighborhoodsAreThoseOfAScan(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	data := gridPoints(r, 60, 8)
	data.Radii = synth.Radii(r, data)
	oracle, err := scan.NewOracle(data)
	if err != nil {
		t.Fatal(err)
	}
	// Many queries are far from the set, and half of the rows to leave out are not in it.
	queries := sdk.Queries{Points: gridPoints(r, 100, 16).Points}
	var ks, radii sdk.Values
	for range queries.Len() {
		queries.Exclude = append(queries.Exclude, int64(r.IntN(121)-1))
		ks, radii = append(ks, float64(1+r.IntN(59))), append(radii, float64(r.IntN(20)))
	}
	for _, req := range []sdk.NeighborsRequest{
		{K: sdk.Values{3}}, {K: ks}, {Radius: sdk.Values{0}}, {Radius: radii}, {Radius: sdk.Values{100}}, {K: ks, Radius: sdk.Values{2}},
	} {
		for _, offers := range []sdk.Capability{sdk.CanNeighbors | sdk.CanWithin, sdk.CanNeighbors, sdk.CanWithin} {
			for _, req.Geometry = range []bool{false, true} {
				req.Queries = queries
				if !slices.Equal(describe(t, narrowed{oracle, offers}, req), describeByScan(data, req)) {
					t.Errorf("offering %v, with k = %v and r = %v, the neighbourhoods differ", offers, req.K, req.Radius)
				}
			}
		}
	}
}

func TestNeighborhoodsOfOwnRowsAreThoseOfTheirPoints(t *testing.T) {
	// So many items come in several chunks.
	data := gridPoints(rand.New(rand.NewPCG(3, 4)), 50_000, 400)
	index, err := points.NewIndex(t.Context(), data)
	if err != nil {
		t.Fatal(err)
	}
	for _, own := range []sdk.OwnRows{{From: 0, To: 10}, {From: 7, To: 7}, {From: 15_000, To: 34_000, ExcludeSelf: true}, {From: 49_990, To: 50_000}} {
		same := sdk.Queries{Points: data.Points.Slice(own.From, own.To)}
		if own.ExcludeSelf {
			same.Exclude = data.Rows[own.From:own.To]
		}
		req := sdk.NeighborsRequest{Queries: same, Radius: sdk.Values{1}, Geometry: true}
		want := describe(t, index, req)
		req.Queries = sdk.Queries{Own: &own}
		if !slices.Equal(describe(t, index, req), want) {
			t.Errorf("%+v: the neighbourhoods differ", own)
		}
	}
}

// scripted lists as its function does, whatever it is asked.
type scripted func(emit func(sdk.Listing) error) error

func (scripted) Info() sdk.Info { return sdk.Info{Kind: "scripted", Dim: 1} }

func (s scripted) Within(_ context.Context, _ sdk.WithinRequest, emit func(sdk.Listing) error) error {
	return s(emit)
}

// counting gives each of n queries length(query) items, whose rows count up from the query. It reuses one chunk of a given size.
func counting(n, chunk int, length func(query int) int) scripted {
	return func(emit func(sdk.Listing) error) error {
		var l sdk.Listing
		for query := range n {
			for i := range length(query) {
				l.Query, l.Distances = append(l.Query, int64(query)), append(l.Distances, float64(i))
				if l.Items.Rows = append(l.Items.Rows, int64(query+i)); len(l.Query) < chunk {
					continue
				}
				if err := emit(l); err != nil {
					return err
				}
				l.Query, l.Distances, l.Items.Rows = l.Query[:0], l.Distances[:0], l.Items.Rows[:0]
			}
		}
		return emit(l)
	}
}

func aroundOrigins(n int) sdk.NeighborsRequest {
	return sdk.NeighborsRequest{Queries: sdk.Queries{Points: sdk.Points{Dim: 1, Coords: make([]float64, n)}}, Radius: sdk.Values{math.MaxFloat64}}
}

func TestNeighborhoodsJoinListsOfAnyLength(t *testing.T) {
	const n = 30_000
	lengths := make([]int, n)
	for query := 10_000; query < 20_000; query++ {
		lengths[query] = query % 5
	}
	lengths[12_000], lengths[12_001], lengths[15_000] = 1_200_000, 40_000, 20_000
	for _, chunk := range []int{1, 7, 50_000} {
		visits := make([]int, n)
		err := sdk.Neighborhoods(t.Context(), counting(n, chunk, func(query int) int { return lengths[query] }), aroundOrigins(n), func(h sdk.Neighborhood) error {
			visits[h.Query]++
			if len(h.Distances) != lengths[h.Query] || h.Items.Len() != lengths[h.Query] {
				return fmt.Errorf("query %d has %d neighbours", h.Query, len(h.Distances))
			}
			for i, row := range h.Items.Rows {
				if row != int64(h.Query+i) || h.Distances[i] != float64(i) {
					return fmt.Errorf("neighbour %d of query %d is wrong", i, h.Query)
				}
			}
			return nil
		})
		if err != nil || !slices.Equal(visits, slices.Repeat([]int{1}, n)) {
			t.Errorf("in chunks of %d, not each query was visited once: %v", chunk, err)
		}
	}
}

func TestNeighborhoodsOverlapEachOtherAndTheStream(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	synctest.Test(t, func(t *testing.T) {
		const n, length = 2000, 1000
		var listed, visiting atomic.Int64
		oracle := counting(n, length, func(int) int {
			listed.Add(1)
			return length
		})
		release, ended := make(chan struct{}), make(chan error)
		go func() {
			ended <- sdk.Neighborhoods(t.Context(), oracle, aroundOrigins(n), func(sdk.Neighborhood) error {
				visiting.Add(1)
				<-release
				return nil
			})
		}()
		synctest.Wait()
		if visiting.Load() != 2 || listed.Load() > 100 {
			t.Errorf("%d calls wait, and %d lists were taken: want one call for each thread, and the stream held up", visiting.Load(), listed.Load())
		}
		close(release)
		if err := <-ended; err != nil {
			t.Error(err)
		}
	})
}

func TestNeighborhoodsReportWhyTheyStopped(t *testing.T) {
	const n = 100_000
	five := counting(n, 100, func(int) int { return 5 })
	listing := func(queries ...int64) scripted {
		l := sdk.Listing{Query: queries, Distances: make([]float64, 2), Items: sdk.Items{Rows: make([]int64, 2)}}
		return func(emit func(sdk.Listing) error) error { return emit(l) }
	}
	succeed := func(sdk.Neighborhood) error { return nil }
	for want, c := range map[string]struct {
		oracle scripted
		visit  func(sdk.Neighborhood) error
	}{
		"query 3000": {five, func(h sdk.Neighborhood) error {
			if h.Query >= 3000 {
				return fmt.Errorf("query %d", h.Query)
			}
			return nil
		}},
		"panic: broken":            {five, func(sdk.Neighborhood) error { panic("broken") }},
		"the oracle's own":         {func(func(sdk.Listing) error) error { return errors.New("the oracle's own") }, succeed},
		"query 1 follows query 2":  {listing(2, 1), succeed},
		"query 100000 follows":     {listing(0, n), succeed},
		"listing differ in length": {listing(0), succeed},
	} {
		if err := sdk.Neighborhoods(t.Context(), c.oracle, aroundOrigins(n), c.visit); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}

	ctx, cancel := context.WithCancel(t.Context())
	var calls atomic.Int64
	err := sdk.Neighborhoods(ctx, five, aroundOrigins(n), func(sdk.Neighborhood) error {
		cancel()
		calls.Add(1)
		return nil
	})
	if !errors.Is(err, context.Canceled) || calls.Load() > n/2 {
		t.Errorf("got %v after %d calls, want a prompt cancellation", err, calls.Load())
	}
}

func TestNeighborhoodsRefuseBadRequests(t *testing.T) {
	pair, err := scan.NewOracle(sdk.Dataset{Items: sdk.Items{Points: sdk.Points{Dim: 1, Coords: []float64{0, 1}}}})
	if err != nil {
		t.Fatal(err)
	}
	for want, c := range map[string]struct {
		oracle    sdk.Oracle
		k, radius sdk.Values
	}{
		"needs k, a radius or both":         {pair, nil, nil},
		"radius -1":                         {pair, nil, sdk.Values{-1}},
		"k = 3 is out of range":             {narrowed{pair, sdk.CanWithin}, sdk.Values{3}, nil},
		"integers does not offer within":    {integers(3), nil, sdk.Values{1}},
		"scripted does not offer neighbors": {scripted(nil), sdk.Values{1}, nil},
	} {
		req := sdk.NeighborsRequest{Queries: aroundOrigins(1).Queries, K: c.k, Radius: c.radius}
		if err := sdk.Neighborhoods(t.Context(), c.oracle, req, nil); !errors.Is(err, sdk.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// BenchmarkNeighborhoods sums each query's distances, from the bare listing and from whole neighbourhoods.
func BenchmarkNeighborhoods(b *testing.B) {
	const n = 200_000
	index, err := points.NewIndex(b.Context(), sdk.Dataset{Items: sdk.Items{Points: synth.Uniform.Points(rand.New(rand.NewPCG(1, 1)), n, 3)}})
	if err != nil {
		b.Fatal(err)
	}
	sums := make([]float64, n)
	addListing := func(l sdk.Listing) error {
		for i, query := range l.Query {
			sums[query] += l.Distances[i]
		}
		return nil
	}
	addNeighborhood := func(h sdk.Neighborhood) error {
		for _, distance := range h.Distances {
			sums[h.Query] += distance
		}
		return nil
	}
	for _, req := range []sdk.NeighborsRequest{{K: sdk.Values{8}}, {K: sdk.Values{16}, Geometry: true}, {K: sdk.Values{100}}} {
		req.Queries.Own = &sdk.OwnRows{To: n}
		run := func(name string, sum func() error) {
			b.Run(fmt.Sprintf("k=%v,geometry=%v/%s", req.K[0], req.Geometry, name), func(b *testing.B) {
				for b.Loop() {
					if err := sum(); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
		run("listing", func() error { return sdk.Neighbors(b.Context(), index, req, addListing) })
		run("neighborhoods", func() error { return sdk.Neighborhoods(b.Context(), index, req, addNeighborhood) })
	}
}
