package index

import (
	"math"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/search"
	"github.com/geohost/geohost/sdk"
)

// maxListedRank is the largest k that one pass of a listing ranks, which makes it cheaper than finding the k-th
// distance and then searching again for the items within it.
const maxListedRank = 64

// sumsByListing reports whether a request is for plain sums of a few distances.
func (x *Index) sumsByListing(req sdk.PowerSumsRequest) bool {
	if x.info.Weighted || req.Power != 1 || len(req.K) != 1 {
		return false
	}
	k := req.K[0]
	return k == math.Floor(k) && k <= maxListedRank
}

// listPowerSums sets the sum of each query of a run, for a request that [Index.sumsByListing] accepts.
func (x *Index) listPowerSums(r *run, req sdk.PowerSumsRequest, sums []float64) {
	l := listing{Index: x, queries: req.Queries, k: req.K, radius: sdk.Values{math.Inf(1)}}
	l.answer(r, 0, func(_, query int, list []search.Neighbor) {
		// The items as far as the k-th come last and together, so that this rounds as [search.Searcher.PowerSum] does.
		var sum kernel.Sum
		kth, nearer := list[len(list)-1].Distance, 0
		for ; list[nearer].Distance < kth; nearer++ {
			sum.Add(list[nearer].Distance)
		}
		sums[query] = sum.Value() + float64(float64(len(list)-nearer)*kth)
		if math.IsNaN(sums[query]) {
			sums[query] = math.Inf(1) // A compensated sum turns an overflow into NaN.
		}
	})
}
