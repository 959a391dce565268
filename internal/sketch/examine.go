package sketch

import (
	"context"
	"fmt"
	"slices"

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

// trySites proves a cell by the ball about its witness that holds weight k. Any
// item nearer to a query than that ball lies within twice the cell's reach of the
// witness, so it is enough that those outside the ball weigh less than k.
// A profile sees every nearer item, so there must be none.
func (b *builder) trySites(ctx context.Context, suspects []suspect, witnesses sdk.Items) error {
	own, err := b.kth(ctx, witnesses.Points, false)
	if err != nil {
		return err
	}
	var tried []int
	var radii sdk.Values
	sites := sdk.Points{Dim: b.Dim}
	for i, s := range suspects {
		near, far := b.space.Range(s.box, witnesses.Points.At(i), 0)
		if radius := own.Upper[i]; radius == 0 || b.Profile == nil && near+radius <= b.ratio*(near-radius) {
			tried, radii = append(tried, i), append(radii, radius, 2*far*(1+rounding)+b.blur)
			sites.Coords = append(append(sites.Coords, witnesses.Points.At(i)...), witnesses.Points.At(i)...)
		}
	}
	if tried == nil {
		return nil
	}
	counts, err := b.count(ctx, sites, radii)
	if err != nil {
		return err
	}
	for j, i := range tried {
		if inner, outer := counts.Lower[2*j], counts.Upper[2*j+1]; outer <= inner || b.Profile == nil && outer*(1+rounding)-inner < sdk.Threshold(b.k) {
			*suspects[i].part = b.leaf(rule{own.Upper[i], b.keep(witnesses, i), bySite})
			b.proved++
		}
	}
	return nil
}

// tryLists fetches the items that matter to a cell, where they are few or no smaller cell would have fewer.
func (b *builder) tryLists(ctx context.Context, suspects []suspect, witnesses sdk.Items) error {
	reach := make(sdk.Values, len(suspects))
	for i, s := range suspects {
		reach[i] = s.upper + 2*s.radius
	}
	counts, err := b.count(ctx, b.centresOf(suspects), reach)
	piles := make([]float64, len(suspects))
	if err == nil && b.Balls && witnesses.Points.Len() > 0 {
		var depths sdk.Bounds
		depths, err = b.count(ctx, witnesses.Points, sdk.Values{0})
		piles = depths.Upper
	}
	if err != nil {
		return err
	}
	average := 1.0
	if b.Size > 0 && b.Weight > 0 {
		average = b.Weight / float64(b.Size)
	}
	var listed []suspect
	var radii sdk.Values
	for i, s := range suspects {
		few := counts.Upper[i] <= longList*average+2*piles[i]
		if s.part.state == unproved && (few || valueOr(witnesses.Radii, i, 0) >= s.radius || b.space.Widest(s.box) < 0) {
			listed, radii = append(listed, s), append(radii, reach[i])
		}
	}
	if listed == nil {
		return nil
	}
	var found []candidate
	current := int64(0)
	finish := func() (err error) {
		if len(found) == 0 {
			return fmt.Errorf("%s lists nothing within its own k-th distance", b.in.Kind)
		}
		*listed[current].part, err = b.refine(ctx, listed[current].box, pool(found), sdk.Threshold(b.k), stall{length: len(found)})
		found, current = nil, current+1
		return err
	}
	req := sdk.WithinRequest{Queries: sdk.Queries{Points: b.centresOf(listed)}, Radius: radii, Geometry: true}
	err = sdk.Within(ctx, b.source, req, func(l sdk.Listing) error {
		coords := slices.Clone(l.Items.Points.Coords)
		for i, query := range l.Query {
			for current < query {
				if err := finish(); err != nil {
					return err
				}
			}
			if weight := valueOr(l.Items.Weights, i, 1); weight > 0 {
				found = append(found, candidate{l.Items.Rows[i], coords[i*b.Dim:][:b.Dim], valueOr(l.Items.Radii, i, 0), weight, weight})
			}
		}
		return nil
	})
	for err == nil && int(current) < len(listed) {
		err = finish()
	}
	return err
}
