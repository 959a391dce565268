package sketch

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/sdk"
)

const (
	// shortList is the length at which a list is cheaper than more cells.
	shortList = 12
	// longList is the longest that is fetched freely, or kept where halving does not shorten it.
	longList = 256
	// patience is how many halvings a list gets to lose a quarter of its length.
	patience = 6
)

// candidate is an item that may be k-th somewhere in a cell.
type candidate struct {
	row                    int64
	centre                 []float64
	radius, weight, pooled float64
}

// pool keeps one of each set of identical items, the lowest row, with the weight of all.
func pool(items []candidate) (distinct []candidate) {
	order := func(a, b candidate) int {
		return cmp.Or(slices.Compare(a.centre, b.centre), cmp.Compare(a.radius, b.radius))
	}
	slices.SortFunc(items, func(a, b candidate) int { return cmp.Or(order(a, b), cmp.Compare(a.row, b.row)) })
	var weight kernel.Sum
	for i, item := range items {
		if i == 0 || order(item, items[i-1]) != 0 {
			distinct, weight = append(distinct, item), kernel.Sum{}
		}
		weight.Add(item.weight)
		distinct[len(distinct)-1].pooled = weight.Value()
	}
	return distinct
}

// stall counts the halvings since a list was last a quarter shorter than length.
type stall struct{ length, halvings int }

// tryLists fetches the items that matter to a cell, where they are few or no smaller cell would have fewer.
func (b *builder) tryLists(ctx context.Context, suspects []suspect, witnesses sdk.Items) error {
	reach := make(sdk.Values, len(suspects))
	for i, s := range suspects {
		reach[i] = s.upper + float64(2*s.radius)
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
		few := counts.Upper[i] <= float64(longList*average)+float64(2*piles[i])
		if s.part.state == unproved && (few || valueOr(witnesses.Radii, i, 0) >= s.radius || b.metric.Widest(s.box) < 0) {
			listed, radii = append(listed, s), append(radii, reach[i])
		}
	}
	if listed == nil {
		return nil
	}
	if err := b.source.audit(ctx); err != nil || b.source.flaw != nil {
		return err
	}
	b.usedGeometry = true
	var need kernel.Sum
	need.Add(sdk.Threshold(b.k))
	var found []candidate
	current := int64(0)
	finish := func() (err error) {
		if len(found) == 0 {
			return fmt.Errorf("%s lists nothing within its own k-th distance", b.source.name())
		}
		*listed[current].part, err = b.refine(ctx, listed[current].box, pool(found), need, stall{length: len(found)})
		found, current = nil, current+1
		return err
	}
	req := sdk.WithinRequest{Queries: sdk.Queries{Points: b.centresOf(listed)}, Radius: radii, Geometry: true}
	err = sdk.Within(ctx, b.source.oracle, req, func(l sdk.Listing) error {
		coords := slices.Clone(l.Items.Points.Coords)
		for i, query := range l.Query {
			for current < query {
				if err := finish(); err != nil {
					return err
				}
			}
			b.source.inspect(req.Queries.Points.At(int(query)), l.Items, i, l.Distances[i], l.Distances[i])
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

// refine proves a cell from its candidates, without the oracle. need is the weight that they must
// reach. It is a compensated sum, as light weights are taken from it before heavy ones leave a small rest.
func (b *builder) refine(ctx context.Context, box metric.Box, items []candidate, need kernel.Sum, since stall) (part, error) {
	if b.exhausted() || ctx.Err() != nil {
		return part{}, cmp.Or(ctx.Err(), b.overBudget())
	}
	ranges := make([]entry, 4*len(items))
	near, far, sorted := ranges[:len(items)], ranges[len(items):2*len(items)], ranges[2*len(items):2*len(items)]
	for i, item := range items {
		least, most := b.metric.Range(box, item.centre, item.radius)
		near[i], far[i] = entry{least, item.pooled, int32(i)}, entry{most, item.pooled, int32(i)}
	}
	lower, least := b.measure(append(sorted, near...), need.Value())
	upper, most := b.measure(append(sorted, far...), need.Value())
	witness := -1
	for i := range items {
		if near[i].distance >= lower && far[i].distance <= upper {
			witness = i
		}
	}
	if upper <= b.ratio*lower && (witness >= 0 || !b.Witness) {
		b.proved++
		return b.byRange(lower, upper, func() int32 { return b.keepCandidate(items[witness]) }), nil
	}
	var kept []candidate
	largest := 0.0
	for i, item := range items {
		// A profile needs the distances of nearer items too, unless they are 0.
		if far[i].distance < least.distance && (b.Profile == nil || far[i].distance == 0) {
			need.Add(-item.pooled)
		} else if near[i].distance <= most.distance {
			kept, largest = append(kept, item), max(largest, item.radius)
		}
	}
	if since.halvings++; 4*len(kept) <= 3*since.length {
		since = stall{length: len(kept)}
	}
	// Balls that touch or share an edge, or many dimensions, keep a list long however small the cell.
	stuck := (since.halvings > patience || b.Dim > 4) && (len(kept) <= longList || largest >= b.metric.Radius(box))
	axis := b.metric.Widest(box)
	if len(kept) <= shortList || stuck || axis < 0 {
		first := len(b.lists)
		for _, item := range kept {
			b.lists = append(b.lists, b.keepCandidate(item))
		}
		b.proved += int64(1 + len(kept)/shortList)
		return b.leaf(rule{max(need.Value(), 0), int32(first), int32(len(kept))}), nil
	}
	halves := box.AppendHalves(nil, axis)
	if b.sampler != nil && b.proved > beam {
		// An estimate follows one half, and counts it for both.
		before := b.proved
		half, err := b.refine(ctx, b.box(halves, b.sampler.IntN(2)), kept, need, since)
		b.proved += min(b.proved-before, 1<<50)
		return half, err
	}
	low, err := b.refine(ctx, b.box(halves, 0), kept, need, since)
	if err != nil {
		return part{}, err
	}
	high, err := b.refine(ctx, b.box(halves, 1), kept, need, since)
	return b.join(low, high, axis), err
}

func (b *builder) keepCandidate(c candidate) int32 {
	one := sdk.Items{Rows: []int64{c.row}, Points: sdk.Points{Dim: b.Dim, Coords: c.centre}, Radii: []float64{c.radius}, Weights: []float64{c.weight}}
	item := b.keep(one, 0)
	b.pooled[item] = c.pooled
	return item
}
