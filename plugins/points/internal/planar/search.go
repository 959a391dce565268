package planar

import (
	"math"
	"slices"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/sdk"
)

const (
	// A key is a squared distance as float64 computes it. With its root, it is off by at most 5 roundoffs,
	// and margin exceeds that for two keys. So a point whose key is this share under a site's is truly the nearer.
	margin = 16 * roundoff
	// leastKey is the smallest key that margin is trusted for. It is well above 2^-1022, where squares underflow.
	leastKey = 0x1p-900
	// batchSize is how many candidates are filtered at once.
	batchSize = len(batchLeaves) * kernel.LeafSize
)

type neighbor struct {
	distance float64
	item     int32
}

// wedge is where a query lies in one sample: by a site, between the corners that two triangles stand for.
type wedge struct {
	query     point
	site      int32
	triangles [2]int32
}

// searcher owns the scratch space of one goroutine.
type searcher struct {
	*Oracle
	calculator
	selector  kernel.Selector
	wedges    [2][maxLevels]wedge
	columns   [2 * batchSize]float64
	keys      []metric.Key
	kept, ids []int32
	found     []neighbor
	// candidates counts the sites measured.
	candidates int64
}

// shortWalk is how many steps from the last query's site are tried before going down the samples.
const shortWalk = 3

// locate finds the query in one sample: from the last query's site if that is near, or else from the sparser sample's.
func (s *searcher) locate(hierarchy, depth int, q point) wedge {
	w := &s.wedges[hierarchy][depth]
	if w.site >= frameSize && (w.query == q || s.walk(hierarchy, depth, q, shortWalk)) {
		return *w
	}
	w.site = frameSize // The first site after the frame is in every sample.
	if depth > 0 {
		w.site = s.locate(hierarchy, depth-1, q).site
	}
	s.walk(hierarchy, depth, q, math.MaxInt)
	return *w
}

// walk moves to nearer sites until the ray to the query stays in the site's cell, and reports whether it got there.
func (s *searcher) walk(hierarchy, depth int, q point, steps int) bool {
	h, w := &s.hierarchies[hierarchy], &s.wedges[hierarchy][depth]
	l := &h.levels[depth]
	w.query = q
	for ; l.firstEdge[w.site] < l.firstEdge[w.site+1] && q != pointAt(h.vertices, w.site); steps-- {
		site := pointAt(h.vertices, w.site)
		first, end := l.firstEdge[w.site], l.firstEdge[w.site+1]
		// The ray from the site through the query leaves the cell by the edge exit, toward the site beyond.
		exit, beyond := first, pointAt(h.vertices, l.neighbour[first])
		for edge := first + 1; edge < end; edge++ {
			if other := pointAt(h.vertices, l.neighbour[edge]); s.sooner(site, q, other, beyond) > 0 {
				exit, beyond = edge, other
			}
		}
		if s.nearer(q, beyond, site) <= 0 {
			w.triangles = [2]int32{l.left[exit], l.left[end-1]}
			if exit > first {
				w.triangles[1] = l.left[exit-1]
			}
			return true
		}
		w.site = l.neighbour[exit]
		if steps == 0 {
			return false
		}
	}
	// The frame has no cells to walk on from, so a short walk that ends there proves nothing.
	return w.site >= frameSize
}

// list returns the k nearest items within a radius, but for an excluded row. It is valid until the next call.
func (s *searcher) list(q point, k int, radius float64, excluded int64) []neighbor {
	// Start at a sample of about one site in 2k, whose nearest site is likely to lie beyond the k-th point.
	depth := len(s.hierarchies[0].levels) - 1
	for sparsity := densest; depth > 0 && sparsity < 2*k && k < s.items.Len(); sparsity *= thinning {
		depth--
	}
	radiusKey := min(float64(radius*radius*(1+margin))+leastKey, math.MaxFloat64)
	if radius < math.MaxFloat64 {
		// A denser sample is enough if its site is beyond the radius.
		for depth+1 < len(s.hierarchies[0].levels) && s.bound(0, depth+1, q) >= radiusKey {
			depth++
		}
	}
	for ; depth >= 0; depth-- {
		for hierarchy := range s.hierarchies {
			bound := s.bound(hierarchy, depth, q)
			if bound < leastKey || bound < radiusKey && k >= s.items.Len() {
				continue
			}
			l := &s.hierarchies[hierarchy].levels[depth]
			s.keys, s.kept = s.keys[:0], s.kept[:0]
			for _, t := range s.wedges[hierarchy][depth].triangles {
				s.filter(q, l.conflicts[l.firstConflict[t]:l.firstConflict[t+1]], min(bound, radiusKey))
			}
			s.rank(k, radius, excluded)
			if bound >= radiusKey || len(s.found) == k && s.found[k-1].distance < math.Sqrt(bound) {
				return s.found
			}
		}
	}
	// No sample settled the query, so every site is a candidate.
	s.keys, s.kept = s.keys[:0], s.kept[:0]
	for site := 0; site < len(s.sites)/2; {
		s.ids = s.ids[:0]
		for ; site < len(s.sites)/2 && len(s.ids) < batchSize; site++ {
			s.ids = append(s.ids, int32(site))
		}
		s.filter(q, s.ids, radiusKey)
	}
	s.rank(k, radius, excluded)
	return s.found
}

// bound returns the key up to which a sample's conflict lists hold every point.
func (s *searcher) bound(hierarchy, depth int, q point) float64 {
	site := s.locate(hierarchy, depth, q).site
	if site < frameSize {
		return 0
	}
	return min(q.minus(pointAt(s.hierarchies[hierarchy].vertices, site)).square()*(1-margin), math.MaxFloat64)
}

// batchLeaves lists the leaves as which a batch of candidates is laid out for the kernel.
var batchLeaves = [...]int32{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}

// filter keeps the sites whose keys are at most hi.
func (s *searcher) filter(q point, sites []int32, hi float64) {
	s.candidates += int64(len(sites))
	probe := kernel.Probe{Query: []float64{q.x, q.y}, Hi: metric.Key(hi)}
	leaves := kernel.Leaves{Columns: s.columns[:], Stride: batchSize}
	for part := range slices.Chunk(sites, batchSize) {
		count := (len(part) + kernel.LeafSize - 1) / kernel.LeafSize
		have := len(s.keys)
		for i, site := range part {
			s.columns[i], s.columns[batchSize+i] = s.sites[2*site], s.sites[2*site+1]
		}
		for i := len(part); i < count*kernel.LeafSize; i++ {
			s.columns[i] = math.Inf(1)
		}
		s.keys, s.kept = slices.Grow(s.keys, batchSize+kernel.Slack), slices.Grow(s.kept, batchSize+kernel.Slack)
		n, _ := s.isa.FilterLeaves(&probe, &leaves, batchLeaves[:count], s.keys[have:], s.kept[have:])
		s.keys, s.kept = s.keys[:have+n], s.kept[:have+n]
		for i, at := range s.kept[have:] {
			s.kept[have+i] = part[at]
		}
	}
}

// rank lists the first k items of the sites kept, each of which may have been kept twice.
func (s *searcher) rank(k int, radius float64, excluded int64) {
	hi := metric.Key(math.Inf(1))
	// So many keys come from at least k+1 sites, which is enough even if one is excluded.
	if enough := 2*k + 1; len(s.keys) > enough {
		pool := kernel.Pool{Keys: s.keys, Total: float64(len(s.keys))}
		pool.Lo, pool.Hi = s.isa.KeyRange(s.keys)
		hi, _ = s.selector.Select(&pool, float64(enough))
		hi = metric.Key(hi*(1+margin)) + leastKey
	}
	s.found = s.found[:0]
	for i, key := range s.keys {
		distance := float64(key.Length())
		if key > hi || distance > radius {
			continue
		}
		members := s.members[s.firstMember[s.kept[i]]:s.firstMember[s.kept[i]+1]]
		for _, item := range members[:min(len(members), k+1)] {
			if excluded == sdk.NoRow || s.items.Rows[item] != excluded {
				s.found = append(s.found, neighbor{distance, item})
			}
		}
	}
	slices.SortFunc(s.found, func(a, b neighbor) int {
		if a.distance < b.distance {
			return -1
		} else if a.distance > b.distance {
			return 1
		}
		return int(a.item - b.item)
	})
	s.found = slices.Compact(s.found)
	s.found = s.found[:min(k, len(s.found))]
}
