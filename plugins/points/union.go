package points

import (
	"cmp"
	"context"
	"slices"

	"github.com/geohost/geohost/internal/engine/index"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/sdk"
)

const unionKind = "points.union"

// unionOffers returns what a union of such inputs can do.
func unionOffers(inputs []sdk.Offer) (sdk.Capability, error) {
	common := ^sdk.Capability(0)
	allCountOrRank := true
	for _, in := range inputs {
		if in.FixedRanks {
			return 0, sdk.Errorf(sdk.ErrUnsupported, "%s holds fixed ranks, but a union needs every rank of its inputs", in.Kind)
		}
		common &= in.Capabilities
		if in.Capabilities&(sdk.CanCount|sdk.CanKth) == 0 {
			allCountOrRank = false
		}
	}
	switch {
	case common.Has(sdk.CanItems):
		return index.Offers &^ sdk.CanSave, nil
	case allCountOrRank:
		return common&(sdk.CanNearest|sdk.CanRadialCounts) | sdk.CanKth | sdk.CanCount, nil
	case common.Has(sdk.CanNearest):
		return sdk.CanNearest, nil
	}
	return 0, sdk.Errorf(sdk.ErrUnsupported, "the inputs of a union must all offer items, or nearest, or count or kth")
}

// union asks each of its inputs, and combines their answers.
type union struct {
	info   sdk.Info
	inputs []sdk.Oracle
	// firstRow holds where each input's rows start, and then where the last's end.
	firstRow []int64
	// inputEps is the eps at which the inputs are asked to count: the smallest that all of them serve.
	inputEps float64
}

// merged is a union of inputs that hand over their items, which it indexes together.
type merged struct {
	*index.Index
	info sdk.Info
}

func (m merged) Info() sdk.Info { return m.info }

// NewUnion answers over several oracles as one set, whose rows are theirs, one input
// after another. If all hand over their items, it has an index's capabilities. Otherwise it
// offers Nearest and RadialCounts if all do, and Kth, without witnesses, and Count if each offers one of those.
func NewUnion(ctx context.Context, inputs ...sdk.Oracle) (sdk.Oracle, error) {
	if len(inputs) == 0 {
		return nil, sdk.Errorf(sdk.ErrInvalid, "%s needs an input", unionKind)
	}
	u := &union{inputs: inputs, firstRow: []int64{0}}
	var infos []sdk.Info
	var offers []sdk.Offer
	for i, o := range inputs {
		in := o.Info()
		if err := checkUnionInput(i, in, inputs[0].Info()); err != nil {
			return nil, err
		}
		infos = append(infos, in)
		offers = append(offers, sdk.Offer{Kind: in.Kind, Capabilities: sdk.CapabilitiesOf(o), FixedRanks: in.Ranks != nil})
		u.firstRow = append(u.firstRow, u.firstRow[i]+cmp.Or(in.RowSpan, in.Size))
		u.inputEps = max(u.inputEps, in.MinEps)
	}
	capabilities, err := unionOffers(offers)
	if err != nil {
		return nil, err
	}
	u.info = describeUnion(infos)
	u.info.Capabilities = capabilities
	u.info.RowSpan = u.firstRow[len(inputs)]
	u.info.MinEps = u.inputEps
	if capabilities.Has(sdk.CanItems) {
		return u.merge(ctx)
	}
	if capabilities.Has(sdk.CanKth) {
		// With e for inputEps, Kth's bounds are a ratio of 1+e apart even once its bisection has closed.
		// An eps of 3e(1+e) is more than (1+e)^2 - 1, which leaves a second such ratio for it to stop within.
		u.info.MinEps *= 3 + float64(3*u.inputEps)
	}
	return u, nil
}

// checkUnionInput returns an error unless input i can be in one union with the first.
func checkUnionInput(i int, in, first sdk.Info) error {
	if in.Dim != first.Dim || in.Metric.Resolved() != first.Metric.Resolved() {
		return sdk.Errorf(sdk.ErrInvalid, "input %d of %s, a %s, differs from the first in dimension or metric", i, unionKind, in.Kind)
	}
	// An input with fixed ranks is left for unionOffers to refuse, with a message of its own.
	if in.Ranks == nil && (in.Factor != 0 || in.Confidence != 0 || in.MinRank > 0) {
		return sdk.Errorf(sdk.ErrUnsupported, "%s needs certain answers at every rank, which %s does not give", unionKind, in.Kind)
	}
	return nil
}

// describeUnion returns the space, box, size and weight of several sets together.
// The size or weight is 0, for unknown, if that of any one set is.
func describeUnion(inputs []sdk.Info) sdk.Info {
	first := inputs[0]
	all := sdk.Info{
		Kind:    unionKind,
		Dim:     first.Dim,
		Metric:  first.Metric.Resolved(),
		Columns: first.Columns,
		Min:     slices.Clone(first.Min),
		Max:     slices.Clone(first.Max),
	}
	sizeKnown, weightKnown := true, true
	for _, in := range inputs {
		for axis := range in.Dim {
			all.Min[axis] = min(all.Min[axis], in.Min[axis])
			all.Max[axis] = max(all.Max[axis], in.Max[axis])
		}
		weight := cmp.Or(in.Weight, float64(in.Size))
		all.Size += in.Size
		all.Weight += weight
		all.Weighted = all.Weighted || in.Weighted
		all.Balls = all.Balls || in.Balls
		sizeKnown = sizeKnown && in.Size > 0
		weightKnown = weightKnown && weight > 0
	}
	if !sizeKnown {
		all.Size = 0
	}
	if !weightKnown {
		all.Weight = 0
	}
	return all
}

// merge indexes the items of all the inputs together. Where only some have
// radii or weights, the items of the others get a radius of 0 or a weight of 1.
func (u *union) merge(ctx context.Context) (sdk.Oracle, error) {
	all := sdk.Dataset{Items: sdk.Items{Points: sdk.Points{Dim: u.info.Dim}}, Metric: u.info.Metric, Columns: u.info.Columns}
	firstRow := int64(0)
	for i, o := range u.inputs {
		data, err := sdk.ReadItems(ctx, o)
		if err != nil {
			return nil, err
		}
		for _, row := range data.Rows {
			all.Rows = append(all.Rows, firstRow+row)
		}
		// An input that does not state its size takes up as many rows as its items show.
		firstRow += max(u.firstRow[i+1]-u.firstRow[i], data.Rows[data.Len()-1]+1)
		all.Points.Coords = append(all.Points.Coords, data.Points.Coords...)
		if u.info.Balls {
			all.Radii = append(all.Radii, data.Radii...)
			all.Radii = append(all.Radii, make([]float64, data.Len()-len(data.Radii))...)
		}
		if u.info.Weighted {
			all.Weights = append(all.Weights, data.Weights...)
			all.Weights = append(all.Weights, slices.Repeat([]float64{1}, data.Len()-len(data.Weights))...)
		}
	}
	built, err := index.New(ctx, unionKind, all, tree.Owned)
	if err != nil {
		return nil, err
	}
	in := built.Info()
	in.Capabilities = u.info.Capabilities
	return merged{built, in}, nil
}

func (u *union) Info() sdk.Info { return u.info }

// local returns the queries with their excluded rows as input i numbers them.
func (u *union) local(i int, queries sdk.Queries) sdk.Queries {
	queries.Exclude = slices.Clone(queries.Exclude)
	for j, row := range queries.Exclude {
		queries.Exclude[j] = row - u.firstRow[i]
		if row < u.firstRow[i] || row >= u.firstRow[i+1] {
			queries.Exclude[j] = sdk.NoRow
		}
	}
	return queries
}

// Nearest keeps the closest of the inputs' answers, and the earliest input's among ties.
func (u *union) Nearest(ctx context.Context, req sdk.NearestRequest) (best sdk.NearestResult, err error) {
	for i, o := range u.inputs {
		res, err := sdk.Nearest(ctx, o, sdk.NearestRequest{Queries: u.local(i, req.Queries), Eps: req.Eps})
		if err != nil {
			return best, err
		}
		if i == 0 {
			// An exact answer's three columns may be one slice, and here they change separately.
			best = res
			best.Lower = slices.Clone(res.Lower)
			best.Upper = slices.Clone(res.Upper)
			continue
		}
		for j, value := range res.Value {
			best.Lower[j] = min(best.Lower[j], res.Lower[j])
			best.Upper[j] = min(best.Upper[j], res.Upper[j])
			if value >= best.Value[j] {
				continue
			}
			best.Value[j] = value
			best.Rows[j] = res.Rows[j]
			if res.Rows[j] != sdk.NoRow {
				best.Rows[j] += u.firstRow[i]
			}
			copy(best.Points.At(j), res.Points.At(j))
		}
	}
	return best, nil
}

// Count adds up the inputs' counts.
func (u *union) Count(ctx context.Context, req sdk.CountRequest) (sdk.Bounds, error) {
	sum := zeroBounds(req.Queries.Len())
	for i, o := range u.inputs {
		count := sdk.Count
		if !sdk.CapabilitiesOf(o).Has(sdk.CanCount) {
			count = countByRanks
		}
		b, err := count(ctx, o, sdk.CountRequest{Queries: u.local(i, req.Queries), Radius: req.Radius, Eps: u.inputEps})
		if err != nil {
			return sum, err
		}
		addBounds(sum, b)
	}
	return sum, nil
}

// RadialCounts adds up the inputs' counts at each radius.
func (u *union) RadialCounts(ctx context.Context, req sdk.RadialCountsRequest) (sdk.Bounds, error) {
	sum := zeroBounds(req.Queries.Len() * len(req.Radii))
	for i, o := range u.inputs {
		b, err := sdk.RadialCounts(ctx, o, sdk.RadialCountsRequest{Queries: u.local(i, req.Queries), Radii: req.Radii, Eps: u.inputEps})
		if err != nil {
			return sum, err
		}
		addBounds(sum, b)
	}
	return sum, nil
}

func addBounds(sum, term sdk.Bounds) {
	for i := range sum.Value {
		sum.Value[i] += term.Value[i]
		sum.Lower[i] += term.Lower[i]
		sum.Upper[i] += term.Upper[i]
	}
}

func zeroBounds(n int) sdk.Bounds {
	return sdk.Bounds{Value: make([]float64, n), Lower: make([]float64, n), Upper: make([]float64, n)}
}
