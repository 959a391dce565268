package sketch

import (
	"context"

	"github.com/geohost/geohost/internal/space"
	"github.com/geohost/geohost/sdk"
)

// nearZero is the answer, in radii of its cell, under which the cell may hold a
// place where the answer is 0, and so may never be proved by value.
const nearZero = 4

// suspect is a cell whose answer is small beside its size.
type suspect struct {
	part *part
	box  space.Box
	// radius is the cell's, and upper bounds the answer at its centre.
	radius, upper float64
}

// examine tries to prove each cell as it is. For those that fail, coarseness is the cell's radius over its answer.
func (b *builder) examine(ctx context.Context, boxes []float64) (parts []part, coarseness []float64, err error) {
	n := len(boxes) / (2 * b.Dim)
	parts, coarseness = make([]part, n), make([]float64, n)
	var asked []int
	var radii []float64
	centres := sdk.Points{Dim: b.Dim}
	for i := range n {
		box := b.box(boxes, i)
		if b.Centre != nil {
			if near, _ := b.space.Range(box, b.Centre, 0); near >= b.Far {
				parts[i].state = unreached
				continue
			}
		}
		asked, radii, centres.Coords = append(asked, i), append(radii, b.space.Radius(box)), box.AppendCentre(centres.Coords)
	}
	res, err := b.kth(ctx, centres, b.Witness)
	if err != nil {
		return nil, nil, err
	}
	slacks, lowers, uppers := make([]float64, len(asked)), make([]float64, len(asked)), make([]float64, len(asked))
	for j := range asked {
		slacks[j] = radii[j]*(1+rounding) + res.Upper[j]*rounding + b.blur
		lowers[j], uppers[j] = res.Lower[j]-slacks[j], res.Upper[j]+slacks[j]
	}
	if b.Profile != nil {
		if lowers, uppers, err = b.Profile.Around(sdk.WithReporter(ctx, nil), centres, slacks, (b.ratio-1)/3); err != nil {
			return nil, nil, err
		}
	}
	var suspects []suspect
	for j, i := range asked {
		if lower, upper, slack := lowers[j], uppers[j], slacks[j]; upper <= b.ratio*lower {
			parts[i] = b.byRange(lower, upper, func() int32 { return b.keep(res.Witnesses, j) })
			b.proved++
		} else if box := b.box(boxes, i); res.Lower[j] <= nearZero*slack || b.space.Widest(box) < 0 {
			suspects = append(suspects, suspect{&parts[i], box, slack, res.Upper[j]})
		}
		coarseness[i] = radii[j] / (res.Upper[j] + radii[j] + b.blur)
	}
	if len(suspects) > 0 {
		err = b.investigate(sdk.WithReporter(ctx, nil), suspects)
	}
	if err == nil && b.exhausted() {
		err = b.overBudget()
	}
	return parts, coarseness, err
}

func (b *builder) centresOf(suspects []suspect) sdk.Points {
	centres := sdk.Points{Dim: b.Dim}
	for _, s := range suspects {
		centres.Coords = s.box.AppendCentre(centres.Coords)
	}
	return centres
}

func (b *builder) count(ctx context.Context, points sdk.Points, radii sdk.Values) (sdk.Bounds, error) {
	return sdk.Count(ctx, b.source, sdk.CountRequest{Queries: sdk.Queries{Points: points}, Radius: radii, Eps: b.in.MinEps})
}

// investigate tries sites and lists, as far as the oracle allows.
func (b *builder) investigate(ctx context.Context, suspects []suspect) error {
	res, err := b.kth(ctx, b.centresOf(suspects), true)
	if err != nil {
		return err
	}
	offered, witnessed := sdk.CapabilitiesOf(b.source), res.Witnesses.Points.Len() > 0
	if witnessed && !b.Balls && offered.Has(sdk.CanCount) {
		if err := b.trySites(ctx, suspects, res.Witnesses); err != nil {
			return err
		}
	}
	if offered.Has(sdk.CanCount | sdk.CanWithin) {
		return b.tryLists(ctx, suspects, res.Witnesses)
	}
	for _, s := range suspects {
		if s.part.state == unproved && (s.upper == 0 || s.radius < max(b.Radius, b.space.Sphere)*0x1p-40 || b.space.Widest(s.box) < 0) {
			return sdk.Errorf(sdk.ErrUnsupported, "%s cannot prove its cells near %v, where the k-th distance falls to 0: that needs count and within, but %s offers %v",
				b.kind, s.box.AppendCentre(nil), b.in.Kind, offered)
		}
	}
	return nil
}
