package laws

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"

	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/sdk"
)

// Around draws queries in and about an oracle's box.
func Around(r *rand.Rand, in sdk.Info, n int) sdk.Points {
	points := sdk.Points{Dim: in.Dim}
	for i := range n * in.Dim {
		axis, spread := i%in.Dim, []float64{1, 1, 3, 100}[i/in.Dim%4]
		if scan.OnSphere(in.Metric) {
			spread = 1
		}
		middle := float64((in.Min[axis] + in.Max[axis]) / 2)
		share := (float64(r.Float64()) - 0.5) * spread
		points.Coords = append(points.Coords, middle+float64(share*(in.Max[axis]-in.Min[axis])))
	}
	return points
}

// Consistent checks what needs no data: that answers repeat, keep their ratio, and do not contradict each other.
func Consistent(ctx context.Context, o sdk.Oracle, points sdk.Points) error {
	in, offered, queries := o.Info(), sdk.CapabilitiesOf(o), sdk.Queries{Points: points}
	j := Judge{Oracle: o, Set: scan.Set{Dataset: sdk.Dataset{Metric: in.Metric}}}
	if offered.Has(sdk.CanField) {
		b, err := sdk.Field(ctx, o, sdk.FieldRequest{Queries: queries})
		for i := 0; err == nil && i < len(b.Value); i++ {
			err = j.holds(b, i, b.Value[i], 0, in.MinEps)
		}
		if err != nil {
			return fmt.Errorf("field: %w", err)
		}
	}
	if offered.Has(sdk.CanCells) {
		err := sdk.StreamCells(ctx, o, func(cells sdk.CellBatch) error {
			for i, lower := range cells.Lower {
				if !(lower <= cells.Upper[i]) {
					return fmt.Errorf("a cell's bounds, %v to %v, are crossed", lower, cells.Upper[i])
				}
			}
			return nil
		})
		if err != nil {
			return fmt.Errorf("cells: %w", err)
		}
	}
	if offered.Has(sdk.CanNearest) {
		if err := j.consistentNearest(ctx, sdk.NearestRequest{Queries: queries, Eps: in.MinEps}); err != nil {
			return fmt.Errorf("nearest: %w", err)
		}
	}
	return nil
}

// consistentNearest holds each answer against the points that the others found.
func (j Judge) consistentNearest(ctx context.Context, req sdk.NearestRequest) error {
	res, err := sdk.Nearest(ctx, j.Oracle, req)
	if err != nil {
		return err
	}
	if err := sized(res.Bounds, req.Queries.Len()); err != nil {
		return err
	}
	if again, err := sdk.Nearest(ctx, j.Oracle, req); err != nil || !reflect.DeepEqual(res, again) {
		return fmt.Errorf("the same request gave other answers: %v", err)
	}
	in := j.Oracle.Info()
	// A computed point is only as exact as the set's coordinates.
	pointSlack := j.slack(max(-slices.Min(in.Min), slices.Max(in.Max), 0) * math.Sqrt(float64(in.Dim)))
	for i := range req.Queries.Len() {
		query := req.Queries.Points.At(i)
		own := scan.Between(in.Metric, query, res.Points.At(i))
		if err := j.holds(res.Bounds, i, own, j.slack(own)+pointSlack, req.Eps); err != nil {
			return fmt.Errorf("query %v, answered with the point %v: %w", query, res.Points.At(i), err)
		}
		for other := range req.Queries.Len() {
			if d := scan.Between(in.Metric, query, res.Points.At(other)); d+j.slack(d)+pointSlack < res.Lower[i] {
				return fmt.Errorf("query %v is said to be %v from the set, but its point %v is at %v", query, res.Lower[i], res.Points.At(other), d)
			}
		}
		for axis, x := range res.Points.At(i) {
			if scan.Bounded(in.Metric, axis) && (x < in.Min[axis]-pointSlack || x > in.Max[axis]+pointSlack) {
				return fmt.Errorf("the point %v is outside the oracle's box", res.Points.At(i))
			}
		}
	}
	return nil
}
