package sketch

import (
	"context"

	"github.com/geohost/geohost/sdk"
)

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
