package tree

import (
	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/metric"
)

// sumRounding covers the difference between two ways to sum the same weights,
// each within 3e-14 (see kernel.SumRun), with an excluded weight as large again.
const sumRounding = 2e-13

// narrow finds the answer with no guess, as in "Down the Rabbit Hole", section 6:
// each level's boxes prove a band, and only those in it are opened. It stops as
// soon as the band's ratio is within 1+eps, after work that does not grow with k.
func (s *Searcher) narrow(g *goal, eps float64) ranked {
	for s.beginSift(0, maxKey, g.need); s.level >= 0; {
		s.tighten(g.need)
		children, below, anyFlat := s.open()
		if eps > 0 && s.within(s.probe.Lo, s.probe.Hi, eps) {
			if r, ok := s.settle(children, eps); ok {
				return r
			}
		}
		s.descend(children, below, anyFlat)
	}
	s.collect()
	s.fillPool()
	return s.pick(max(g.need-s.below.Value(), g.need*sumRounding))
}

// within reports whether two keys' distances are within a ratio of 1+eps.
func (s *Searcher) within(lo, hi, eps float64) bool {
	return s.distance(hi)*(1+metric.KeyRounding) <= (1+eps)*s.distance(lo)
}

// settle looks in the open children for a witness that keeps the band within 1+eps.
func (s *Searcher) settle(children []int32, eps float64) (ranked, bool) {
	for _, id := range children {
		witness := int32(int(id) * capacity(s.level))
		key := s.key(witness)
		lo, hi := min(s.probe.Lo, key), max(s.probe.Hi, key)
		if witness != s.excluded && s.mass.Of(witness) > 0 && s.within(lo, hi, eps) {
			return ranked{key, lo, hi, key, witness}, true
		}
	}
	return ranked{}, false
}

// tighten shrinks the band by what the open nodes' children prove. Were all their
// items at their boxes' near keys, the answer would be at its lowest, and at their
// far keys its highest. An answer that was in the band stays in it.
func (s *Searcher) tighten(need float64) {
	boxes := len(s.nodes) * fanOut
	room := boxes + len(s.flats)
	near, far, weights := kernel.Scratch(&s.near, room), kernel.Scratch(&s.far, room), kernel.Scratch(&s.weighed, room)
	s.unit.BoxKeys(&s.probe, &s.mass.levels[s.level], s.nodes, near, far)
	for i, node := range s.nodes {
		copy(weights[i*fanOut:], s.mass.parts(child{s.level + 1, node}))
	}
	for i, flat := range s.flats {
		near[boxes+i], far[boxes+i], weights[boxes+i] = flat.key, flat.key, flat.weight
	}
	var total kernel.Sum
	n := 0
	for i, weight := range weights {
		if weight > 0 {
			near[n], far[n], weights[n] = near[i], far[i], weight
			total.Add(weight)
			n++
		}
	}
	// What is in no box yet but may be nearer, and what is in one but left out.
	var unplaced, leftOut float64
	if s.detour {
		unplaced = s.mass.beside(s.excluded, s.level+1)
	} else if s.excluded != None {
		leftOut = s.mass.Of(s.excluded)
	}
	reached := func(keys []float64, need float64) float64 {
		lo, hi := s.unit.Extent(keys)
		key, _ := s.selector.Select(&kernel.Pool{Keys: keys, Weights: weights[:n], Total: total.Value(), Lo: lo, Hi: hi}, need)
		return min(max(key, s.probe.Lo), s.probe.Hi)
	}
	margin, rest := float64(need*sumRounding), need-s.below.Value()
	if most := rest + leftOut + margin; most > 0 && most <= total.Value() {
		s.probe.Hi = reached(far[:n], most)
	}
	if least := rest - unplaced - margin; least > 0 && n > 0 {
		s.probe.Lo = reached(near[:n], least)
	}
}
