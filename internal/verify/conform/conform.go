// Package conform tries the laws on a kind of oracle or algorithm, and shrinks the input that breaks one.
package conform

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/geohost/geohost/internal/admit"
	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/internal/verify/laws"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

// DefaultTrials covers every shape of data: with and without radii, or one of the two for a kind that takes any metric.
const DefaultTrials = 32

// errDeclined marks data that a kind refuses to open, which is its right.
var errDeclined = errors.New("the kind declines the data")

// declinedError tells that a kind declined every trial.
type declinedError struct{ last error }

func (e *declinedError) Error() string {
	return fmt.Sprintf("no trial could open it, so check its parameters and data: %v", e.last)
}

// Options says how to try a kind.
type Options struct {
	Trials int
	// With holds parameters, in place of those that the kit would pick.
	With map[string]any
	// Data and Distance are those of sdktest.Reference.
	Data     func(r *rand.Rand) sdk.Dataset
	Distance func(query, item []float64) float64
}

// trial is one data set and some queries. Its seed draws the ranks and radii.
type trial struct {
	Options
	kind sdk.OracleKind
	// algorithm, unless nil, is what is tried, and kind only says what it takes.
	algorithm *sdk.AlgorithmKind
	seed      uint64
	data      sdk.Dataset
	queries   sdk.Points
}

// Kind runs the trials, and returns how many the kind accepted, or the smallest failure found.
func Kind(ctx context.Context, kind sdk.OracleKind, opts Options) (accepted int, err error) {
	return trial{Options: opts, kind: admit.OracleKind(kind.Name, kind)}.repeat(ctx)
}

// repeat runs the trial with one seed after another.
func (t trial) repeat(ctx context.Context) (accepted int, err error) {
	var declined error
	// A kind that declines most data gets more of it.
	for seed := 0; accepted < t.Trials && seed < 8*t.Trials && ctx.Err() == nil; seed++ {
		if err := t.draw(seed); err != nil {
			return accepted, err
		}
		switch err := t.run(ctx); {
		case err == nil:
			accepted++
		case errors.Is(err, errDeclined):
			declined = err
		default:
			return accepted, t.shrink(ctx, err)
		}
	}
	if accepted == 0 && ctx.Err() == nil {
		return 0, &declinedError{declined}
	}
	return accepted, ctx.Err()
}

// holdsPoints reports whether the rows of the data are points or balls.
func (t trial) holdsPoints() bool { return t.kind.DataColumns == nil && t.Distance == nil }

// draw sets the data of a seed, and its queries unless only the oracle can tell their space.
func (t *trial) draw(seed int) error {
	r := rand.New(rand.NewPCG(uint64(seed), 8))
	t.seed = uint64(seed)
	switch {
	case t.Data != nil:
		t.data = t.Data(r)
		t.data.Rows = nil
		if err := t.data.Check(); err != nil {
			return fmt.Errorf("the data that was given: %w", err)
		}
	case t.kind.DataColumns != nil:
		t.data = synth.Shapes[seed%len(synth.Shapes)].Dataset(r, 2+r.IntN(150), len(t.kind.DataColumns))
		t.data.Columns = t.kind.DataColumns
	default:
		shape, dim := shapeOf(t.kind, seed), []int{2, 2, 1, 3}[r.IntN(4)]
		if t.kind.FixedRanks {
			dim = min(dim, 2)
		}
		t.data = shape.Dataset(r, 2+r.IntN(150), dim)
		if r.IntN(3) == 0 {
			t.data.Weights = slices.Repeat([]float64{1, 0.1, 3, 0}, t.data.Len())[:t.data.Len()]
		}
		if seed%2 == 1 {
			t.data.Radii = synth.Radii(r, t.data)
		}
	}
	if t.holdsPoints() {
		t.queries = synth.Queries(r, t.data, 12)
	}
	return nil
}

// shapeOf returns the shape of a trial. Odd seeds get radii, and the stride, which is prime to the number of shapes, mixes the metrics.
func shapeOf(kind sdk.OracleKind, seed int) synth.Shape {
	const stride = 7
	if n := len(synth.All); kind.AnyMetric {
		// Each round starts one further on, so that the shapes that had radii have none.
		return synth.All[(seed*stride+seed/n)%n]
	}
	shapes := slices.Concat(synth.Shapes, synth.Places)
	return shapes[seed/2*stride%len(shapes)]
}

// shrink drops queries and rows, many at a time and then fewer, while the trial still fails.
func (t trial) shrink(ctx context.Context, failure error) error {
	if !t.kind.Data && t.kind.Inputs.Max == 0 {
		return failure
	}
	try := func(smaller trial) bool {
		err := smaller.run(ctx)
		if err == nil || errors.Is(err, errDeclined) || ctx.Err() != nil {
			return false
		}
		t, failure = smaller, err
		return true
	}
	for i := 0; i < t.queries.Len() && t.queries.Len() > 1; i++ {
		smaller := t
		smaller.queries = t.queries.Slice(i, i+1)
		try(smaller)
	}
	dim := t.data.Points.Dim
	for count := t.data.Len() / 2; count > 0; count /= 2 {
		for from := 0; from+count <= t.data.Len() && count < t.data.Len(); {
			smaller := t
			smaller.data.Points.Coords = without(t.data.Points.Coords, from*dim, count*dim)
			smaller.data.Radii, smaller.data.Weights = without(t.data.Radii, from, count), without(t.data.Weights, from, count)
			if !try(smaller) {
				from += count
			}
		}
	}
	return fmt.Errorf("%v\nthe smallest failing input: %d rows in %d dimensions, %s\n  points  %v\n  weights %v\n  radii   %v\n  queries %v",
		failure, t.data.Len(), dim, t.data.Metric.Resolved().Name, t.data.Points.Coords, t.data.Weights, t.data.Radii, t.queries.Coords)
}

func without(values []float64, from, count int) []float64 {
	if values == nil {
		return nil
	}
	return slices.Delete(slices.Clone(values), from, from+count)
}

func (t trial) open(ctx context.Context) (_ sdk.Oracle, err error) {
	with, total := map[string]any{}, 0.0
	for _, weight := range t.data.Weights {
		total += weight
	}
	if t.data.Weights == nil {
		total = float64(t.data.Len())
	}
	for _, p := range t.kind.Params {
		if p.Name == "k" && p.Type != sdk.IntParam {
			with["k"] = total * float64(1+t.seed%4) / 4
		} else if p.Name == "eps" {
			with["eps"] = 0.5
		} else if p.Name == "confidence" {
			with["confidence"] = 0.9999 // Probable bounds are held to the laws too.
		}
	}
	maps.Copy(with, t.With)
	req := sdk.OpenRequest{}
	if req.Params, err = t.bind(with); err != nil {
		return nil, err
	}
	if req.Inputs, err = t.inputs(); err != nil {
		return nil, err
	}
	if t.kind.Data {
		req.Data = t.rows(0, t.data.Len())
	}
	req.Params = t.withSourceColumns(req.Params, req.Inputs)
	return t.kind.Open(ctx, req)
}

func (t trial) bind(with map[string]any) (sdk.Params, error) {
	t.guessColumns(with)
	return params.Bind(t.kind.Name, t.kind.Params, with)
}

// inputs returns linear scans of the data. A kind that takes several oracles gets the rows in parts.
func (t trial) inputs() (inputs []sdk.Oracle, err error) {
	if t.kind.Inputs.Max == 0 {
		return nil, nil
	}
	parts := max(t.kind.Inputs.Min, 1)
	if t.kind.Inputs.Max != 1 {
		parts = max(parts, 2)
	}
	parts = min(parts, t.data.Len())
	if parts < t.kind.Inputs.Min {
		return nil, sdk.Errorf(sdk.ErrInvalid, "there are too few rows for %d inputs", t.kind.Inputs.Min)
	}
	for i := range parts {
		input, err := scan.NewOracle(t.rows(i*t.data.Len()/parts, (i+1)*t.data.Len()/parts))
		if err != nil {
			return nil, err
		}
		inputs = append(inputs, input)
	}
	return inputs, nil
}

// rows returns a copy of some of the data.
func (t trial) rows(from, to int) sdk.Dataset {
	part := t.data
	part.Points.Coords = slices.Clone(t.data.Points.Slice(from, to).Coords)
	if part.Rows != nil {
		part.Rows = slices.Clone(part.Rows[from:to])
	}
	if part.Radii != nil {
		part.Radii = slices.Clone(part.Radii[from:to])
	}
	if part.Weights != nil {
		part.Weights = slices.Clone(part.Weights[from:to])
	}
	return part
}

func (t trial) run(ctx context.Context) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("it panics: %v", cause)
		}
	}()
	if t.namesColumns() || t.kind.Data && t.kind.Offers.Has(sdk.CanSums) {
		t.data.Rows = t.rowsWithGaps()
	}
	if t.algorithm != nil {
		return t.runAlgorithm(ctx)
	}
	o, err := t.open(ctx)
	if errors.Is(err, sdk.ErrInvalid) {
		return fmt.Errorf("%w: %v", errDeclined, err)
	} else if err != nil {
		return err
	}
	defer closeOracle(o)
	offered, in, r := sdk.CapabilitiesOf(o), o.Info(), rand.New(rand.NewPCG(t.seed, 9))
	if missing := t.kind.Offers &^ offered; missing != 0 && t.kind.Derive == nil && in.Capabilities == 0 {
		return fmt.Errorf("the kind offers %v, but its oracle has no such method", missing)
	}
	if !t.kind.Data && t.kind.Inputs.Max == 0 {
		t.queries = laws.Around(r, in, 40)
		if !offered.Has(sdk.CanItems) {
			return consistent(ctx, o, t.queries)
		}
		if t.data, err = sdk.ReadItems(ctx, o); err != nil {
			return err
		}
	}
	judge := laws.Judge{Oracle: o, Set: scan.Set{Dataset: t.data}}
	if !t.holdsPoints() {
		t.queries = laws.Around(r, in, 12)
		judge.Set.Metric, judge.Set.Distance, judge.Floor = in.Metric, t.Distance, roundingOf(in)
	}
	for i := 0; t.holdsPoints() && i < len(t.data.Points.Coords); i++ {
		if x, axis := t.data.Points.Coords[i], i%in.Dim; scan.Bounded(in.Metric, axis) && (x < in.Min[axis] || x > in.Max[axis]) {
			return fmt.Errorf("its box, %v to %v, does not hold row %d", in.Min, in.Max, i/in.Dim)
		}
	}
	if err := t.tryLaws(ctx, judge, r); err != nil || !offered.Has(sdk.CanSave) {
		return err
	}
	var file bytes.Buffer
	if err := sdk.Save(ctx, o, &file); err != nil || t.kind.Load == nil {
		return cmp.Or(err, errors.New("it offers save, but its kind cannot load"))
	}
	if judge.Oracle, err = t.kind.Load(ctx, sdk.LoadRequest{Bytes: file.Bytes()}); err == nil {
		defer closeOracle(judge.Oracle)
		err = t.tryLaws(ctx, judge, r)
	}
	if err != nil {
		return fmt.Errorf("once saved and loaded: %w", err)
	}
	return nil
}

// roundingOf returns how far two sound formulas for the distance to a shape may differ. Each computes a
// point of the shape, which is only as exact as its coordinates: the first law's 1e-12 of the largest.
func roundingOf(in sdk.Info) float64 {
	return 1e-12 * max(-slices.Min(in.Min), slices.Max(in.Max))
}

// tryLaws tries own rows only where the kind declares them, as only then does a host send them.
func (t trial) tryLaws(ctx context.Context, judge laws.Judge, r *rand.Rand) error {
	if !t.holdsPoints() && t.Distance == nil {
		return consistent(ctx, judge.Oracle, t.queries)
	}
	err := cmp.Or(judge.Trial(ctx, r, t.queries), consistent(ctx, judge.Oracle, t.queries))
	if err != nil || !t.holdsPoints() || !(t.kind.Offers & sdk.CapabilitiesOf(judge.Oracle)).Has(sdk.CanOwnRows) {
		return err
	}
	return judge.OwnRows(ctx, r, t.queries.Len())
}

// consistent tries the laws that need no data.
func consistent(ctx context.Context, o sdk.Oracle, queries sdk.Points) error {
	return cmp.Or(laws.Consistent(ctx, o, queries), laws.Geometry(ctx, o, queries))
}

func closeOracle(o sdk.Oracle) {
	if closer, ok := o.(io.Closer); ok {
		_ = closer.Close() // Nothing was written.
	}
}
