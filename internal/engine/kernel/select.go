package kernel

import (
	"math"
	"slices"

	"github.com/geohost/geohost/internal/metric"
)

// Selector finds weighted order statistics, much as Floyd and Rivest's algorithm does: each round
// keeps a narrow band of keys that probably holds the answer, and counts those below it.
// It owns scratch space, so each goroutine needs its own.
type Selector struct {
	ISA ISA
	// Rounds write to two pools in turn, so that one whose band misses can be run again.
	kept    [2]Pool
	weights [2][]float64
	sample  []metric.Key
}

// Pool is a multiset of finite keys, all from Lo to Hi.
type Pool struct {
	Keys []metric.Key
	// Weights are positive, or nil where all are 1.
	Weights []float64
	Total   float64
	Lo, Hi  metric.Key
}

// The ways to choose a round's band, from the fastest on smooth keys to the surest.
const (
	byInterpolation = iota
	bySampledRange
	bySampledMedian
)

const (
	// maxWeightedFinish is the most weighted keys that are ranked by comparing every pair. It is
	// the same for every instruction set, as the rounds decide how weights are rounded.
	maxWeightedFinish = 12
	// sampleSize is odd, so that a sample has a median, and small enough for Ranked on every instruction set.
	sampleSize = 15
	// bandDeviations is the half-width of an interpolated band, in standard deviations. One in 36 misses.
	bandDeviations = 2.2
	// sampledBandShare narrows the band of a sample, which would otherwise keep most of the keys.
	sampledBandShare = 0.4
)

// Select returns the smallest key at which the weight reaches need, or the
// largest key if it never does. Without weights it also counts the keys that are
// at most that one. The pool is not empty, and is left unchanged; need is
// positive, and whole without weights.
func (s *Selector) Select(pool *Pool, need float64) (key metric.Key, atMost int) {
	few := s.ISA.MaxRanked()
	if pool.Weights != nil {
		few = maxWeightedFinish
	}
	// passed is the weight that earlier rounds have left below the pool.
	passed := 0.0
	for round, way := 0, byInterpolation; len(pool.Keys) > few; round++ {
		if pool.Lo == pool.Hi {
			return pool.Lo, int(passed) + len(pool.Keys)
		}
		turn := round & 1
		kept := &s.kept[turn]
		lo, hi := s.band(pool, need, way)
		below := s.keepRange(pool, lo, hi, turn)
		switch {
		case below >= need:
			below = s.keepRange(pool, pool.Lo, adjacent(lo, -1), turn)
		case below+kept.Total < need:
			below = s.keepRange(pool, adjacent(hi, +1), pool.Hi, turn)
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
		pool = kept
		need -= below
		passed += below
	}
	if pool.Weights == nil {
		key, atMost = s.ISA.Ranked(pool.Keys, min(int(need), len(pool.Keys))-1)
		return key, int(passed) + atMost
	}
	return pool.selectByPairs(need), 0
}

// adjacent returns the next number in a direction. Coordinates pass for keys here, so it may be negative.
func adjacent(key metric.Key, direction int) metric.Key {
	return metric.Key(math.Nextafter(float64(key), math.Inf(direction)))
}

// quantileMargin returns how far, as a share of n smooth keys, the rank of a quantile may well be from
// what is expected. That rank is binomial, and two more keys cover the ends, where its variance vanishes.
func quantileMargin(share float64, n int) float64 {
	deviation := math.Sqrt(float64(share*(1-share)) * float64(n))
	return (float64(bandDeviations*deviation) + 2) / float64(n)
}

// band returns a range of keys that probably holds the answer and little else.
func (s *Selector) band(p *Pool, need float64, way int) (lo, hi metric.Key) {
	share := min(max(need/p.Total, 0), 1)
	if way == byInterpolation {
		margin, width := quantileMargin(share, len(p.Keys)), float64(p.Hi-p.Lo)
		lo = p.Lo + metric.Key(max(share-margin, 0)*width)
		hi = p.Lo + metric.Key((share+margin)*width)
		return min(lo, p.Hi), min(hi, p.Hi)
	}
	sample := Scratch(&s.sample, sampleSize)
	for i := range sample {
		sample[i] = p.Keys[(2*i+1)*len(p.Keys)/(2*sampleSize)]
	}
	quantile := func(share float64) metric.Key {
		key, _ := s.ISA.Ranked(sample, min(max(int(share*sampleSize), 0), sampleSize-1))
		return key
	}
	if way == bySampledMedian {
		return quantile(0.5), quantile(0.5)
	}
	margin := float64(sampledBandShare * quantileMargin(share, sampleSize))
	return quantile(share - margin), quantile(share + margin)
}

// keepRange sets kept[turn] to the part of p from lo to hi, and returns the weight below it.
func (s *Selector) keepRange(p *Pool, lo, hi metric.Key, turn int) float64 {
	kept := &s.kept[turn]
	kept.Lo, kept.Hi = lo, hi
	if p.Weights == nil && len(p.Keys) <= SumRun {
		keys := Scratch(&kept.Keys, len(p.Keys))
		n, below, total := s.ISA.narrow(floats(p.Keys), nil, float64(lo), float64(hi), floats(keys), nil)
		kept.Keys, kept.Weights, kept.Total = keys[:n], nil, total
		return below
	}
	// Runs keep the sums accurate, and the space in proportion to what is kept.
	keys, weights, n := kept.Keys[:0], s.weights[turn][:0], 0
	var belowSum, keptSum Sum
	for from := 0; from < len(p.Keys); from += SumRun {
		to := min(from+SumRun, len(p.Keys))
		keys = slices.Grow(keys[:n], to-from+Slack)
		var runWeights, keptWeights []float64
		if p.Weights != nil {
			weights = slices.Grow(weights[:n], to-from+Slack)
			runWeights, keptWeights = p.Weights[from:to], weights[n:]
		}
		more, below, total := s.ISA.narrow(floats(p.Keys[from:to]), runWeights, float64(lo), float64(hi), floats(keys[n:]), keptWeights)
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

// selectByPairs is Select for a few weighted keys.
func (p *Pool) selectByPairs(need float64) metric.Key {
	answer, largest := p.Hi, p.Lo
	for _, key := range p.Keys {
		atMost := 0.0
		for i, other := range p.Keys {
			atMost += when(other <= key, p.Weights[i])
		}
		if atMost >= need && key < answer {
			answer = key
		}
		largest = max(largest, key)
	}
	return min(answer, largest)
}
