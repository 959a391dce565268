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
	common, ranked := ^sdk.Capability(0), true
	for _, in := range inputs {
		if in.FixedRanks {
			return 0, sdk.Errorf(sdk.ErrUnsupported, "%s holds fixed ranks, but a union needs every rank of its inputs", in.Kind)
		}
		common, ranked = common&in.Capabilities, ranked && in.Capabilities&(sdk.CanCount|sdk.CanKth) != 0
	}
	switch {
	case common.Has(sdk.CanItems):
		return index.Offers &^ sdk.CanSave, nil
	case ranked:
		return common&sdk.CanNearest | sdk.CanKth | sdk.CanCount, nil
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
	// inputEps is what the inputs are asked for.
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
// offers Nearest if all do, and Kth, without witnesses, and Count if each offers one of those.
func NewUnion(ctx context.Context, inputs ...sdk.Oracle) (sdk.Oracle, error) {
	if len(inputs) == 0 {
		return nil, sdk.Errorf(sdk.ErrInvalid, "%s needs an input", unionKind)
	}
	first := inputs[0].Info()
	u := &union{inputs: inputs, firstRow: []int64{0}}
	u.info = sdk.Info{Kind: unionKind, Dim: first.Dim, Metric: first.Metric.Resolved(), Columns: first.Columns, Min: slices.Clone(first.Min), Max: slices.Clone(first.Max)}
	var offers []sdk.Offer
	finite, weighed := true, true
	for i, o := range inputs {
		in := o.Info()
		if in.Dim != first.Dim || in.Metric.Resolved() != u.info.Metric {
			return nil, sdk.Errorf(sdk.ErrInvalid, "input %d of %s, a %s, differs from the first in dimension or metric", i, unionKind, in.Kind)
		} else if in.Ranks == nil && (in.Factor != 0 || in.Confidence != 0 || in.MinRank > 0) {
			return nil, sdk.Errorf(sdk.ErrUnsupported, "%s needs certain answers at every rank, which %s does not give", unionKind, in.Kind)
		}
		offers = append(offers, sdk.Offer{Kind: in.Kind, Capabilities: sdk.CapabilitiesOf(o), FixedRanks: in.Ranks != nil})
		for axis := range in.Dim {
			u.info.Min[axis], u.info.Max[axis] = min(u.info.Min[axis], in.Min[axis]), max(u.info.Max[axis], in.Max[axis])
		}
		weight := cmp.Or(in.Weight, float64(in.Size))
		u.firstRow, u.inputEps = append(u.firstRow, u.firstRow[i]+cmp.Or(in.RowSpan, in.Size)), max(u.inputEps, in.MinEps)
		u.info.Size, u.info.Weight, finite, weighed = u.info.Size+in.Size, u.info.Weight+weight, finite && in.Size > 0, weighed && weight > 0
		u.info.Weighted, u.info.Balls = u.info.Weighted || in.Weighted, u.info.Balls || in.Balls
	}
	if u.info.RowSpan, u.info.MinEps = u.firstRow[len(inputs)], u.inputEps; !finite {
		u.info.Size = 0
	}
	if !weighed {
		u.info.Weight = 0
	}
	var err error
	if u.info.Capabilities, err = unionOffers(offers); err != nil {
		return nil, err
	}
	if u.info.Capabilities.Has(sdk.CanItems) {
		return u.merge(ctx)
	}
	if u.info.Capabilities.Has(sdk.CanKth) {
		u.info.MinEps *= 3 + float64(3*u.inputEps) // The search by counts needs room beside the inputs' error.
	}
	return u, nil
}

func (u *union) merge(ctx context.Context) (sdk.Oracle, error) {
	all := sdk.Dataset{Items: sdk.Items{Points: sdk.Points{Dim: u.info.Dim}}, Metric: u.info.Metric, Columns: u.info.Columns}
	next := int64(0)
	for i, o := range u.inputs {
		data, err := sdk.ReadItems(ctx, o)
		if err != nil {
			return nil, err
		}
		for _, row := range data.Rows {
			all.Rows = append(all.Rows, next+row)
		}
		next += max(u.firstRow[i+1]-u.firstRow[i], data.Rows[data.Len()-1]+1)
		all.Points.Coords = append(all.Points.Coords, data.Points.Coords...)
		if u.info.Balls {
			all.Radii = append(append(all.Radii, data.Radii...), make([]float64, data.Len()-len(data.Radii))...)
		}
		if u.info.Weighted {
			all.Weights = append(append(all.Weights, data.Weights...), slices.Repeat([]float64{1}, data.Len()-len(data.Weights))...)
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
		if queries.Exclude[j] = row - u.firstRow[i]; row < u.firstRow[i] || row >= u.firstRow[i+1] {
			queries.Exclude[j] = sdk.NoRow
		}
	}
	return queries
}

func (u *union) Nearest(ctx context.Context, req sdk.NearestRequest) (best sdk.NearestResult, err error) {
	for i, o := range u.inputs {
		res, err := sdk.Nearest(ctx, o, sdk.NearestRequest{Queries: u.local(i, req.Queries), Eps: req.Eps})
		if err != nil {
			return best, err
		}
		if i == 0 {
			best, best.Lower, best.Upper = res, slices.Clone(res.Lower), slices.Clone(res.Upper)
			continue
		}
		for j, value := range res.Value {
			if best.Lower[j], best.Upper[j] = min(best.Lower[j], res.Lower[j]), min(best.Upper[j], res.Upper[j]); value >= best.Value[j] {
				continue
			}
			if best.Value[j], best.Rows[j] = value, res.Rows[j]; res.Rows[j] != sdk.NoRow {
				best.Rows[j] += u.firstRow[i]
			}
			copy(best.Points.At(j), res.Points.At(j))
		}
	}
	return best, nil
}

func (u *union) Count(ctx context.Context, req sdk.CountRequest) (sdk.Bounds, error) {
	n := req.Queries.Len()
	sum := sdk.Bounds{Value: make([]float64, n), Lower: make([]float64, n), Upper: make([]float64, n)}
	for i, o := range u.inputs {
		count := sdk.Count
		if !sdk.CapabilitiesOf(o).Has(sdk.CanCount) {
			count = countByRanks
		}
		b, err := count(ctx, o, sdk.CountRequest{Queries: u.local(i, req.Queries), Radius: req.Radius, Eps: u.inputEps})
		if err != nil {
			return sum, err
		}
		for j := range n {
			sum.Value[j], sum.Lower[j], sum.Upper[j] = sum.Value[j]+b.Value[j], sum.Lower[j]+b.Lower[j], sum.Upper[j]+b.Upper[j]
		}
	}
	return sum, nil
}
