package laws

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"sync/atomic"

	"github.com/geohost/geohost/sdk"
)

// Audit is an oracle that passes on the answers of its judge's oracle, and scans for some of them.
type Audit struct {
	Judge Judge
	// Samples is how many queries to check. They are spread over the first batches.
	Samples int
	checked atomic.Int64
}

// Checked returns how many queries have been checked.
func (a *Audit) Checked() int64 { return a.checked.Load() }

// Info describes the oracle.
func (a *Audit) Info() sdk.Info {
	in := a.Judge.Oracle.Info()
	in.Capabilities = sdk.CapabilitiesOf(a.Judge.Oracle)
	// Only the counts of single queries can be sampled.
	in.Capabilities &^= sdk.CanPairCounts
	// Asked one radius at a time, the audit would spend all its samples on the first.
	if in.Capabilities.Has(sdk.CanCount) {
		in.Capabilities |= sdk.CanRadialCounts
	}
	return in
}

// TakesOwnRows passes on own rows, which the judge takes to be those of its set.
func (*Audit) TakesOwnRows() {}

// ExactGeometry passes on what the oracle declares.
func (a *Audit) ExactGeometry() (sdk.Oracle, bool) { return a, sdk.HasExactGeometry(a.Judge.Oracle) }

// replay gives one answer again, so that the judge sees the very one that was passed on.
type replay struct {
	sdk.Oracle
	kth     sdk.KthResult
	nearest sdk.NearestResult
	bounds  sdk.Bounds
}

func (r replay) Kth(context.Context, sdk.KthRequest) (sdk.KthResult, error)  { return r.kth, nil }
func (r replay) Count(context.Context, sdk.CountRequest) (sdk.Bounds, error) { return r.bounds, nil }
func (r replay) PowerSums(context.Context, sdk.PowerSumsRequest) (sdk.Bounds, error) {
	return r.bounds, nil
}
func (r replay) Nearest(context.Context, sdk.NearestRequest) (sdk.NearestResult, error) {
	return r.nearest, nil
}

func (replay) TakesOwnRows() {}

func (r replay) Items(ctx context.Context, emit func(sdk.Items) error) error {
	return sdk.StreamItems(ctx, r.Oracle, emit)
}

func (r replay) Field(context.Context, sdk.FieldRequest) (sdk.Bounds, error) { return r.bounds, nil }

// check judges a share of a batch, unless asking it failed or enough have been.
func (a *Audit) check(err error, queries sdk.Queries, answers replay, judge func(Judge) error) error {
	left := a.Samples - int(a.checked.Load())
	if err != nil || left <= 0 || queries.Len() == 0 {
		return err
	}
	stride := max(queries.Len()/left, 1)
	a.checked.Add(int64((queries.Len() + stride - 1) / stride))
	answers.Oracle = a.Judge.Oracle
	if err := judge(Judge{Oracle: answers, Set: a.Judge.Set, Stride: stride}); err != nil {
		return fmt.Errorf("verifying %s: %v", a.Info().Kind, err)
	}
	return nil
}

// Kth passes on and checks k-th distances.
func (a *Audit) Kth(ctx context.Context, req sdk.KthRequest) (sdk.KthResult, error) {
	res, err := sdk.Kth(ctx, a.Judge.Oracle, req)
	return res, a.check(err, req.Queries, replay{kth: res}, func(j Judge) error { return j.Kth(ctx, req) })
}

// Nearest passes on and checks closest points.
func (a *Audit) Nearest(ctx context.Context, req sdk.NearestRequest) (sdk.NearestResult, error) {
	res, err := sdk.Nearest(ctx, a.Judge.Oracle, req)
	return res, a.check(err, req.Queries, replay{nearest: res}, func(j Judge) error { return j.Nearest(ctx, req) })
}

// Count passes on and checks counts.
func (a *Audit) Count(ctx context.Context, req sdk.CountRequest) (sdk.Bounds, error) {
	res, err := sdk.Count(ctx, a.Judge.Oracle, req)
	return res, a.check(err, req.Queries, replay{bounds: res}, func(j Judge) error { return j.Count(ctx, req) })
}

// RadialCounts passes on and checks counts at several radii.
func (a *Audit) RadialCounts(ctx context.Context, req sdk.RadialCountsRequest) (sdk.Bounds, error) {
	res, err := sdk.RadialCounts(ctx, a.Judge.Oracle, req)
	return res, a.check(err, req.Queries, replay{}, func(j Judge) error { return j.radialCounts(req, res) })
}

// PowerSums passes on and checks sums.
func (a *Audit) PowerSums(ctx context.Context, req sdk.PowerSumsRequest) (sdk.Bounds, error) {
	res, err := sdk.PowerSums(ctx, a.Judge.Oracle, req)
	return res, a.check(err, req.Queries, replay{bounds: res}, func(j Judge) error { return j.PowerSums(ctx, req) })
}

// Sums passes on and checks sums over neighbourhoods.
func (a *Audit) Sums(ctx context.Context, req sdk.SumsRequest) (sdk.SumsResult, error) {
	res, err := sdk.Sums(ctx, a.Judge.Oracle, req)
	return res, a.check(err, req.Queries, replay{}, func(j Judge) error { return j.neighborhoodSums(req, res) })
}

// Field passes on and checks a density measure.
func (a *Audit) Field(ctx context.Context, req sdk.FieldRequest) (sdk.Bounds, error) {
	res, err := sdk.Field(ctx, a.Judge.Oracle, req)
	return res, a.check(err, req.Queries, replay{bounds: res}, func(j Judge) error { return j.Field(ctx, req) })
}

// Neighbors passes on and checks lists.
func (a *Audit) Neighbors(ctx context.Context, req sdk.NeighborsRequest, emit func(sdk.Listing) error) error {
	radius := req.Radius
	if radius == nil {
		radius = sdk.Values{math.MaxFloat64}
	}
	return a.list(req.Queries, req.K, radius, emit, func(take func(sdk.Listing) error) error { return sdk.Neighbors(ctx, a.Judge.Oracle, req, take) })
}

// Within passes on and checks lists.
func (a *Audit) Within(ctx context.Context, req sdk.WithinRequest, emit func(sdk.Listing) error) error {
	return a.list(req.Queries, sdk.Values{sdk.MaxRows}, req.Radius, emit, func(take func(sdk.Listing) error) error { return sdk.Within(ctx, a.Judge.Oracle, req, take) })
}

func (a *Audit) list(queries sdk.Queries, k, radius sdk.Values, emit func(sdk.Listing) error, ask func(func(sdk.Listing) error) error) error {
	var asked bool
	var askErr error
	err := a.check(nil, queries, replay{}, func(j Judge) error {
		asked = true
		return j.listings(queries, k, radius, false, func(take func(sdk.Listing) error) (broken error) {
			askErr = ask(func(l sdk.Listing) error {
				if broken = take(l); broken != nil {
					return broken
				}
				return emit(l)
			})
			return askErr
		})
	})
	if !asked {
		return ask(emit)
	}
	return cmp.Or(askErr, err)
}

// Items passes on the items.
func (a *Audit) Items(ctx context.Context, emit func(sdk.Items) error) error {
	return sdk.StreamItems(ctx, a.Judge.Oracle, emit)
}
