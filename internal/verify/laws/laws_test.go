package laws_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/verify/laws"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/sdk"
)

// The rows lie on a line. From the first query they are at 1, 1, 3, 6 and 9, and the last weighs nothing.
var (
	set = sdk.Dataset{Items: sdk.Items{
		Points:  sdk.Points{Dim: 1, Coords: []float64{-1, 1, 3, 6, 9}},
		Weights: []float64{1, 1, 1, 1, 0},
	}}
	queries = sdk.Queries{Points: sdk.Points{Dim: 1, Coords: []float64{0, 5}}}

	kthRequest       = sdk.KthRequest{Queries: queries, K: sdk.Ranks(3), Geometry: true}
	nearestRequest   = sdk.NearestRequest{Queries: queries}
	countRequest     = sdk.CountRequest{Queries: queries, Radius: sdk.Values{3}}
	radialRequest    = sdk.RadialCountsRequest{Queries: queries, Radii: []float64{1, 3}}
	sumsRequest      = sdk.PowerSumsRequest{Queries: queries, K: sdk.Values{2.5}, Power: 2}
	fieldRequest     = sdk.FieldRequest{Queries: queries}
	neighborsRequest = sdk.NeighborsRequest{Queries: queries, K: sdk.Values{3}}
	withinRequest    = sdk.WithinRequest{Queries: queries, Radius: sdk.Values{3}}
)

func judgeOf(t *testing.T, f faults) laws.Judge {
	t.Helper()
	oracle, err := scan.NewOracle(set)
	if err != nil {
		t.Fatal(err)
	}
	return laws.Judge{Oracle: broken{oracle, f}, Set: scan.Set{Dataset: set}}
}

type check func(laws.Judge, context.Context) error

func asking[Request any](law func(laws.Judge, context.Context, Request) error, req Request) check {
	return func(j laws.Judge, ctx context.Context) error { return law(j, ctx, req) }
}

var (
	kth        = asking(laws.Judge.Kth, kthRequest)
	nearest    = asking(laws.Judge.Nearest, nearestRequest)
	count      = asking(laws.Judge.Count, countRequest)
	radial     = asking(laws.Judge.RadialCounts, radialRequest)
	sums       = asking(laws.Judge.PowerSums, sumsRequest)
	field      = asking(laws.Judge.Field, fieldRequest)
	neighbors  = asking(laws.Judge.Neighbors, neighborsRequest)
	within     = asking(laws.Judge.Within, withinRequest)
	items      = laws.Judge.Items
	consistent = func(j laws.Judge, ctx context.Context) error { return laws.Consistent(ctx, j.Oracle, queries.Points) }
	geometry   = func(j laws.Judge, ctx context.Context) error { return laws.Geometry(ctx, j.Oracle, queries.Points) }
)

// scale returns a fault that multiplies the last answer's value and bounds, each by its own factor.
func scale(value, lower, upper float64) func(*sdk.Bounds) {
	return func(b *sdk.Bounds) {
		last := len(b.Value) - 1
		b.Value[last] *= value
		b.Lower[last] *= lower
		b.Upper[last] *= upper
	}
}

// These factors are a hundred times as far from 1 as the laws allow, or more.
const above, below = 1 + 1e-9, 1 - 1e-9

var tooHigh, tooLow = scale(above, above, above), scale(below, below, below)

func inKth(fault func(*sdk.Bounds)) faults {
	return faults{kth: func(r *sdk.KthResult) { fault(&r.Bounds) }}
}

func inNearest(fault func(*sdk.Bounds)) faults {
	return faults{nearest: func(r *sdk.NearestResult) { fault(&r.Bounds) }}
}

// witnessIs returns a fault that gives the first query a row of the set as its witness.
func witnessIs(row int) faults {
	return faults{kth: func(r *sdk.KthResult) {
		r.Witnesses.Rows[0], r.Witnesses.Points.Coords[0], r.Witnesses.Weights[0] = int64(row), set.Points.Coords[row], set.Weights[row]
	}}
}

// nearestIs returns a fault that answers the first query, which is at 0, with a point and its true distance.
func nearestIs(x float64) faults {
	return faults{nearest: func(r *sdk.NearestResult) { r.Points.Coords[0], r.Value[0], r.Lower[0], r.Upper[0] = x, x, x, x }}
}

func dropLastAnswer(b *sdk.Bounds) { b.Value, b.Lower, b.Upper = b.Value[:1], b.Lower[:1], b.Upper[:1] }

func dropLastItem(l *sdk.Listing) {
	n := len(l.Query) - 1
	l.Query, l.Distances, l.Items.Rows = l.Query[:n], l.Distances[:n], l.Items.Rows[:n]
}

func TestEachBrokenLawIsNamed(t *testing.T) {
	calls := int64(0)
	for name, c := range map[string]struct {
		check  check
		faults faults
		want   string
	}{
		"kth too far":            {kth, inKth(tooHigh), "miss the truth"},
		"kth too near":           {kth, inKth(tooLow), "miss the truth"},
		"kth above its bounds":   {kth, inKth(scale(above, 1, 1)), "not within its bounds"},
		"kth below its bounds":   {kth, inKth(scale(below, 1, 1)), "not within its bounds"},
		"kth NaN":                {kth, inKth(scale(math.NaN(), 1, 1)), "not within its bounds"},
		"kth bounds too wide":    {kth, inKth(scale(1, 1, above)), "wider than a ratio"},
		"kth missing":            {kth, inKth(dropLastAnswer), "2 were asked for"},
		"witness too far":        {kth, witnessIs(3), "is at 6, not near 3"},
		"witness without weight": {kth, witnessIs(4), "weighs nothing"},
		"witness unknown":        {kth, faults{kth: func(r *sdk.KthResult) { r.Witnesses.Rows[0] = 5 }}, "not in the set"},
		"witness moved":          {kth, faults{kth: func(r *sdk.KthResult) { r.Witnesses.Points.Coords[0]++ }}, "not its own"},
		"witness reweighed":      {kth, faults{kth: func(r *sdk.KthResult) { r.Witnesses.Weights[0]++ }}, "not its own"},
		"witness with a radius":  {kth, faults{kth: func(r *sdk.KthResult) { r.Witnesses.Radii = []float64{1, 1} }}, "not its own"},

		"nearest too far":         {nearest, inNearest(tooHigh), "miss the truth"},
		"nearest missing":         {nearest, inNearest(dropLastAnswer), "2 were asked for"},
		"nearest point elsewhere": {nearest, faults{nearest: func(r *sdk.NearestResult) { r.Points.Coords[0] = 3 }}, "is at 3, not at 1"},
		"nearest point made up":   {nearest, faults{nearest: func(r *sdk.NearestResult) { r.Points.Coords[1] = 4 }}, "1 from the set"},
		"nearest tie misbroken":   {nearest, faults{nearest: func(r *sdk.NearestResult) { r.Rows[0] = 1 }}, "nearest row is 0"},

		"count too high":         {count, faults{count: tooHigh}, "but the weight is"},
		"count too low":          {count, faults{count: tooLow}, "but the weight is"},
		"count high in bounds":   {count, faults{count: scale(above, 1, 2)}, "but the weight is"},
		"count low in bounds":    {count, faults{count: scale(below, 0, 1)}, "but the weight is"},
		"count missing":          {count, faults{count: dropLastAnswer}, "2 were asked for"},
		"radial count too high":  {radial, faults{radial: tooHigh}, "r = 3"},
		"radial count missing":   {radial, faults{radial: dropLastAnswer}, "4 were asked for"},
		"sum too high":           {sums, faults{sums: tooHigh}, "miss the truth"},
		"sum too low":            {sums, faults{sums: tooLow}, "miss the truth"},
		"field too high":         {field, faults{field: tooHigh}, "miss the truth"},
		"field too low":          {field, faults{field: tooLow}, "miss the truth"},
		"field bounds too wide":  {field, faults{field: scale(1, 1, above)}, "wider than eps"},
		"field of unknown truth": {field, faults{info: func(in *sdk.Info) { in.Field = "lof, k = 2" }}, "a scan can check"},

		"neighbour missing":     {neighbors, faults{neighbors: dropLastItem}, "2 items are listed, not 3"},
		"neighbour mismeasured": {neighbors, faults{neighbors: func(l *sdk.Listing) { l.Distances[0] *= above }}, "row 0 is at 1, not"},
		"neighbours reversed": {neighbors, faults{neighbors: func(l *sdk.Listing) {
			slices.Reverse(l.Distances)
			slices.Reverse(l.Items.Rows)
		}}, "item 0 is row 2"},
		"queries reversed": {neighbors, faults{neighbors: func(l *sdk.Listing) { l.Query[2] = l.Query[0] - 1 }}, "is listed after"},
		"columns uneven":   {neighbors, faults{neighbors: func(l *sdk.Listing) { l.Distances = nil }}, "other lengths"},
		"edge left out":    {within, faults{within: dropLastItem}, "2 items are listed, not 3"},
		"item beyond the edge": {within, faults{within: func(l *sdk.Listing) {
			query := l.Query[0]
			l.Query, l.Items.Rows, l.Distances = append(l.Query, query), append(l.Items.Rows, 4), append(l.Distances, 9-queries.Points.Coords[query])
		}}, "4 items are listed, not 3"},

		"item missing": {items, faults{items: func(it *sdk.Items) { it.Rows, it.Points = it.Rows[:4], it.Points.Slice(0, 4) }}, "4 items of 5"},
		"item moved":   {items, faults{items: func(it *sdk.Items) { it.Points.Coords[4]++ }}, "not its own"},
		"item twice":   {items, faults{items: func(it *sdk.Items) { it.Rows[1], it.Points.Coords[1] = 0, -1 }}, "out of order"},

		"answers vary":              {consistent, faults{nearest: func(r *sdk.NearestResult) { calls++; r.Rows[0] = calls }}, "other answers"},
		"distance is not the point": {consistent, inNearest(tooHigh), "answered with the point"},
		"another point is nearer":   {consistent, nearestIs(9), "but its point [6] is at 6"},
		"point outside the box":     {consistent, faults{info: func(in *sdk.Info) { in.Min = []float64{0} }}, "outside the oracle's box"},
		"field outside its bounds":  {consistent, faults{field: scale(above, 1, 1)}, "not within its bounds"},
		"cell crossed":              {consistent, faults{cells: func(c *sdk.CellBatch) { c.Lower[0] = 3 }}, "crossed"},

		"witness is no point":   {geometry, faults{kth: func(r *sdk.KthResult) { r.Witnesses.Points.Coords[0] = 50 }}, "its geometry is 50 away"},
		"neighbour is no point": {geometry, faults{neighbors: func(l *sdk.Listing) { l.Items.Points.Coords[0] = 50 }}, "its geometry is 50 away"},
		"weight varies":         {geometry, faults{within: func(l *sdk.Listing) { l.Items.Weights[0]++ }}, "for another"},
	} {
		if err := c.check(judgeOf(t, faults{}), t.Context()); err != nil {
			t.Errorf("%s: the sound oracle is blamed: %v", name, err)
		}
		if err := c.check(judgeOf(t, c.faults), t.Context()); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", name, err, c.want)
		}
	}
}

func TestEpsAllowsItsRatioAndNoMore(t *testing.T) {
	req := kthRequest
	req.Eps = 0.25
	for upper, lawful := range map[float64]bool{1.25: true, 1.25 * above: false} {
		if err := judgeOf(t, inKth(scale(1, 1, upper))).Kth(t.Context(), req); (err == nil) != lawful {
			t.Errorf("bounds in a ratio of %v: got %v", upper, err)
		}
	}
}

func TestAnExcludedRowIsNoWitness(t *testing.T) {
	req := sdk.KthRequest{Queries: sdk.Queries{Points: queries.Points, Exclude: []int64{0, 0}}, K: sdk.Ranks(1), Geometry: true}
	// Row 0 is as near as row 1, which is the right witness.
	if err := judgeOf(t, witnessIs(0)).Kth(t.Context(), req); err == nil || !strings.Contains(err.Error(), "leaving out row 0") {
		t.Errorf("got %v", err)
	}
}

// raise adds 100 to every answer, which is wrong whatever was asked.
func raise(b *sdk.Bounds) {
	for i := range b.Value {
		b.Value[i] += 100
		b.Lower[i] += 100
		b.Upper[i] += 100
	}
}

func misplace(l *sdk.Listing) { l.Distances[0]++ }

func TestTrialTriesEveryCapability(t *testing.T) {
	for capability, f := range map[sdk.Capability]faults{
		0:                   {},
		sdk.CanNearest:      inNearest(raise),
		sdk.CanKth:          inKth(raise),
		sdk.CanCount:        {count: raise},
		sdk.CanRadialCounts: {radial: raise},
		sdk.CanPairCounts:   {pairs: func(sums *[]float64) { (*sums)[0]++ }},
		sdk.CanPowerSums:    {sums: raise},
		sdk.CanNeighbors:    {neighbors: misplace},
		sdk.CanWithin:       {within: misplace},
		sdk.CanItems:        {items: func(it *sdk.Items) { it.Weights[0]++ }},
	} {
		err := judgeOf(t, f).Trial(t.Context(), rand.New(rand.NewPCG(1, 2)), queries.Points)
		if (err == nil) != (capability == 0) || err != nil && !strings.HasPrefix(err.Error(), capability.String()+":") {
			t.Errorf("with a fault in %q: got %v", capability, err)
		}
	}
}

// capped stops counting at a share of the ceiling.
type capped struct {
	sdk.CountOracle
	share float64
}

func (c capped) Count(ctx context.Context, req sdk.CountRequest) (sdk.Bounds, error) {
	res, err := c.CountOracle.Count(ctx, req)
	for i, count := range res.Value {
		if req.Ceiling > 0 {
			res.Value[i] = min(count, c.share*req.Ceiling)
		}
	}
	return sdk.Bounds{Value: res.Value}, err
}

func TestACountMayStopAtItsCeilingAndNoSooner(t *testing.T) {
	for share, fails := range map[float64]bool{1: false, 0.5: true} {
		judge := judgeOf(t, faults{})
		judge.Oracle = capped{judge.Oracle.(sdk.CountOracle), share}
		err := judge.Trial(t.Context(), rand.New(rand.NewPCG(1, 2)), queries.Points)
		if (err != nil) != fails || fails && !strings.Contains(err.Error(), "with a ceiling") {
			t.Errorf("stopping at %v of the ceiling: got %v", share, err)
		}
	}
}

// ownRows answers for its own rows, but takes each to be the row that is shift further on.
type ownRows struct {
	broken
	shift int
}

func (ownRows) TakesOwnRows() {}

func (o ownRows) Info() sdk.Info {
	in := o.broken.Info()
	in.Capabilities = sdk.CanNearest | sdk.CanItems | sdk.CanOwnRows
	return in
}

func (o ownRows) Nearest(ctx context.Context, req sdk.NearestRequest) (sdk.NearestResult, error) {
	own := req.Queries.Own
	req.Queries = sdk.Queries{Points: sdk.Points{Dim: 1}}
	for i := own.From; i < own.To; i++ {
		row := (i + o.shift) % set.Len()
		req.Queries.Points.Coords = append(req.Queries.Points.Coords, set.Points.Coords[row])
		if own.ExcludeSelf {
			req.Queries.Exclude = append(req.Queries.Exclude, int64(row))
		}
	}
	return o.broken.Nearest(ctx, req)
}

func TestOwnRowsMustBeThoseAskedFor(t *testing.T) {
	for seed := range uint64(4) {
		for shift := range 2 {
			j := judgeOf(t, faults{})
			j.Oracle = ownRows{j.Oracle.(broken), shift}
			if err := j.OwnRows(t.Context(), rand.New(rand.NewPCG(seed, 0)), set.Len()); (err == nil) != (shift == 0) {
				t.Errorf("seed %d, rows shifted by %d: got %v", seed, shift, err)
			}
		}
	}
}

func TestAuditChecksEachKindOfAnswerUntilItHasItsSamples(t *testing.T) {
	ctx := t.Context()
	discard := func(sdk.Listing) error { return nil }
	allWrong := faults{
		kth: inKth(raise).kth, nearest: inNearest(raise).nearest,
		count: raise, radial: raise, sums: raise, field: raise, neighbors: misplace, within: misplace,
	}
	for name, ask := range map[string]func(*laws.Audit) error{
		"kth":       func(a *laws.Audit) error { return errorOf(a.Kth(ctx, kthRequest)) },
		"nearest":   func(a *laws.Audit) error { return errorOf(a.Nearest(ctx, nearestRequest)) },
		"count":     func(a *laws.Audit) error { return errorOf(a.Count(ctx, countRequest)) },
		"radial":    func(a *laws.Audit) error { return errorOf(a.RadialCounts(ctx, radialRequest)) },
		"sums":      func(a *laws.Audit) error { return errorOf(a.PowerSums(ctx, sumsRequest)) },
		"field":     func(a *laws.Audit) error { return errorOf(a.Field(ctx, fieldRequest)) },
		"neighbors": func(a *laws.Audit) error { return a.Neighbors(ctx, neighborsRequest, discard) },
		"within":    func(a *laws.Audit) error { return a.Within(ctx, withinRequest, discard) },
	} {
		sound := &laws.Audit{Judge: judgeOf(t, faults{}), Samples: 5}
		if err := ask(sound); err != nil || sound.Checked() != 2 {
			t.Errorf("%s: %d sound answers were checked, with %v", name, sound.Checked(), err)
		}
		wrong := &laws.Audit{Judge: judgeOf(t, allWrong), Samples: 1}
		if ask(wrong) == nil {
			t.Errorf("%s: a wrong answer passed", name)
		}
		if err := ask(wrong); err != nil || wrong.Checked() != 1 {
			t.Errorf("%s: %d answers were checked where 1 was asked for, with %v", name, wrong.Checked(), err)
		}
	}
}

func errorOf[T any](_ T, err error) error { return err }

func TestVolumesOfBalls(t *testing.T) {
	square := []float64{2, 2}
	for name, c := range map[string]struct {
		space          sdk.Metric
		dim            int
		radius, volume float64
	}{
		"ball":                {sdk.Metric{}, 3, 2, 32 * math.Pi / 3},
		"octahedron":          {sdk.Metric{Name: sdk.Manhattan}, 3, 3, 36},
		"cube":                {sdk.Metric{Name: sdk.Chebyshev}, 3, 2, 64},
		"hemisphere":          {sdk.Metric{Name: sdk.Geo, SphereRadius: 2}, 2, math.Pi, 8 * math.Pi},
		"whole box":           {sdk.Metric{}.WithBox(square), 2, 5, 4},
		"disc in a strip":     {sdk.Metric{}.WithBox([]float64{2, 0}), 2, 2, 4*math.Pi/3 + 2*math.Sqrt(3)},
		"diamond in a square": {sdk.Metric{Name: sdk.Manhattan}.WithBox(square), 2, 1.5, 3.5},
	} {
		if got := math.Exp(laws.LogVolume(c.space, c.dim, c.radius)); !(math.Abs(got/c.volume-1) < 1e-12) {
			t.Errorf("%s: got %v, want %v", name, got, c.volume)
		}
	}
}
