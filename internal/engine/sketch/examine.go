package sketch

import (
	"context"
	"fmt"

	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/sdk"
)

// nearZero is the answer, in radii of its cell, under which the cell may hold a
// place where the answer is 0, and so may never be proved by value.
const nearZero = 4

// suspect is a cell whose answer is small beside its size.
type suspect struct {
	part *part
	box  metric.Box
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
			if near, _ := b.metric.Range(box, b.Centre, 0); near >= b.Far {
				parts[i].state = unreached
				continue
			}
		}
		asked, radii, centres.Coords = append(asked, i), append(radii, b.metric.Radius(box)), box.AppendCentre(centres.Coords)
	}
	res, err := b.kth(ctx, centres, b.Witness)
	if err != nil {
		return nil, nil, err
	}
	slacks := make([]float64, len(asked))
	for j := range asked {
		slacks[j] = float64(radii[j]*(1+rounding)) + float64(res.Upper[j]*rounding) + b.blur
	}
	lowers, uppers, err := b.around(sdk.WithReporter(ctx, nil), centres, res.Bounds, slacks)
	if err != nil {
		return nil, nil, err
	}
	var suspects []suspect
	for j, i := range asked {
		if lower, upper, slack := lowers[j], uppers[j], slacks[j]; upper <= b.ratio*lower {
			parts[i] = b.byRange(lower, upper, func() int32 { return b.keep(res.Witnesses, j) })
			b.proved++
		} else if box := b.box(boxes, i); res.Lower[j] <= nearZero*slack || b.metric.Widest(box) < 0 {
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

// around bounds the answer within a radius of each centre, given the k-th distances there.
func (b *builder) around(ctx context.Context, centres sdk.Points, kth sdk.Bounds, radii []float64) (lowers, uppers []float64, err error) {
	if b.Profile != nil {
		return b.Profile.Around(ctx, centres, radii, (b.ratio-1)/3)
	}
	lowers, uppers = make([]float64, len(radii)), make([]float64, len(radii))
	for i, radius := range radii {
		lowers[i], uppers[i] = kth.Lower[i]-radius, kth.Upper[i]+radius
	}
	return lowers, uppers, nil
}

func (b *builder) centresOf(suspects []suspect) sdk.Points {
	centres := sdk.Points{Dim: b.Dim}
	for _, s := range suspects {
		centres.Coords = s.box.AppendCentre(centres.Coords)
	}
	return centres
}

func (b *builder) count(ctx context.Context, points sdk.Points, radii sdk.Values) (sdk.Bounds, error) {
	return sdk.Count(ctx, b.source.oracle, sdk.CountRequest{Queries: sdk.Queries{Points: points}, Radius: radii, Eps: b.in.MinEps})
}

// investigate tries sites and lists, as far as the oracle allows.
func (b *builder) investigate(ctx context.Context, suspects []suspect) error {
	res, err := b.kth(ctx, b.centresOf(suspects), true)
	if err != nil {
		return err
	}
	witnesses, offered := res.Witnesses, sdk.CapabilitiesOf(b.source.oracle)
	// own holds the k-th distance at each witness, if sites can be tried.
	var own []float64
	if witnesses.Points.Len() > 0 && offered.Has(sdk.CanCount) {
		if res, err = b.kth(ctx, witnesses.Points, false); err != nil {
			return err
		}
		own = res.Upper
	}
	if own != nil && !b.Balls && b.source.flaw == nil {
		err = b.trySites(ctx, b.tightSites(suspects, witnesses, own), witnesses)
	}
	listable := offered.Has(sdk.CanCount | sdk.CanWithin)
	if err == nil && listable && b.source.flaw == nil {
		err = b.tryLists(ctx, suspects, witnesses)
	}
	if err == nil && listable && own != nil && b.source.flaw == nil {
		err = b.trySites(ctx, b.wideSites(suspects, witnesses, own), witnesses)
	}
	if err != nil || listable && b.source.flaw == nil {
		return err
	}
	return b.refuseZeros(suspects, witnesses, own)
}

// refuseZeros fails where the k-th distance falls to 0 and there are no lists, as halving would never end.
func (b *builder) refuseZeros(suspects []suspect, witnesses sdk.Items, own []float64) error {
	for i, s := range suspects {
		place, atZero := s.box.AppendCentre(nil), own != nil && own[i] == 0
		b.source.reachesZero = b.source.reachesZero || atZero
		switch {
		case b.source.flaw != nil && atZero:
			place = witnesses.Points.At(i)
		case s.part.state != unproved:
			continue
		case s.upper > 0 && s.radius >= max(b.Radius*0x1p-40, b.metric.AbsoluteError()*0x1p8) && b.metric.Widest(s.box) >= 0:
			continue
		}
		if b.source.flaw != nil {
			return b.source.notPointsOrBalls(b.kind, fmt.Sprintf("near %v, where the k-th distance falls to 0", place))
		}
		return sdk.Errorf(sdk.ErrUnsupported, "%s cannot prove its cells near %v, where the k-th distance falls to 0: that needs count and within, but %s offers %v",
			b.kind, place, b.source.name(), sdk.CapabilitiesOf(b.source.oracle))
	}
	return nil
}
