package planar

import (
	"slices"

	"github.com/geohost/geohost/internal/bulk"
)

// triangle has anticlockwise corners, and across[i] is the triangle opposite corner i, or -1.
type triangle struct{ corners, across [3]int32 }

// delaunay is a triangulation inside the triangle of its first three vertices.
type delaunay struct {
	calculator
	vertices  []point
	triangles []triangle
	// last is the triangle where the next walk starts.
	last int32
	// search goes up by 2 with each search for conflicts. In the current one, seen[t] is search+1
	// if triangle t is in conflict, search if it was tested and is not, and less if it is untested.
	search int32
	seen   []int32
	found  []int32
}

func newDelaunay(frame [3]point) *delaunay {
	return &delaunay{vertices: frame[:], triangles: []triangle{{[3]int32{0, 1, 2}, [3]int32{-1, -1, -1}}}, seen: []int32{0}}
}

func (d *delaunay) encircles(t int32, p point) bool {
	c := d.triangles[t].corners
	return d.inCircle(d.vertices[c[0]], d.vertices[c[1]], d.vertices[c[2]], p) > 0
}

// conflicts returns the triangles whose circles hold p strictly, which are connected. There are none if p is a vertex.
func (d *delaunay) conflicts(p point) []int32 {
	for from := int32(-1); !d.encircles(d.last, p); {
		t, edge := &d.triangles[d.last], 0
		for edge < 3 && (t.across[edge] == from || d.orient(d.vertices[t.corners[(edge+1)%3]], d.vertices[t.corners[(edge+2)%3]], p) >= 0) {
			edge++
		}
		if edge == 3 {
			return nil
		}
		from, d.last = d.last, t.across[edge]
	}
	d.search += 2
	d.found = append(d.found[:0], d.last)
	d.seen[d.last] = d.search + 1
	for i := 0; i < len(d.found); i++ {
		for _, next := range d.triangles[d.found[i]].across {
			if next < 0 || d.seen[next] >= d.search {
				continue
			}
			d.seen[next] = d.search
			if d.encircles(next, p) {
				d.found = append(d.found, next)
				d.seen[next] = d.search + 1
			}
		}
	}
	return d.found
}

// insert replaces the triangles in conflict with a new point by a fan about it.
func (d *delaunay) insert(p point) {
	slots := d.conflicts(p)
	vertex := int32(len(d.vertices))
	var fan []triangle
	for _, t := range slots {
		for edge, outside := range d.triangles[t].across {
			if outside < 0 || d.seen[outside] != d.search+1 {
				c := d.triangles[t].corners
				fan = append(fan, triangle{[3]int32{vertex, c[(edge+1)%3], c[(edge+2)%3]}, [3]int32{outside}})
			}
		}
	}
	d.vertices = append(d.vertices, p)
	for len(slots) < len(fan) {
		slots = append(slots, int32(len(d.triangles)))
		d.triangles = append(d.triangles, triangle{})
		d.seen = append(d.seen, 0)
	}
	startingAt := make(map[int32]int32, len(fan))
	for i, t := range fan {
		d.triangles[slots[i]] = t
		startingAt[t.corners[1]] = slots[i]
	}
	for i, t := range fan {
		next := startingAt[t.corners[2]]
		d.triangles[slots[i]].across[1] = next
		d.triangles[next].across[2] = slots[i]
		for edge := 0; edge < 3 && t.across[0] >= 0; edge++ {
			if outside := &d.triangles[t.across[0]]; outside.corners[(edge+1)%3] == t.corners[2] {
				outside.across[edge] = slots[i]
			}
		}
	}
	d.last = slots[0]
}

// level is one sample's Voronoi diagram. Each of its vertices is the centre of a Delaunay
// triangle's circle, and has a conflict list: the sites of the whole set inside that circle.
type level struct {
	// Sample site v has edges firstEdge[v] up to firstEdge[v+1], anticlockwise. Each
	// leads to a neighbour, and has a triangle on its left.
	firstEdge, neighbour, left []int32
	// Triangle t's circle holds conflicts[firstConflict[t]:firstConflict[t+1]].
	firstConflict, conflicts []int32
}

// snapshot records the triangulation as it is.
func (d *delaunay) snapshot(sites []point) (l level) {
	touching := make([]int32, len(d.vertices))
	for t := range d.triangles {
		for _, v := range d.triangles[t].corners {
			touching[v] = int32(t)
		}
	}
	l.firstEdge = make([]int32, frameSize+1, len(d.vertices)+1)
	for v := frameSize; v < len(d.vertices); v++ {
		for t, begun := touching[v], false; !begun || t != touching[v]; begun = true {
			corner := slices.Index(d.triangles[t].corners[:], int32(v))
			l.neighbour = append(l.neighbour, d.triangles[t].corners[(corner+1)%3])
			l.left = append(l.left, t)
			t = d.triangles[t].across[(corner+1)%3]
		}
		l.firstEdge = append(l.firstEdge, int32(len(l.neighbour)))
	}
	// pairs holds each site's triangles, and then -1. A site is in some 4 circles, so this is seldom outgrown.
	const roomPerSite = 6
	pairs := bulk.Make[int32](roomPerSite * len(sites))[:0]
	// A counting sort by triangle follows. Triangle t is counted at t+2, so that after the running sum
	// t+1 holds the start of its list, and after the filling its end, which is the start of the next.
	l.firstConflict = make([]int32, len(d.triangles)+2)
	for _, p := range sites {
		for _, t := range d.conflicts(p) {
			pairs = append(pairs, t)
			l.firstConflict[t+2]++
		}
		pairs = append(pairs, -1)
	}
	for t := range d.triangles {
		l.firstConflict[t+2] += l.firstConflict[t+1]
	}
	l.conflicts = bulk.Make[int32](len(pairs) - len(sites))
	site := int32(0)
	for _, t := range pairs {
		if t < 0 {
			site++
			continue
		}
		l.conflicts[l.firstConflict[t+1]] = site
		l.firstConflict[t+1]++
	}
	l.firstConflict = l.firstConflict[:len(d.triangles)+1]
	return l
}
