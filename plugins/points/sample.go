package points

import (
	"cmp"
	"context"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/geohost/geohost/internal/engine/index"
	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/saved"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/stablemath"
	"github.com/geohost/geohost/sdk"
)

const sampleKind = "points.sample"

// SampleOptions sizes a sample.
type SampleOptions struct {
	// K is the lowest rank to serve.
	K float64 `json:"k"`
	// Eps is the relative error of a rank, under 1; 0 means 0.1.
	Eps float64 `json:"eps"`
	// Confidence is the probability that any one answer's bounds hold; 0 means 0.99.
	Confidence float64 `json:"confidence"`
	Seed       uint64  `json:"seed"`
}

type sampleDescription struct {
	saved.Set
	SampleOptions
	// Draw is the weight that each draw stands for, or 0 if every row was kept.
	Draw float64 `json:"draw"`
}

// sample holds independent draws, by weight, in an index in which each weighs Draw.
type sample struct {
	sampleDescription
	info   sdk.Info
	index  *index.Index
	metric *metric.Metric
	// heaviest is the greatest weight of a kept row, which is the most that excluding a row can take away.
	heaviest float64
}

// countsPerSum is how many counts must hold together for one sum. A density estimate asks for fewer.
const countsPerSum = 128

// logInverseRisk returns L such that each side of each of so many answers may fail with probability e^-L.
// The 4 is for two sides, and for two halves of 1-confidence: one for a rank, and one for the counts of a sum.
func (o SampleOptions) logInverseRisk(answers float64) float64 {
	return stablemath.Log(4 * answers / (1 - o.Confidence))
}

// NewSample keeps about 3 (n/k) ln(4 / (1-confidence)) / eps^2 of an oracle's items, in any
// dimension. It answers any rank t from k up by a distance of rank about (1 +- eps)t, with
// bounds that are probable, not certain. It also implements [sdk.CountOracle] and [sdk.SaveOracle].
func NewSample(ctx context.Context, source sdk.Oracle, opts SampleOptions) (sdk.KthOracle, error) {
	opts.Eps, opts.Confidence = cmp.Or(opts.Eps, 0.1), cmp.Or(opts.Confidence, 0.99)
	in := source.Info()
	none := sdk.KthRequest{Queries: sdk.Queries{Points: sdk.Points{Dim: in.Dim}}, K: sdk.Ranks(opts.K), Eps: in.MinEps}
	if err := cmp.Or(opts.check(), none.Check(in)); err != nil {
		return nil, err
	}
	data, err := sdk.ReadItems(ctx, source)
	if err != nil {
		return nil, err
	}
	cumulative := make([]float64, data.Len())
	total := kernel.Sum{}
	for i := range cumulative {
		if data.Weights == nil {
			total.Add(1)
		} else {
			total.Add(data.Weights[i])
		}
		cumulative[i] = total.Value()
	}
	in.Weight, in.Size = total.Value(), int64(data.Len())
	d := sampleDescription{Set: saved.SetOf(in), SampleOptions: opts}
	// By Chernoff's bounds, a ball that expects m draws is off by a share eps with probability e^(-m eps^2 / 3).
	draws := math.Ceil(3 * opts.logInverseRisk(1) / (opts.Eps * opts.Eps) * in.Weight / opts.K)
	if draws < float64(data.Len()) {
		d.Draw = in.Weight / draws
		data.Items = draw(data.Items, cumulative, int(draws), d.Draw, rand.New(rand.NewPCG(opts.Seed, 0)))
	} else {
		sdk.Notef(ctx, "%s would need more draws than there are rows at this k and eps, so it keeps them all", sampleKind)
	}
	built, err := index.New(ctx, sampleKind, data, tree.Owned)
	if err != nil {
		return nil, err
	}
	return openSample(ctx, d, built)
}

func (o SampleOptions) check() error {
	if !(o.Eps > 0 && o.Eps < 1 && o.Confidence > 0 && o.Confidence < 1) {
		return sdk.Errorf(sdk.ErrInvalid, "%s needs an eps and a confidence between 0 and 1, not %v and %v", sampleKind, o.Eps, o.Confidence)
	}
	return nil
}

// draw picks items with replacement. cumulative holds the running total of their weights.
func draw(items sdk.Items, cumulative []float64, draws int, each float64, r *rand.Rand) sdk.Items {
	times := make([]int32, len(cumulative))
	for range draws {
		i, _ := slices.BinarySearch(cumulative, (1-float64(r.Float64()))*cumulative[len(cumulative)-1])
		times[i]++
	}
	kept := sdk.Items{Points: sdk.Points{Dim: items.Points.Dim}}
	for i, n := range times {
		if n == 0 {
			continue
		}
		kept.Rows = append(kept.Rows, items.Rows[i])
		kept.Weights = append(kept.Weights, float64(n)*each)
		kept.Points.Coords = append(kept.Points.Coords, items.Points.At(i)...)
		if items.Radii != nil {
			kept.Radii = append(kept.Radii, items.Radii[i])
		}
	}
	return kept
}

func loadSample(ctx context.Context, req sdk.LoadRequest) (sdk.Oracle, error) {
	r := &saved.Reader{Rest: req.Bytes}
	var d sampleDescription
	saved.TakeJSON(r, &d)
	if r.Err != nil {
		return nil, r.Err
	}
	built, err := index.Load(ctx, sampleKind, r.Rest)
	if err != nil {
		return nil, err
	}
	return openSample(ctx, d, built)
}

func openSample(ctx context.Context, d sampleDescription, built *index.Index) (sdk.KthOracle, error) {
	in, err := d.Info(sampleKind)
	if err != nil || d.check() != nil || !(d.K > 0 && d.Draw >= 0) || built.Info().Dim != in.Dim || built.Info().Metric != in.Metric {
		return nil, saved.Damaged("it does not describe a sample")
	}
	in.MinRank, in.Factor, in.Confidence = d.K, math.Inf(1), d.Confidence
	in.Details = map[string]string{"kept": strconv.FormatInt(built.Info().Size, 10), "kernel": built.Info().Details["kernel"]}
	m, err := metric.Of(in.Metric, in.Dim)
	if err != nil {
		return nil, err
	}
	s := &sample{sampleDescription: d, info: in, index: built, metric: m}
	return s, built.Items(ctx, func(items sdk.Items) error {
		for _, weight := range items.Weights {
			s.heaviest = max(s.heaviest, weight)
		}
		return nil
	})
}

func (s *sample) Info() sdk.Info { return s.info }

func (s *sample) Save(ctx context.Context, to io.Writer) error {
	w := &saved.Writer{To: to}
	saved.PutJSON(w, s.sampleDescription)
	if w.Err != nil {
		return w.Err
	}
	return s.index.Save(ctx, to)
}

// Kth brackets rank t by the sample's ranks (1-eps)t and (1+eps)t. It gives no witness, as none is sure to be near.
func (s *sample) Kth(ctx context.Context, req sdk.KthRequest) (sdk.KthResult, error) {
	if err := req.Check(s.info); err != nil {
		return sdk.KthResult{}, err
	}
	if s.Draw == 0 {
		return s.index.Kth(ctx, req)
	}
	// Whatever row is left out, the sample still has this much weight.
	maxRank := s.index.Info().Weight
	if req.Queries.Exclude != nil {
		maxRank -= s.heaviest
	}
	var ranks []sdk.Values
	for _, asked := range req.K {
		for _, share := range []float64{1, 1 - s.Eps, 1 + s.Eps} {
			scaled := make(sdk.Values, len(asked))
			for i, t := range asked {
				scaled[i] = min(t*share, maxRank)
			}
			ranks = append(ranks, scaled)
		}
	}
	res, err := s.index.Kth(ctx, sdk.KthRequest{Queries: req.Queries, K: ranks})
	n := len(res.Value) / 3
	b := sdk.Bounds{Value: make([]float64, n), Lower: make([]float64, n), Upper: make([]float64, n)}
	box := slices.Concat(s.Min, s.Max)
	for i := range n {
		b.Value[i] = res.Value[3*i]
		b.Lower[i] = res.Value[3*i+1]
		b.Upper[i] = res.Value[3*i+2]
		query := i / len(req.K)
		rank := req.K[i%len(req.K)].At(query)
		if rank*(1+s.Eps) > maxRank {
			// The sample has no such rank, but no item is beyond the far corner of the set's box.
			_, far := s.metric.Range(box, req.Queries.Points.At(query), 0)
			b.Upper[i] = max(far, b.Upper[i])
		}
	}
	return sdk.KthResult{Bounds: b}, err
}

// Count bounds the weight by Bernstein's inequality.
func (s *sample) Count(ctx context.Context, req sdk.CountRequest) (sdk.Bounds, error) {
	req.Eps = 0
	b, err := s.index.Count(ctx, req)
	if err != nil || s.Draw == 0 {
		return b, err
	}
	// scale is the weight of L draws, in which both of the inequality's terms are measured.
	scale := float64(s.logInverseRisk(countsPerSum) * s.Draw)
	b.Lower, b.Upper = make([]float64, len(b.Value)), make([]float64, len(b.Value))
	for i, seen := range b.Value {
		b.Lower[i] = max(seen-math.Sqrt(2*scale*seen)-scale, 0)
		b.Upper[i] = max(min(seen+scale+math.Sqrt(scale*(scale+float64(2*seen))), s.Weight), seen)
	}
	return b, nil
}
