// Package density estimates density and clusters a set, over any oracle. It is
// both a library and, through [Plugin], the executable geohost-plugin-density.
package density

import (
	"cmp"
	"fmt"
	"math"
	"sync"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/stablemath"
	"github.com/geohost/geohost/sdk"
)

// Measure names what is estimated from the k nearest items.
type Measure string

// The measures.
const (
	// KNN is k over the total weight times the volume of the k-th ball, or the area of its cap.
	KNN Measure = "knn"
	// DTM, the distance to a measure, is the p-th root of the mean of distance^p.
	DTM Measure = "dtm"
	// Sum is the sum of f(distance).
	Sum Measure = "sum"
	// LOF, the local outlier factor, is the mean local density of the k nearest over the query's own.
	// It is always exact, and has no sketch. A row of the set is left out of its own neighbours.
	LOF Measure = "lof"
)

// Options says what to estimate. In DTM, Sum and LOF, the last item counts only as far as it makes up K.
type Options struct {
	// Measure defaults to KNN.
	Measure Measure `json:"measure"`
	// K defaults to the weight of ceil(sqrt(n)) average rows, or of 20 for LOF.
	K float64 `json:"k"`
	// Eps is the relative error; 0 is exact.
	Eps float64 `json:"eps"`
	// Power is p, and 2 by default. DTM needs at least 1; Sum takes f(x) = x^p.
	Power float64 `json:"power"`
	// Expr, such as "log(1+x)", or else F, is the f of Sum. It must not fall or be negative.
	Expr string                `json:"f"`
	F    func(float64) float64 `json:"-"`
	// Log gives the natural logarithm of the value and its bounds. Eps is the error before it.
	Log bool `json:"log"`
}

func invalid(format string, args ...any) error { return sdk.Errorf(sdk.ErrInvalid, format, args...) }

// measure is checked options, with their defaults.
type measure struct {
	Options
	in sdk.Info
	// general tells that f is not a power.
	general bool
	// metric is nil where the oracle has one of its own, which only KNN and sketches need to know.
	metric *metric.Metric
	// logDensity returns the logarithm of KNN at a k-th distance.
	logDensity func(radius float64) float64
	// fault holds the first thing found wrong with f.
	fault struct {
		sync.Mutex
		err error
	}
}

func (o Options) check() error {
	general := o.Expr != "" || o.F != nil
	switch {
	case o.Measure != "" && o.Measure != KNN && o.Measure != DTM && o.Measure != Sum && o.Measure != LOF:
		return invalid("unknown measure %q: use knn, dtm, sum or lof", o.Measure)
	case general && (o.Measure != Sum || o.Power != 0):
		return invalid("f goes with the measure sum, in place of a power")
	case o.Power != 0 && o.Measure != DTM && o.Measure != Sum:
		return invalid("a power goes with the measure dtm or sum")
	case !(o.Power >= 0 && o.Power <= 1000) || o.Measure == DTM && o.Power != 0 && o.Power < 1:
		return invalid("power = %v must be positive and at most 1000, and at least 1 for dtm", o.Power)
	case !(o.Eps >= 0 && o.Eps <= math.MaxFloat64):
		return invalid("eps = %v must be finite and not negative", o.Eps)
	}
	return nil
}

// checkBounded is check for the measures that bounds on k-th distances decide, which are those that a sketch can hold.
func (o Options) checkBounded() error {
	if o.Measure == LOF {
		return sdk.Errorf(sdk.ErrUnsupported, "the measure lof has no sketch, as it jumps where a neighbour changes: use an index")
	}
	return o.check()
}

func newMeasure(o Options, in sdk.Info) (_ *measure, err error) {
	if err := o.checkBounded(); err != nil {
		return nil, err
	}
	m := &measure{Options: o, in: in, general: o.Expr != "" || o.F != nil}
	var unknownMetric error
	m.metric, unknownMetric = metric.Of(in.Metric, in.Dim)
	if !in.Weighted {
		m.in.Weight = cmp.Or(in.Weight, float64(in.Size))
	}
	m.Measure = cmp.Or(o.Measure, KNN)
	if m.Measure != KNN && !m.general {
		m.Power = cmp.Or(o.Power, 2)
		m.F = func(x float64) float64 { return stablemath.Pow(x, m.Power) }
	}
	if m.K == 0 && len(in.Ranks) > 0 {
		m.K = in.Ranks[0]
	} else if m.K == 0 && in.Size > 0 {
		m.K = max(math.Ceil(math.Sqrt(float64(in.Size)))*(m.in.Weight/float64(in.Size)), in.MinRank)
	}
	if in.Weighted && in.Size > 0 && in.Weight == 0 {
		return nil, sdk.Errorf(sdk.ErrRank, "every weight is 0, so there is no k-th nearest row")
	}
	if m.K == 0 || m.Measure == KNN && m.in.Weight == 0 {
		return nil, sdk.Errorf(sdk.ErrUnsupported, "a default k and the measure knn need a total weight, which %s does not have", in.Kind)
	}
	if m.Measure == KNN {
		if m.metric == nil {
			return nil, unknownMetric
		}
		m.logDensity = m.metric.LogDensity(m.K / m.in.Weight)
	}
	if o.Expr != "" {
		m.F, err = compile(o.Expr)
	}
	return m, err
}

// String names the measure as [sdk.Info].Field does.
func (m *measure) String() string {
	name := fmt.Sprintf("%s, k = %.15g", m.Measure, m.K)
	if m.general {
		name += ", f = " + cmp.Or(m.Expr, "a function")
	} else if m.Measure != KNN {
		name += fmt.Sprint(", power = ", m.Power)
	}
	if m.Log {
		name += ", log"
	}
	return name
}

// fail notes an error, unless it is nil or another came first.
func (m *measure) fail(err error) {
	if err == nil {
		return
	}
	m.fault.Lock()
	defer m.fault.Unlock()
	m.fault.err = cmp.Or(m.fault.err, err)
}

func (m *measure) failure() error {
	m.fault.Lock()
	defer m.fault.Unlock()
	return m.fault.err
}

// at returns f(x), and notes a value that f may not take.
func (m *measure) at(x float64) float64 {
	y := m.F(x)
	m.fail(checkValue(sample{x, y}))
	return y
}

// sample is f at a distance.
type sample struct{ x, y float64 }

// checkValue refuses a value that f may not take.
func checkValue(s sample) error {
	switch {
	case math.IsNaN(s.y):
		return invalid("f fails at x = %v", s.x)
	case s.y < 0:
		return invalid("f is negative at x = %v, where it is %v", s.x, s.y)
	}
	return nil
}

// checkStep refuses an f that has a bad value at b, or that falls from a to b by more than its rounding.
func checkStep(a, b sample) error {
	if err := checkValue(b); err != nil {
		return err
	}
	if a.x <= b.x && a.y > b.y*(1+lawTolerance) {
		return invalid("f falls from %v at x = %v to %v at x = %v", a.y, a.x, b.y, b.x)
	}
	return nil
}

// rises notes an f that fails [checkStep].
func (m *measure) rises(a, b sample) { m.fail(checkStep(a, b)) }

// lawTolerance is the relative error that the laws of package sdk forgive.
const lawTolerance = 1e-12

// maxInnerEps is the largest eps that a sketch takes.
const maxInnerEps = 10

// epsMargin keeps the rounding of a power, up to 4,096 ulps, from pushing a ratio over 1+eps.
const epsMargin = 1e-11

// innerEps returns the error of a quantity whose given power is to be within 1+eps.
func innerEps(eps, power float64) float64 {
	return min(max(stablemath.Expm1((stablemath.Log1p(eps)-epsMargin)/power), 0), maxInnerEps)
}

// present turns bounds on the k-th distance (for KNN) or on the measure itself into what is reported.
func (m *measure) present(value, lower, upper float64) (float64, float64, float64) {
	switch {
	case m.Measure == KNN && m.Log:
		value, lower, upper = m.logDensity(value), m.logDensity(upper), m.logDensity(lower)
	case m.Measure == KNN:
		value, lower, upper = stablemath.Exp(m.logDensity(value)), stablemath.Exp(m.logDensity(upper)), stablemath.Exp(m.logDensity(lower))
	case m.Log:
		value = stablemath.Log(value)
		lower = stablemath.Log(lower)
		upper = stablemath.Log(upper)
	}
	return value, min(lower, value), max(upper, value)
}

// presentAll applies present to each answer. It refuses a density whose ball has no known volume.
func (m *measure) presentAll(b sdk.Bounds) (sdk.Bounds, error) {
	out := mapped(b, m.present)
	// A bound is NaN if the value is.
	for i := range out.Value {
		if m.Measure == KNN && (math.IsNaN(out.Lower[i]) || math.IsNaN(out.Upper[i])) {
			return sdk.Bounds{}, sdk.Errorf(sdk.ErrUnsupported,
				"knn has no exact volume under the %s metric for a ball of radius %.6g, which wraps round several of its %d axes at once: use a smaller k, or the measure dtm",
				m.in.Metric.Name, b.Upper[i], m.in.Dim)
		}
	}
	return out, nil
}

// mapped applies a function to each answer.
func mapped(b sdk.Bounds, apply func(value, lower, upper float64) (float64, float64, float64)) sdk.Bounds {
	out := newBounds(len(b.Value))
	for i := range b.Value {
		out.Value[i], out.Lower[i], out.Upper[i] = apply(b.Value[i], b.Lower[i], b.Upper[i])
	}
	return out
}

func newBounds(n int) sdk.Bounds {
	return sdk.Bounds{Value: bulk.Make[float64](n), Lower: bulk.Make[float64](n), Upper: bulk.Make[float64](n)}
}
