package kernel

import (
	"math/rand/v2"

	"github.com/geohost/geohost/internal/metric"
)

const (
	// manyKeys is the size of a pool beyond which a copy of it would matter.
	manyKeys = 1 << 18
	// In a sample of largeSample keys, a quantile's rank has a standard deviation of at most 32.
	// A band of sampleMargin ranks either way is three of those, and holds under a twentieth of the pool.
	largeSample  = 4096
	sampleMargin = 96
)

// SelectAmongMany is [Selector.Select] for a pool without weights that may be too large to copy. Select's
// first band keeps nearly all of a skewed pool, whereas this one keeps a small share of any, ties included.
func (s *Selector) SelectAmongMany(pool *Pool, need float64) (key metric.Key, atMost int) {
	if len(pool.Keys) <= manyKeys || pool.Lo == pool.Hi {
		return s.Select(pool, need)
	}
	lo, hi := s.sampledBand(pool, need)
	// The band's ends are left out, as any number of keys may equal them.
	if first, last := adjacent(lo, +1), adjacent(hi, -1); first <= last {
		const turn = 1 // Select's first round writes to the other pool.
		kept := &s.kept[turn]
		Scratch(&kept.Keys, len(pool.Keys)/16)
		below := s.keepRange(pool, first, last, turn)
		if below < need && need <= below+kept.Total {
			key, atMost = s.Select(kept, need-below)
			return key, int(below) + atMost
		}
	}
	for _, end := range [...]metric.Key{lo, hi} {
		if under, atMost := countUpTo(pool.Keys, end); float64(under) < need && need <= float64(atMost) {
			return end, atMost
		}
	}
	return s.Select(pool, need)
}

// sampledBand returns two of the pool's keys that very probably have the answer between them.
func (s *Selector) sampledBand(pool *Pool, need float64) (lo, hi metric.Key) {
	// Even steps could fall in with a period of the keys. The answer does not depend on the sample.
	random := rand.New(rand.NewPCG(uint64(len(pool.Keys)), 0))
	sample := Pool{Keys: make([]metric.Key, largeSample, largeSample+Slack), Total: largeSample, Lo: pool.Lo, Hi: pool.Hi}
	for i := range sample.Keys {
		sample.Keys[i] = pool.Keys[random.IntN(len(pool.Keys))]
	}
	rank := int(need / pool.Total * largeSample)
	lo, hi = pool.Lo, pool.Hi
	if rank > sampleMargin {
		lo, _ = s.Select(&sample, float64(rank-sampleMargin))
	}
	if rank+sampleMargin <= largeSample {
		hi, _ = s.Select(&sample, float64(rank+sampleMargin))
	}
	return lo, hi
}

// countUpTo returns how many keys are under a limit, and how many are at most that.
func countUpTo(keys []metric.Key, limit metric.Key) (under, atMost int) {
	for _, key := range keys {
		if key < limit {
			under++
		}
		if key <= limit {
			atMost++
		}
	}
	return under, atMost
}
