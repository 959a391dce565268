package sketch

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/geohost/geohost/internal/saved"
	"github.com/geohost/geohost/internal/space"
	"github.com/geohost/geohost/sdk"
)

// Options says what a sketch is to hold.
type Options struct {
	// K holds the ranks, which share one diagram.
	K []float64
	// Eps is the relative error, from 0.000001 to 10; 0 means 0.1.
	Eps float64
	// Witness keeps an item for each cell, which makes the sketch far larger.
	Witness bool
	// MaxCells is the most cells that the build may prove; 0 means 50 million.
	MaxCells int64
}

// plan is all that a build is asked for.
type plan struct {
	Options
	profile Profile
}

const (
	defaultEps      = 0.1
	defaultMaxCells = 50_000_000
	minEps, maxEps  = 1e-6, 10
	// rounding covers the error of an oracle's distances, which the laws put at 1e-12, and of the sums made here.
	rounding = 4e-12
	// batchCells is how many cells are put to the oracle at once.
	batchCells = 1 << 14
)

var globe = space.Box{-90, -180, 90, 180}

// Kind returns the kind of sketch that a plugin offers.
func Kind(plugin string) sdk.OracleKind {
	return sdk.OracleKind{
		Open: func(ctx context.Context, req sdk.OpenRequest) (sdk.Oracle, error) {
			opts, err := optionsOf(req.Params)
			if err != nil {
				return nil, err
			}
			return Build(ctx, plugin+".sketch", req.Inputs[0], opts, nil)
		},
		Load: func(_ context.Context, req sdk.LoadRequest) (sdk.Oracle, error) {
			return Load(plugin+".sketch", &saved.Reader{Rest: req.Bytes})
		},
		Name: "sketch", Doc: "An approximate Voronoi diagram: fixed ranks within 1+eps, without the data.",
		Inputs: sdk.Inputs{Min: 1, Max: 1, Need: sdk.CanKth}, Offers: Offers, FixedRanks: true,
		Params: []sdk.Param{
			{Name: "k", Type: sdk.FloatsParam, Required: true, Doc: "the ranks to hold"},
			{Name: "eps", Type: sdk.FloatParam, Default: defaultEps, Doc: "the relative error"},
			{Name: "witness", Type: sdk.BoolParam, Default: false, Doc: "also return an item at about the k-th distance"},
			{Name: "max_cells", Type: sdk.IntParam, Default: defaultMaxCells, Doc: "the most cells that the build may prove"},
		},
	}
}

// optionsOf reads the parameters of [Kind].
func optionsOf(p sdk.Params) (Options, error) {
	opts := Options{K: p.Floats("k"), Eps: p.Float("eps"), Witness: p.Bool("witness"), MaxCells: p.Int("max_cells")}
	if opts.Eps == 0 {
		return opts, sdk.Errorf(sdk.ErrInvalid, "eps = 0 is exact, which takes an index: a sketch needs a positive eps")
	}
	return opts, nil
}

// Build sketches the k-th distances of an oracle, or a profile of them unless that is nil. It does not keep the oracle.
func Build(ctx context.Context, kind string, source sdk.Oracle, options Options, profile Profile) (*Sketch, error) {
	opts := plan{options, profile}
	opts.Eps, opts.MaxCells = cmp.Or(opts.Eps, defaultEps), cmp.Or(opts.MaxCells, defaultMaxCells)
	opts.K = slices.Compact(slices.Sorted(slices.Values(opts.K)))
	if err := checkOptions(kind, source, opts); err != nil {
		return nil, err
	}
	expected, err := withinBudget(ctx, kind, source, opts)
	if err != nil {
		return nil, err
	}
	b, err := newBuilder(ctx, kind, source, opts)
	if err != nil {
		return nil, err
	}
	b.expected = expected
	var roots []node
	for _, b.k = range opts.K {
		parts, err := b.prove(ctx, b.Box)
		if err != nil {
			return nil, err
		}
		roots = append(roots, b.settle(parts[0]))
	}
	if len(roots) > 1 {
		separate := b.nodes
		b.nodes = nil
		roots[0] = b.overlay(separate, roots, map[string]node{})
	}
	if b.nodes = append(b.nodes, roots[0]); len(b.nodes) > maxNodes {
		return nil, b.overBudget()
	}
	if data := 8 * int(b.Size) * b.Dim; b.Size > 0 && b.bytes() > data {
		sdk.Notef(ctx, "the sketch, at %d bytes, is larger than the data's %d: an index is the better choice at this k and eps", b.bytes(), data)
	}
	return b.Sketch, b.describe(kind)
}

func checkOptions(kind string, source sdk.Oracle, opts plan) error {
	in := source.Info()
	switch {
	case !(opts.Eps >= minEps && opts.Eps <= maxEps):
		return sdk.Errorf(sdk.ErrInvalid, "%s needs an eps from %g to %d, not %v", kind, minEps, maxEps, opts.Eps)
	case in.Dim > maxDim:
		return sdk.Errorf(sdk.ErrUnsupported, "%s grows as 1/eps^dim, and %d dimensions are too many: use points.coarse or points.sample", kind, in.Dim)
	case in.Factor != 0 || in.Confidence != 0 || in.MinEps > opts.Eps/2:
		return sdk.Errorf(sdk.ErrUnsupported, "%s needs certain answers within half its eps, which %s does not give", kind, in.Kind)
	}
	none := sdk.KthRequest{Queries: sdk.Queries{Points: sdk.Points{Dim: in.Dim}}, K: sdk.Ranks(opts.K...), Eps: in.MinEps}
	return cmp.Or(sdk.Require(source, sdk.CanKth), none.Check(in))
}

type builder struct {
	*Sketch
	kind   string
	source sdk.Oracle
	in     sdk.Info
	opts   plan
	// k is the rank being built.
	k float64
	// ratio is what a cell is proved to. It is under 1+eps, so that neighbours can merge.
	ratio float64
	// blur bounds the error of a distance that is not a share of it.
	blur float64

	// sampler is set for an estimate.
	sampler *rand.Rand

	proved, expected int64
	ruleOf           map[rule]int32
	itemOf           map[int64]int32
}

type rule struct {
	number       float64
	first, count int32
}

func newBuilder(ctx context.Context, kind string, source sdk.Oracle, opts plan) (*builder, error) {
	in := source.Info()
	sp, err := space.Of(in.Metric, in.Dim)
	if err != nil {
		return nil, err
	}
	s := &Sketch{Profile: opts.profile, space: sp, description: description{Set: saved.SetOf(in), Ranks: opts.K, Eps: opts.Eps, Witness: opts.Witness, Box: globe}}
	s.items.Points.Dim = in.Dim
	b := &builder{Sketch: s, kind: kind, source: source, in: in, opts: opts, ruleOf: map[rule]int32{}, itemOf: map[int64]int32{}}
	if b.ratio, b.blur = 1+opts.Eps*proofShare(in.Dim), sp.Sphere*0x1p-48; opts.Witness {
		b.ratio = 1 + opts.Eps*(1-1e-4)
	}
	if !sp.Geo() {
		bounds := space.Box(slices.Concat(in.Min, in.Max))
		s.Centre = bounds.AppendCentre(nil)
		_, s.Radius = sp.Range(bounds, s.Centre, 0)
		s.Radius *= 1 + rounding
		s.Far = farFor(opts.profile, s.Radius, opts.Eps)
		s.Box = make(space.Box, 2*in.Dim)
		for axis, x := range s.Centre {
			s.Box[axis] = max(math.Nextafter(x-s.Far, math.Inf(-1)), -sdk.MaxCoordinate)
			s.Box[in.Dim+axis] = min(math.Nextafter(x+s.Far, math.Inf(1)), sdk.MaxCoordinate)
		}
		if b.blur = 1e-150; in.Balls {
			b.blur += s.Radius * 0x1p-46
		}
	}
	if opts.Witness {
		// Item 0 is the witness of far queries.
		b.k = opts.K[0]
		res, err := b.kth(ctx, sdk.Points{Dim: in.Dim, Coords: s.Box.AppendCentre(nil)}, true)
		if err != nil {
			return nil, err
		}
		if res.Witnesses.Points.Len() == 0 {
			return nil, sdk.Errorf(sdk.ErrUnsupported, "%s cannot keep witnesses, as %s gives none", kind, in.Kind)
		}
		b.keep(res.Witnesses, 0)
	}
	return b, nil
}

// proofShare is the share of eps that cells are proved to. A smaller one merges more, and costs 1/share^dim.
func proofShare(dim int) float64 {
	if dim <= 2 {
		return 0.55
	}
	return 0.9
}

func (b *builder) kth(ctx context.Context, points sdk.Points, geometry bool) (sdk.KthResult, error) {
	req := sdk.KthRequest{Queries: sdk.Queries{Points: points}, K: sdk.Ranks(b.k), Eps: b.in.MinEps, Geometry: geometry}
	return sdk.Kth(sdk.WithReporter(ctx, nil), b.source, req)
}

// keep adds an item to the sketch, once.
func (b *builder) keep(items sdk.Items, i int) int32 {
	item, known := b.itemOf[items.Rows[i]]
	if !known || items.Rows[i] == sdk.NoRow {
		item = int32(len(b.pooled))
		radius, weight := valueOr(items.Radii, i, 0), valueOr(items.Weights, i, 1)
		b.itemOf[items.Rows[i]], b.pooled = item, append(b.pooled, weight)
		b.items.Rows, b.items.Points.Coords = append(b.items.Rows, items.Rows[i]), append(b.items.Points.Coords, items.Points.At(i)...)
		b.items.Radii, b.items.Weights = append(b.items.Radii, radius), append(b.items.Weights, weight)
	}
	return item
}

func valueOr(values []float64, i int, usual float64) float64 {
	if len(values) == 0 {
		return usual
	}
	return values[i]
}

// part is a proved cell. One that is only a range of values may still merge with its sibling.
type part struct {
	state        state
	lower, upper float64
	node         node
}

func (p part) isLeaf() bool { return p.state != settled || p.node&leafBit != 0 }

type state uint8

const (
	unproved state = iota
	// unreached cells are all far, so that any rule will do.
	unreached
	ranged
	settled
)

func (b *builder) leaf(r rule) part {
	index, known := b.ruleOf[r]
	if !known {
		index = int32(len(b.numbers))
		b.ruleOf[r], b.numbers, b.references = index, append(b.numbers, r.number), append(b.references, r.first, r.count)
	}
	return part{state: settled, node: leafBit | node(index)}
}

// byRange returns the part for a range of values that is within the ratio.
func (b *builder) byRange(lower, upper float64, witness func() int32) part {
	if !b.Witness {
		return part{state: ranged, lower: lower, upper: upper}
	}
	return b.leaf(rule{b.roundest(lower, upper), witness(), byValue})
}

// roundest returns the lower bound with the fewest bits that still covers upper, so that many cells share a rule.
func (b *builder) roundest(lower, upper float64) float64 {
	for bits := 52; bits > 0; bits-- {
		if round := math.Float64frombits(math.Float64bits(lower) >> bits << bits); round*(1+b.Eps) >= upper {
			return round
		}
	}
	return lower
}

func (b *builder) settle(p part) node {
	if p.state == settled {
		return p.node
	}
	// A cell that no query reaches takes item 0, which exists if witnesses are kept.
	return b.leaf(rule{b.roundest(p.lower, p.upper), min(int32(len(b.pooled))-1, 0), byValue}).node
}

// join makes one part of a cell's halves.
func (b *builder) join(low, high part, axis int) part {
	lower, upper := min(low.lower, high.lower), max(low.upper, high.upper)
	switch {
	case low.state == unreached && high.isLeaf():
		return high
	case low.isLeaf() && (high.state == unreached || low == high):
		return low
	case low.state == ranged && high.state == ranged && upper <= lower*(1+b.Eps):
		return part{state: ranged, lower: lower, upper: upper}
	}
	return part{state: settled, node: b.cut(b.settle(low), b.settle(high), axis)}
}

func (b *builder) cut(low, high node, axis int) node {
	b.nodes = append(b.nodes, low, high)
	return node(len(b.nodes)-2)<<axisBits | node(axis)
}

// prove returns a part for each of some cells, halving those that need it. It
// goes depth first by batches, so only merged cells stay in memory.
func (b *builder) prove(ctx context.Context, boxes []float64) ([]part, error) {
	parts, _, err := b.examine(ctx, boxes)
	if err != nil {
		return nil, err
	}
	sdk.Progress(ctx, "sketch", b.proved, max(b.expected, b.proved))
	var open, axes []int
	for i, p := range parts {
		if p.state == unproved {
			open, axes = append(open, i), append(axes, b.space.Widest(b.box(boxes, i)))
		}
	}
	for from := 0; from < len(open); from += batchCells / 2 {
		to := min(from+batchCells/2, len(open))
		halves := make([]float64, 0, 4*b.Dim*(to-from))
		for i := from; i < to; i++ {
			halves = b.box(boxes, open[i]).AppendHalves(halves, axes[i])
		}
		proved, err := b.prove(ctx, halves)
		if err != nil {
			return nil, err
		}
		for i := from; i < to; i++ {
			parts[open[i]] = b.join(proved[2*(i-from)], proved[2*(i-from)+1], axes[i])
		}
	}
	return parts, nil
}

func (b *builder) box(boxes []float64, i int) space.Box { return boxes[2*b.Dim*i:][:2*b.Dim] }

// overlay builds the common refinement of the ranks' diagrams, which cut a given cell alike.
func (b *builder) overlay(separate, at []node, known map[string]node) node {
	cut := slices.IndexFunc(at, func(n node) bool { return n&leafBit == 0 })
	if cut < 0 {
		key := fmt.Sprint(at)
		if known[key] == 0 {
			known[key] = leafBit | node(len(b.records)/len(at))
			for _, leaf := range at {
				b.records = append(b.records, int32(leaf&^leafBit))
			}
		}
		return known[key]
	}
	var halves [2]node
	for side := range halves {
		below := slices.Clone(at)
		for i, n := range at {
			if n&leafBit == 0 {
				below[i] = separate[int(n>>axisBits)+side]
			}
		}
		halves[side] = b.overlay(separate, below, known)
	}
	return b.cut(halves[0], halves[1], int(at[cut]%maxDim))
}
