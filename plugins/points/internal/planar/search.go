package planar

import (
	"math"
	"slices"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/sdk"
)

const (
	// margin is over the rounding of two squared distances and a root, 5 half-ulps each
	// way. So a point whose float64 key is this far under a site's is truly the nearer.
	margin = 16 * 0x1p-53
	// leastKey is the key under which squares underflow.
	leastKey = 0x1p-900
	// tray is how many candidates are filtered at once.
	tray = 16 * kernel.LeafSize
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
	columns   [2 * tray]float64
	keys      []float64
	kept, ids []int32
	found     []neighbor
	scooped   int64
}

// shortWalk is how many steps from the last query's site are tried before going down the samples.
const shortWalk = 3

// locate finds the query in one sample: from the last query's site if that is near, or else from the sparser sample's.
func (s *searcher) locate(hierarchy, depth int, q point) wedge {
	w := &s.wedges[hierarchy][depth]
	if w.site >= frameSize && (w.query == q || s.walk(hierarchy, depth, q, shortWalk)) {
		return *w
	}
	if w.site = frameSize; depth > 0 {
		w.site = s.locate(hierarchy, depth-1, q).site
	}
	s.walk(hierarchy, depth, q, math.MaxInt)
	return *w
}

// walk moves to nearer sites until the ray to the query stays in the site's cell, and reports whether it got there.
func (s *searcher) walk(hierarchy, depth int, q point, steps int) bool {
	h, w := &s.hierarchies[hierarchy], &s.wedges[hierarchy][depth]
	l := &h.levels[depth]
	for w.query = q; l.firstEdge[w.site] < l.firstEdge[w.site+1] && q != pointAt(h.vertices, w.site); steps-- {
		site, first, end := pointAt(h.vertices, w.site), l.firstEdge[w.site], l.firstEdge[w.site+1]
		exit, beyond := first, pointAt(h.vertices, l.neighbour[first])
		for edge := first + 1; edge < end; edge++ {
			if other := pointAt(h.vertices, l.neighbour[edge]); s.sooner(site, q, other, beyond) > 0 {
				exit, beyond = edge, other
			}
		}
		if s.nearer(q, beyond, site) <= 0 {
			if w.triangles = [2]int32{l.left[exit], l.left[end-1]}; exit > first {
				w.triangles[1] = l.left[exit-1]
			}
			return true
		}
		if w.site = l.neighbour[exit]; steps == 0 {
			return false
		}
	}
	// The frame has no cells to walk on from, so a short walk that ends there proves nothing.
	return w.site >= frameSize
}

// list returns the k nearest items within a radius, but for an excluded row. It is valid until the next call.
func (s *searcher) list(q point, k int, radius float64, excluded int64) []neighbor {
	depth := len(s.hierarchies[0].levels) - 1
	for sparsity := densest; depth > 0 && sparsity < 2*k && k < s.items.Len(); sparsity *= thinning {
		depth--
	}
	reach := min(float64(radius*radius*(1+margin))+leastKey, math.MaxFloat64)
	if radius < math.MaxFloat64 {
		// A denser sample is enough if its site is beyond the radius.
		for depth+1 < len(s.hierarchies[0].levels) && s.bound(0, depth+1, q) >= reach {
			depth++
		}
	}
	for ; depth >= 0; depth-- {
		for hierarchy := range s.hierarchies {
			bound := s.bound(hierarchy, depth, q)
			if bound < leastKey || bound < reach && k >= s.items.Len() {
				continue
			}
			l := &s.hierarchies[hierarchy].levels[depth]
			s.keys, s.kept = s.keys[:0], s.kept[:0]
			for _, t := range s.wedges[hierarchy][depth].triangles {
				s.filter(q, l.scope[l.firstInScope[t]:l.firstInScope[t+1]], min(bound, reach))
			}
			if s.rank(k, radius, excluded); bound >= reach || len(s.found) == k && s.found[k-1].distance < math.Sqrt(bound) {
				return s.found
			}
		}
	}
	s.keys, s.kept = s.keys[:0], s.kept[:0]
	for site := 0; site < len(s.sites)/2; {
		for s.ids = s.ids[:0]; site < len(s.sites)/2 && len(s.ids) < tray; site++ {
			s.ids = append(s.ids, int32(site))
		}
		s.filter(q, s.ids, reach)
	}
	s.rank(k, radius, excluded)
	return s.found
}

// bound returns the key up to which a sample's scopes hold every point.
func (s *searcher) bound(hierarchy, depth int, q point) float64 {
	site := s.locate(hierarchy, depth, q).site
	if site < frameSize {
		return 0
	}
	return min(q.minus(pointAt(s.hierarchies[hierarchy].vertices, site)).square()*(1-margin), math.MaxFloat64)
}

var trayLeaves = [...]int32{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}

// filter keeps the sites whose keys are at most hi.
func (s *searcher) filter(q point, sites []int32, hi float64) {
	s.scooped += int64(len(sites))
	probe, leaves := kernel.Probe{Query: []float64{q.x, q.y}, Hi: hi}, kernel.Leaves{Columns: s.columns[:], Stride: tray}
	for part := range slices.Chunk(sites, tray) {
		count, have := (len(part)+kernel.LeafSize-1)/kernel.LeafSize, len(s.keys)
		for i, site := range part {
			s.columns[i], s.columns[tray+i] = s.sites[2*site], s.sites[2*site+1]
		}
		for i := len(part); i < count*kernel.LeafSize; i++ {
			s.columns[i] = math.Inf(1)
		}
		s.keys, s.kept = slices.Grow(s.keys, tray+kernel.Slack), slices.Grow(s.kept, tray+kernel.Slack)
		n, _ := s.unit.SiftLeaves(&probe, &leaves, trayLeaves[:count], s.keys[have:], s.kept[have:])
		s.keys, s.kept = s.keys[:have+n], s.kept[:have+n]
		for i, at := range s.kept[have:] {
			s.kept[have+i] = part[at]
		}
	}
}

// rank lists the first k items of the sites kept, each of which may have been kept twice.
func (s *searcher) rank(k int, radius float64, excluded int64) {
	hi := math.Inf(1)
	if enough := 2*k + 1; len(s.keys) > enough {
		pool := kernel.Pool{Keys: s.keys, Total: float64(len(s.keys))}
		pool.Lo, pool.Hi = s.unit.Extent(s.keys)
		hi, _ = s.selector.Select(&pool, float64(enough))
		hi = float64(hi*(1+margin)) + leastKey
	}
	s.found = s.found[:0]
	for i, key := range s.keys {
		if key > hi || math.Sqrt(key) > radius {
			continue
		}
		members := s.members[s.firstMember[s.kept[i]]:s.firstMember[s.kept[i]+1]]
		for _, item := range members[:min(len(members), k+1)] {
			if excluded == sdk.NoRow || s.items.Rows[item] != excluded {
				s.found = append(s.found, neighbor{math.Sqrt(key), item})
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
