package density

import (
	"cmp"
	"context"
	"io"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/saved"
	"github.com/geohost/geohost/internal/engine/sketch"
	"github.com/geohost/geohost/internal/stablemath"
	"github.com/geohost/geohost/sdk"
)

const sketchKind = "density.sketch"

// field is a sketch of one measure. For KNN its cells hold the k-th distance, and otherwise the measure itself.
type field struct {
	*measure
	cells *sketch.Sketch
	// source is set only during the build.
	source sdk.Oracle
}

// SketchOptions says what a sketch is to hold.
type SketchOptions struct {
	// Options is the measure. Its Eps defaults to 0.1, and its f must grow no faster than some power.
	Options
	// MaxCells is the most cells that the build may prove, with 8 probes of the source counted as one; 0 means 50 million.
	MaxCells int64
}

// NewSketch fixes a measure, and answers it within 1+eps everywhere without the source.
// The result also implements [sdk.CellsOracle] and, unless f is a Go function, [sdk.SaveOracle].
func NewSketch(ctx context.Context, source sdk.Oracle, opts SketchOptions) (sdk.FieldOracle, error) {
	opts.Eps = cmp.Or(opts.Eps, 0.1)
	m, err := newMeasure(opts.Options, source.Info())
	if err != nil {
		return nil, err
	}
	f := &field{measure: m, source: source}
	var profile sketch.Profile
	plan := sketch.Options{K: []float64{m.K}, Eps: innerEps(m.Eps, float64(m.in.Dim)), MaxCells: opts.MaxCells}
	if m.Measure != KNN {
		plan.Eps, profile = m.Eps, f
	}
	if m.Measure == Sum {
		m.checkGrowth()
	}
	if err := m.failure(); err != nil {
		return nil, err
	}
	f.cells, err = sketch.Build(ctx, sketchKind, source, plan, profile)
	f.source = nil
	// A fault in f comes first, as it may be why the build failed.
	if err := cmp.Or(m.failure(), err); err != nil {
		return nil, err
	}
	return f, nil
}

// checkGrowth tries f from a billionth of the set's extent to the largest distance, against x^maxPower.
func (m *measure) checkGrowth() {
	const (
		step, maxPower = 1.02, 32
		// The trial starts at this share of the extent, but no lower than minStart.
		startShare, minStart = 1e-9, 1e-12
		// Growth is judged only between these values of f, well clear of underflow and overflow.
		minValue, maxValue = 1e-290, 1e290
	)
	if m.metric == nil {
		return // The sketch refuses a metric that it does not know.
	}
	extent := m.metric.Radius(slices.Concat(m.in.Min, m.in.Max))
	x := max(cmp.Or(extent, 1)*startShare, minStart)
	for last := (sample{x, m.at(x)}); last.x < sdk.MaxCoordinate && last.y < maxValue && m.failure() == nil; {
		next := sample{last.x * step, m.at(last.x * step)}
		m.rises(last, next)
		if next.y > max(last.y*stablemath.Pow(step, maxPower)*(1+epsMargin), minValue) {
			m.fail(invalid("%s needs a slowly growing f, but %s grows faster than x^%d near x = %.3g", sketchKind, cmp.Or(m.Expr, "this one"), maxPower, last.x))
		}
		last = next
	}
}

func loadSketch(ctx context.Context, req sdk.LoadRequest) (_ sdk.Oracle, err error) {
	r := &saved.Reader{Rest: req.Bytes}
	f := new(field)
	var opts Options
	saved.TakeJSON(r, &opts)
	if f.cells, err = sketch.Load(ctx, sketchKind, r); err != nil {
		return nil, err
	}
	if f.measure, err = newMeasure(opts, f.cells.Info()); err != nil || !(opts.K > 0 && opts.Eps > 0) {
		return nil, saved.Damaged("it names no measure")
	}
	if f.Measure != KNN {
		f.cells.Profile = f
	}
	return f, nil
}

func (f *field) Info() sdk.Info {
	in := f.cells.Info()
	in.Field, in.Ranks, in.MinEps = f.String(), []float64{f.K}, f.Eps
	if f.general && f.Expr == "" {
		in.Capabilities = sdk.CanField | sdk.CanCells
	}
	return in
}

func (f *field) Field(ctx context.Context, req sdk.FieldRequest) (sdk.Bounds, error) {
	b, err := f.cells.Measure(ctx, req.Queries)
	if err := cmp.Or(err, f.failure()); err != nil {
		return sdk.Bounds{}, err
	}
	if f.Measure != KNN && !f.Log {
		return b, nil
	}
	return f.presentAll(b)
}

func (f *field) Cells(ctx context.Context, emit func(sdk.CellBatch) error) error {
	return f.cells.Cells(ctx, func(cells sdk.CellBatch) error {
		b, err := f.presentAll(sdk.Bounds{Value: cells.Lower, Lower: cells.Lower, Upper: cells.Upper})
		if err != nil {
			return err
		}
		cells.Lower, cells.Upper = b.Lower, b.Upper
		return emit(cells)
	})
}

func (f *field) Save(ctx context.Context, to io.Writer) error {
	w := &saved.Writer{To: to}
	saved.PutJSON(w, f.Options)
	if w.Err != nil {
		return w.Err
	}
	return f.cells.Save(ctx, to)
}

// Uniform, Of, Lipschitz and Around make the measure a [sketch.Profile].

func (f *field) Uniform(distance float64) float64 {
	if f.Measure == DTM {
		return distance
	}
	return f.K * f.at(distance)
}

func (f *field) Of(distances, weights []float64) float64 {
	// In units of the farthest, no power that matters leaves the range of a float64.
	unit := 0.0
	for i := range distances {
		if f.Measure == DTM && weights[i] > 0 {
			unit = max(unit, distances[i])
		}
	}
	unit = cmp.Or(unit, 1)
	// Both sums are compensated, so that heavy items do not absorb light ones.
	var sum, atZero kernel.Sum
	atZero.Add(f.K)
	for i, distance := range distances {
		if weights[i] > 0 {
			atZero.Add(-weights[i])
			sum.Add(float64(weights[i] * f.at(distance/unit)))
		}
	}
	sum.Add(float64(max(atZero.Value(), 0) * f.at(0)))
	if math.IsNaN(sum.Value()) {
		return math.Inf(1) // A compensated sum that overflows is NaN.
	}
	return f.finish(sum.Value(), unit, false)
}

func (f *field) Lipschitz() bool { return f.Measure == DTM && !f.general && f.Power >= 1 }

func (f *field) Around(ctx context.Context, centres sdk.Points, radii []float64, eps float64) (lower, upper []float64, err error) {
	if f.general || f.Power < 1 {
		b, err := f.byRanks(ctx, f.source, sdk.Queries{Points: centres}, radii, eps)
		return b.Lower, b.Upper, err
	}
	// A power mean moves no more than the query does.
	mean := &measure{Options: f.Options, in: f.in}
	if mean.Measure == Sum {
		mean.Measure, eps = DTM, innerEps(eps, f.Power)
	}
	b, err := mean.estimate(ctx, f.source, sdk.Queries{Points: centres}, eps, false)
	for i := range b.Value {
		b.Lower[i], b.Upper[i] = f.Uniform(max(b.Lower[i]-radii[i], 0)), f.Uniform(b.Upper[i]+radii[i])
	}
	return b.Lower, b.Upper, err
}
