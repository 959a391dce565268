package kernel

import (
	"math"
	"slices"

	"github.com/geohost/geohost/internal/bulk"
)

// SumRun is the most weights to sum in one call. A lane then adds 256 terms, so
// its error is at most 256 * 2^-53 < 3e-14: well inside the 1e-12 that ranks forgive.
const SumRun = 256 * Lanes

// Sum adds terms that are not negative with an error that does not grow with their number.
type Sum struct{ sum, lost float64 }

// Add adds x.
func (s *Sum) Add(x float64) {
	next := s.sum + x
	taken := next - s.sum
	s.lost += (s.sum - (next - taken)) + (x - taken)
	s.sum = next
}

// Value returns the sum.
func (s *Sum) Value() float64 { return s.sum + s.lost }

// Selector finds order statistics. It owns scratch space, so each goroutine needs its own.
type Selector struct {
	ISA ISA
	// Two pools take turns, so that a round that misses can be run again.
	kept    [2]Pool
	weights [2][]float64
	sample  []float64
}

// Pool is a multiset of finite keys, all from Lo to Hi.
type Pool struct {
	Keys []float64
	// Weights are positive, or nil where all are 1.
	Weights []float64
	Total   float64
	Lo, Hi  float64
}

// The ways to choose a round's band, from the fastest on smooth keys to the surest.
const (
	byInterpolation = iota
	bySampledRange
	bySampledMedian
)

// weightedFew is the same on every instruction set, as the rounds decide how weights are rounded.
const weightedFew = 12

// Select returns the smallest key at which the weight reaches need, or the
// largest key if it never does. Without weights it also counts the keys that are
// at most that one. The pool is not empty, and is left unchanged; need is
// positive, and whole without weights.
func (s *Selector) Select(pool *Pool, need float64) (key float64, atMost int) {
	few := s.ISA.MaxRanked()
	if pool.Weights != nil {
		few = weightedFew
	}
	passed := 0.0
	for round, way := 0, byInterpolation; len(pool.Keys) > few; round++ {
		turn := round & 1
		if pool.Lo == pool.Hi {
			return pool.Lo, int(passed) + len(pool.Keys)
		}
		lo, hi := s.band(pool, need, way)
		below := s.narrow(pool, lo, hi, turn)
		kept := &s.kept[turn]
		switch {
		case below >= need:
			below = s.narrow(pool, pool.Lo, math.Nextafter(lo, math.Inf(-1)), turn)
		case below+kept.Total < need:
			below = s.narrow(pool, math.Nextafter(hi, math.Inf(1)), pool.Hi, turn)
		}
		if len(kept.Keys) == 0 {
			return slices.Max(pool.Keys), int(passed) + len(pool.Keys)
		}
		// A first miss leaves the answer near an edge, where interpolation does well.
		if round == 0 || 2*len(kept.Keys) <= len(pool.Keys) {
			way = byInterpolation
		} else {
			way = min(way+1, bySampledMedian)
		}
		pool, need, passed = kept, need-below, passed+below
	}
	if pool.Weights == nil {
		key, atMost = s.ISA.Ranked(pool.Keys, min(int(need), len(pool.Keys))-1)
		return key, int(passed) + atMost
	}
	return pool.selectFew(need), 0
}

// band returns a range of keys that probably holds the answer and little else.
func (s *Selector) band(p *Pool, need float64, way int) (lo, hi float64) {
	share := min(max(need/p.Total, 0), 1)
	// The rank of a given quantile among n smooth keys deviates by at most sqrt(n)/2.
	spread := func(n int) float64 {
		return (float64(2.2*math.Sqrt(float64(share*(1-share))*float64(n))) + 2) / float64(n)
	}
	if way == byInterpolation {
		margin, width := spread(len(p.Keys)), p.Hi-p.Lo
		return min(p.Lo+float64(max(share-margin, 0)*width), p.Hi), min(p.Lo+float64((share+margin)*width), p.Hi)
	}
	// Fifteen keys are few enough for Ranked on every instruction set.
	sample := Scratch(&s.sample, 15)
	for i := range sample {
		sample[i] = p.Keys[(2*i+1)*len(p.Keys)/(2*len(sample))]
	}
	quantile := func(share float64) float64 {
		key, _ := s.ISA.Ranked(sample, min(max(int(share*float64(len(sample))), 0), len(sample)-1))
		return key
	}
	if way == bySampledMedian {
		return quantile(0.5), quantile(0.5)
	}
	margin := float64(0.4 * spread(len(sample)))
	return quantile(share - margin), quantile(share + margin)
}

// narrow sets kept[turn] to the part of p from lo to hi, and returns the weight below it.
func (s *Selector) narrow(p *Pool, lo, hi float64, turn int) float64 {
	kept := &s.kept[turn]
	kept.Lo, kept.Hi = lo, hi
	if p.Weights == nil && len(p.Keys) <= SumRun {
		keys := Scratch(&kept.Keys, len(p.Keys))
		n, below, total := s.ISA.Narrow(p.Keys, nil, lo, hi, keys, nil)
		kept.Keys, kept.Weights, kept.Total = keys[:n], nil, total
		return below
	}
	// Runs keep the sums accurate, and the room in proportion to what is kept.
	keys, weights, n := kept.Keys[:0], s.weights[turn][:0], 0
	var belowSum, keptSum Sum
	for from := 0; from < len(p.Keys); from += SumRun {
		to := min(from+SumRun, len(p.Keys))
		var given, room []float64
		if keys = slices.Grow(keys[:n], to-from+Slack); p.Weights != nil {
			weights = slices.Grow(weights[:n], to-from+Slack)
			given, room = p.Weights[from:to], weights[n:]
		}
		more, below, total := s.ISA.Narrow(p.Keys[from:to], given, lo, hi, keys[n:], room)
		n += more
		belowSum.Add(below)
		keptSum.Add(total)
	}
	kept.Keys, kept.Weights, kept.Total = keys[:n], nil, keptSum.Value()
	if p.Weights != nil {
		s.weights[turn], kept.Weights = weights, weights[:n]
	}
	return belowSum.Value()
}

func (p *Pool) selectFew(need float64) float64 {
	answer, largest := p.Hi, p.Lo
	for _, key := range p.Keys {
		reached := 0.0
		for i, other := range p.Keys {
			reached += when(other <= key, p.Weights[i])
		}
		if reached >= need && key < answer {
			answer = key
		}
		largest = max(largest, key)
	}
	return min(answer, largest)
}

// Scratch returns the first n elements of *buffer, with [Slack] after them. It
// replaces a buffer that is too small, and then keeps none of its content.
func Scratch[T int32 | float64](buffer *[]T, n int) []T {
	if cap(*buffer) < n+Slack {
		*buffer = bulk.Make[T](n + n/8 + 2*Slack)
	}
	return (*buffer)[:n]
}
