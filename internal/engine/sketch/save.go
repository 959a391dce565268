package sketch

import (
	"context"
	"io"
	"strconv"

	"github.com/geohost/geohost/internal/engine/saved"
	"github.com/geohost/geohost/internal/metric"
)

// Save writes the bytes that its kind loads.
func (s *Sketch) Save(_ context.Context, to io.Writer) error {
	w := &saved.Writer{To: to}
	saved.PutJSON(w, s.description)
	saved.Put(w, s.nodes)
	for _, references := range [][]int32{s.records, s.references, s.lists} {
		saved.Put(w, references)
	}
	for _, numbers := range [][]float64{s.numbers, s.items.Points.Coords, s.items.Radii, s.items.Weights, s.pooled} {
		saved.Put(w, numbers)
	}
	saved.Put(w, s.items.Rows)
	return w.Err
}

// Load checks what Save wrote, and uses it in place.
func Load(kind string, r *saved.Reader) (*Sketch, error) {
	s := new(Sketch)
	saved.TakeJSON(r, &s.description)
	s.nodes = saved.Take[node](r)
	for _, references := range []*[]int32{&s.records, &s.references, &s.lists} {
		*references = saved.Take[int32](r)
	}
	for _, numbers := range []*[]float64{&s.numbers, &s.items.Points.Coords, &s.items.Radii, &s.items.Weights, &s.pooled} {
		*numbers = saved.Take[float64](r)
	}
	s.items.Rows = saved.Take[int64](r)
	s.items.Points.Dim = s.Dim
	if r.Err != nil {
		return nil, r.Err
	}
	if err := s.describe(kind); err != nil {
		return nil, err
	}
	if !s.valid() {
		return nil, saved.Damaged("its cells make no sense")
	}
	return s, nil
}

// bytes returns the size of the arrays. An item has its coordinates, a row, a radius and two weights.
func (s *Sketch) bytes() int {
	return 4*(len(s.nodes)+len(s.records)+len(s.references)+len(s.lists)) + 8*(len(s.numbers)+(s.Dim+4)*len(s.pooled))
}

// describe sets the info and the metric from the description and the finished arrays.
func (s *Sketch) describe(kind string) (err error) {
	s.info, err = s.Set.Info(kind)
	if err != nil {
		return err
	}
	s.metric, err = metric.Of(s.info.Metric, s.Dim)
	s.info.Ranks, s.info.MinEps = s.Ranks, s.Eps
	s.info.Details = map[string]string{
		"cells": strconv.Itoa((len(s.nodes) + 1) / 2), "bytes": strconv.Itoa(s.bytes()), "witness": strconv.FormatBool(s.Witness),
	}
	return err
}
