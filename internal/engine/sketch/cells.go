package sketch

import (
	"cmp"
	"context"
	"slices"

	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/sdk"
)

// Cells streams the leaves' boxes, with bounds that hold throughout each.
func (s *Sketch) Cells(ctx context.Context, emit func(sdk.CellBatch) error) error {
	batch := sdk.CellBatch{Min: sdk.Points{Dim: s.Dim}, Max: sdk.Points{Dim: s.Dim}}
	nodes, boxes := []node{s.nodes[len(s.nodes)-1]}, slices.Clone([]float64(s.Box))
	var box metric.Box
	var scratch []entry
	for len(nodes) > 0 {
		here, last := nodes[len(nodes)-1], len(boxes)-2*s.Dim
		nodes, box, boxes = nodes[:len(nodes)-1], append(box[:0], boxes[last:]...), boxes[:last]
		if here&leafBit == 0 {
			nodes, boxes = append(nodes, s.nodes[here>>axisBits:][:2]...), box.AppendHalves(boxes, int(here%maxDim))
			continue
		}
		batch.Min.Coords, batch.Max.Coords = append(batch.Min.Coords, box[:s.Dim]...), append(batch.Max.Coords, box[s.Dim:]...)
		for rank := range s.Ranks {
			lower, upper := s.throughout(box, here, rank, &scratch)
			batch.Lower, batch.Upper = append(batch.Lower, lower), append(batch.Upper, upper)
		}
		if batch.Min.Len() == 4096 || len(nodes) == 0 {
			if err := cmp.Or(ctx.Err(), emit(batch)); err != nil {
				return err
			}
			batch.Min.Coords, batch.Max.Coords, batch.Lower, batch.Upper = batch.Min.Coords[:0], batch.Max.Coords[:0], batch.Lower[:0], batch.Upper[:0]
		}
	}
	return nil
}

// throughout bounds the answer in a leaf's box.
func (s *Sketch) throughout(box metric.Box, leaf node, rank int, scratch *[]entry) (lower, upper float64) {
	a, inside := s.answer(box.AppendCentre(nil), leaf, rank, scratch), true
	if s.Centre != nil {
		_, far := s.metric.Range(box, s.Centre, 0)
		inside = far < s.Far
	}
	if inside && s.references[2*s.rule(leaf, rank)+1] == byValue {
		return a.lower, a.upper
	}
	if s.Profile != nil {
		// No distance is more than the far side of the set.
		_, far := s.metric.Range(slices.Concat(s.Min, s.Max), box.AppendCentre(nil), 0)
		return s.Profile.Uniform(0), s.Profile.Uniform(far + s.metric.Radius(box))
	}
	return max(a.lower-s.metric.Radius(box), 0), a.upper + s.metric.Radius(box)
}
