package tree

import (
	"math"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/stablemath"
)

// outcome tells where the answer lies, as seen from a band.
type outcome int

const (
	hit outcome = iota
	isLower
	isHigher
	crowded
)

// tryBand looks for the answer between two square roots of keys. Where the band
// opens too much it is tightened, or else given up.
func (s *Searcher) tryBand(t *Trail, lo, hi, eps float64) (ranked, outcome) {
	g := &t.goal
	if lo < 0 {
		lo = 0
	}
	if !(hi < maxReach) {
		lo, hi = min(lo, maxReach), maxReach
	}
	if t.warm {
		t.camp.cover(s, hi, t.stride)
	}
	s.beginSift(lo*lo*(1-metric.KeyRounding), tieLimit(hi*hi), g.need)
	if t.warm && !s.detour {
		s.level, s.nodes = t.camp.level, t.camp.nodes[:t.camp.count]
	}
	for s.level >= 0 {
		children, below, anyFlat := s.open()
		if len(children) > g.crowd[s.level] {
			if g.small {
				return ranked{}, crowded
			}
			s.tighten(g.need)
			children, below, anyFlat = s.open()
		}
		s.descend(children, below, anyFlat)
	}
	if eps > 0 && len(s.flats) == 0 && s.within(s.probe.Lo, s.probe.Hi, eps) {
		return s.confirm(t)
	}
	return s.resolve(g.need)
}

// confirm ends a sift whose band is narrow enough to be the answer, if it holds it.
func (s *Searcher) confirm(t *Trail) (ranked, outcome) {
	need, before := t.goal.need, s.below
	below, atMost := s.tally()
	if below >= need {
		return ranked{}, isLower
	}
	if atMost < need {
		s.below.Add(atMost - below)
		return ranked{}, isHigher
	}
	if key, witness := s.anyWitness(t); witness != None {
		lo, hi := s.probe.Lo, s.probe.Hi
		return ranked{key, lo, hi, lo + float64((hi-lo)*((need-below)/(atMost-below))), witness}, hit
	}
	s.below = before
	return s.resolve(need)
}

// anyWitness looks for a witness in the band, first where the last one was.
func (s *Searcher) anyWitness(t *Trail) (key float64, witness int32) {
	keys, positions := kernel.Scratch(&s.keys, 2*leafSize), kernel.Scratch(&s.positions, 2*leafSize)
	for i := range len(s.nodes) {
		// The first open leaves are at a corner of the shell, and often barely meet it.
		leaves := [2]int32{holder(0, t.last.witness), s.nodes[(i+len(s.nodes)/2)%len(s.nodes)]}
		n, _ := s.unit.FilterLeaves(&s.probe, &s.mass.leaves, leaves[min(i, 1):], keys, positions)
		for j, position := range positions[:n] {
			if position != s.excluded && s.mass.Of(position) > 0 {
				return keys[j], position
			}
		}
	}
	return 0, None
}

// resolve ends a sift by selecting the answer from the band, if it holds it.
func (s *Searcher) resolve(need float64) (ranked, outcome) {
	s.collect()
	below := s.below.Value()
	if below >= need {
		return ranked{}, isLower
	}
	if s.fillPool(); below+s.pool.Total < need {
		s.below.Add(s.pool.Total)
		return ranked{}, isHigher
	}
	return s.pick(need - below), hit
}

// correct follows a missed band with better ones. The answer's reach is probably from floor to ceiling.
func (s *Searcher) correct(t *Trail, eps float64, missed outcome, floor, ceiling float64) ranked {
	g := &t.goal
	for range maxCorrections {
		// A miss leaves in below the weight inside the edge that was missed.
		edge, weight := math.Sqrt(s.probe.Hi), s.below.Value()
		if missed == isLower {
			edge = math.Sqrt(s.probe.Lo)
			ceiling = edge
		} else {
			floor = edge
		}
		if weight <= 0 || floor > ceiling {
			break
		}
		// Were the set even, weight would grow as reach^dim. Allow for a dimension fewer, and for chance.
		growth := stablemath.Log(g.need/weight) / float64(s.metric.Dim)
		doubt := float64(0.6*math.Abs(growth)) + 2*math.Sqrt((math.Abs(growth)+1/g.items)/g.items)
		lo := min(max(edge*stablemath.Exp(growth-doubt), floor), ceiling)
		hi := max(min(edge*stablemath.Exp(growth+doubt), ceiling), lo)
		var r ranked
		if r, missed = s.tryBand(t, lo, hi, eps); missed == hit {
			return r
		}
	}
	return s.narrow(g, 0)
}
