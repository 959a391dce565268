package sketch

import (
	"context"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/geohost/geohost/internal/engine/saved"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/sdk"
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
	if s.items.Rows, s.items.Points.Dim = saved.Take[int64](r), s.Dim; r.Err != nil {
		return nil, r.Err
	}
	if err := s.describe(kind); err != nil {
		return nil, err
	}
	if !s.soundItems() || !s.soundRules() || !s.soundNodes() {
		return nil, saved.Damaged("its cells make no sense")
	}
	return s, nil
}

func (s *Sketch) bytes() int {
	return 4*(len(s.nodes)+len(s.records)+len(s.references)+len(s.lists)) + 8*(len(s.numbers)+(s.Dim+4)*len(s.pooled))
}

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

// sizes reports whether all values are from 0 to far beyond any distance.
func sizes(values ...float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return !(x >= 0 && x <= 1e305) })
}

func (s *Sketch) soundItems() bool {
	n := len(s.items.Rows)
	items := sdk.Dataset{Items: sdk.Items{Points: s.items.Points, Radii: s.items.Radii, Weights: s.items.Weights}, Metric: s.info.Metric}
	box := len(s.Box) == 2*s.Dim && !slices.ContainsFunc(slices.Concat(s.Box, s.Centre), func(x float64) bool { return math.Abs(x) > 2*sdk.MaxCoordinate })
	if domain := s.metric.Domain(); box && domain != nil {
		box = s.Centre == nil && slices.Equal(s.Box, domain)
	}
	return box && s.Dim <= maxDim && (s.Centre == nil || len(s.Centre) == s.Dim) && s.Eps > 0 && s.Eps <= maxEps && sizes(s.Radius, s.Far) &&
		len(s.Ranks) > 0 && sizes(s.Ranks...) && slices.Min(s.Ranks) > 0 && sizes(s.pooled...) &&
		len(s.pooled) == n && len(s.items.Radii) == n && len(s.items.Weights) == n && len(s.items.Points.Coords) == n*s.Dim &&
		(n > 0 && items.Check() == nil && slices.Min(s.items.Rows) >= sdk.NoRow || n == 0 && !s.Witness)
}

func (s *Sketch) soundRules() bool {
	noSuchItem := func(item int32) bool { return item < 0 || int(item) >= len(s.pooled) }
	if len(s.references) != 2*len(s.numbers) || !sizes(s.numbers...) || slices.ContainsFunc(s.lists, noSuchItem) {
		return false
	}
	for rule := range s.numbers {
		first, count := s.references[2*rule], s.references[2*rule+1]
		if count < bySite || count > 0 && (first < 0 || int64(first)+int64(count) > int64(len(s.lists))) ||
			(count == bySite || count == byValue && s.Witness) && noSuchItem(first) {
			return false
		}
	}
	return !slices.ContainsFunc(s.records, func(rule int32) bool { return rule < 0 || int(rule) >= len(s.numbers) })
}

// soundNodes checks for a tree: each pair of halves precedes its one parent.
func (s *Sketch) soundNodes() bool {
	records, used := len(s.records)/len(s.Ranks), make([]bool, len(s.nodes)/2)
	if s.records == nil {
		records = len(s.numbers)
	}
	for i, here := range s.nodes {
		halves := int(here >> axisBits)
		switch {
		case here&leafBit != 0:
			if int(here&^leafBit) >= records {
				return false
			}
		case int(here%maxDim) >= s.Dim || halves%2 != 0 || halves+1 >= i || used[halves/2]:
			return false
		default:
			used[halves/2] = true
		}
	}
	return len(s.nodes)%2 == 1
}
