package density

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/engine/locality"
	"github.com/geohost/geohost/sdk"
)

// coresetQueries is how many nearby queries are refined together, which bounds the memory.
const coresetQueries = 1 << 15

const (
	// Under minBatchEps a coreset may have as many steps as ranks, so a batch is a single run of nearby queries.
	minBatchEps = 1e-3
	// maxSteps bounds the steps held at once. A coreset has at most k of them, and about 4/eps.
	maxSteps = 1 << 22
	// usualSteps is the room that a coreset starts with.
	usualSteps = 24
	// minSharedRank is how many queries must want a rank for it to get a request of its own.
	minSharedRank = 128
)

// step is f at the two bounds of one rank's distance.
type step struct {
	rank      float64
	low, high sample
}

// coreset is the ranks known for one query, from rank 0 up to k. Every term
// between two of them lies between their values.
type coreset []step

// byRanks bounds sums from few ranks, halving the gaps between them that are
// appendLooseRanks. With radii, it bounds them within each radius of the query.
func (m *measure) byRanks(ctx context.Context, source sdk.Oracle, queries sdk.Queries, radii []float64, eps float64) (sdk.Bounds, error) {
	if eps == 0 && m.in.Weighted {
		eps = lawTolerance // Real ranks can be halved for ever, and this is what the laws forgive.
	}
	if eps < 2*m.in.MinEps {
		return sdk.Bounds{}, sdk.Errorf(sdk.ErrUnsupported, "%s is too coarse for this eps", m.in.Kind)
	}
	queries, err := asPoints(ctx, source, queries)
	if err != nil {
		return sdk.Bounds{}, err
	}
	b := newBounds(queries.Len())
	runs := locality.Split(queries.Points, coresetQueries/8)
	done := 0
	size := coresetQueries
	if eps < minBatchEps {
		size = 1
	}
	for len(runs) > 0 {
		var batch []int32
		for ; len(runs) > 0 && len(batch) < size; runs = runs[1:] {
			batch = append(batch, runs[0]...)
		}
		stepsEach := min(m.K, 4/eps+1)
		chunkSize := max(min(len(batch), int(maxSteps/stepsEach)), 1)
		for chunk := range slices.Chunk(batch, chunkSize) {
			sets, err := m.coresets(sdk.WithReporter(ctx, nil), source, queries, chunk, eps)
			if err != nil {
				return b, err
			}
			for i, query := range chunk {
				lower, upper := m.total(sets[i])
				if radii != nil {
					lower, upper = m.total(m.widened(sets[i], radii[query]))
				}
				b.Value[query] = min(max(float64(lower/2)+float64(upper/2), lower), upper)
				b.Lower[query] = lower
				b.Upper[query] = upper
			}
		}
		done += len(batch)
		sdk.Progress(ctx, "density", int64(done), int64(queries.Len()))
	}
	return b, m.failure()
}

// gap bounds the terms above one step, up to the next.
func (m *measure) gap(from, to step) (lower, upper float64) {
	width := min(to.rank, m.K) - from.rank
	if m.in.Weighted {
		// A rank's distance is that of its threshold, and the last serves up to k.
		width = sdk.Threshold(width)
		if to.rank == m.K {
			width = m.K - sdk.Threshold(from.rank)
		}
		return width * from.low.y, width * to.high.y
	}
	// Whole ranks: the last term is the step's own.
	others := to.rank - 1 - from.rank
	lower = float64((width - others) * to.low.y)
	if others > 0 {
		lower += float64(others * from.low.y)
	}
	return lower, width * to.high.y
}

// total bounds the sum of f over the k nearest.
func (m *measure) total(set coreset) (lower, upper float64) {
	for i := 1; i < len(set); i++ {
		least, most := m.gap(set[i-1], set[i])
		lower, upper = lower+least, upper+most
	}
	return min(lower, upper), upper
}

// widened changes a coreset, in place, into one that holds for every query within a radius of its own.
func (m *measure) widened(set coreset, radius float64) coreset {
	for i := range set {
		set[i].low.y, set[i].high.y = m.at(max(set[i].low.x-radius, 0)), m.at(set[i].high.x+radius)
	}
	return set
}

// appendLooseRanks appends the middle rank of each gap that is looser than its share of eps.
func (m *measure) appendLooseRanks(ranks []float64, set coreset, eps float64) []float64 {
	lower, upper := m.total(set)
	for i := 1; i < len(set) && upper > (1+eps)*lower; i++ {
		least, most := m.gap(set[i-1], set[i])
		middle := (set[i-1].rank + set[i].rank) / 2
		if !m.in.Weighted {
			middle = math.Floor(middle)
		}
		// The gaps share the error allowed. upper/4 stands in for a lower bound that is still near 0,
		// and the cap just under the present error makes sure that some gap exceeds its share.
		allowed := min(eps*max(lower, upper/4), (upper-lower)*0.99)
		if most-least > allowed/float64(len(set)-1) && set[i-1].rank < middle && middle < set[i].rank {
			ranks = append(ranks, middle)
		}
	}
	return ranks
}

// coresets returns a coreset for each query of a batch. Queries that want the same rank ask for it together, and so share work.
func (m *measure) coresets(ctx context.Context, source sdk.Oracle, queries sdk.Queries, batch []int32, eps float64) ([]coreset, error) {
	top := m.K
	zero := sample{0, m.at(0)}
	if !m.in.Weighted {
		top = math.Ceil(sdk.Threshold(m.K))
	}
	sets := make([]coreset, len(batch))
	wanted := map[float64][]int{}
	for i := range sets {
		sets[i] = append(make(coreset, 0, usualSteps), step{0, zero, zero})
		wanted[top] = append(wanted[top], i)
	}
	for len(wanted) > 0 && m.failure() == nil {
		// Rare ranks go in one request, which costs less than a call for each.
		var rare []int
		var rareRanks sdk.Values
		for _, rank := range slices.Sorted(maps.Keys(wanted)) {
			members := wanted[rank]
			if len(members) < minSharedRank {
				rare = append(rare, members...)
				rareRanks = append(rareRanks, slices.Repeat(sdk.Values{rank}, len(members))...)
			} else if err := m.addSteps(ctx, source, queries, batch, sets, members, sdk.Values{rank}); err != nil {
				return nil, err
			}
		}
		if err := m.addSteps(ctx, source, queries, batch, sets, rare, rareRanks); err != nil {
			return nil, err
		}
		clear(wanted)
		var ranks []float64
		for i, set := range sets {
			for _, rank := range m.appendLooseRanks(ranks[:0], set, eps) {
				wanted[rank] = append(wanted[rank], i)
			}
		}
	}
	return sets, m.failure()
}

// addSteps adds a step to the coreset of each of some members of a batch, and checks that f does not fall.
func (m *measure) addSteps(ctx context.Context, source sdk.Oracle, queries sdk.Queries, batch []int32, sets []coreset, members []int, ranks sdk.Values) error {
	if len(members) == 0 {
		return nil
	}
	indices := make([]int32, len(members))
	for j, i := range members {
		indices[j] = batch[i]
	}
	asked := subset(queries, indices)
	res, err := sdk.Kth(ctx, source, sdk.KthRequest{Queries: asked, K: []sdk.Values{ranks}, Eps: m.in.MinEps})
	if err != nil {
		return err
	}
	for j, i := range members {
		next := step{rank: ranks.At(j), low: sample{res.Lower[j], m.at(res.Lower[j])}}
		next.high = next.low
		if res.Upper[j] != res.Lower[j] {
			next.high = sample{res.Upper[j], m.at(res.Upper[j])}
		}
		at := len(sets[i])
		for ; sets[i][at-1].rank > next.rank; at-- {
			m.rises(next.low, sets[i][at-1].high)
		}
		m.rises(sets[i][at-1].low, next.high)
		sets[i] = slices.Insert(sets[i], at, next)
	}
	return nil
}
