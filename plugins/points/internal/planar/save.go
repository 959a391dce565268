package planar

import (
	"context"
	"io"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/saved"
	"github.com/geohost/geohost/sdk"
)

func (l *level) arrays() []*[]int32 {
	return []*[]int32{&l.firstEdge, &l.neighbour, &l.left, &l.firstConflict, &l.conflicts}
}

type description struct {
	saved.Set
	Levels int `json:"levels"`
}

// Save writes the bytes that [Load] opens.
func (o *Oracle) Save(_ context.Context, to io.Writer) error {
	w := &saved.Writer{To: to}
	saved.PutJSON(w, description{saved.SetOf(o.info), len(o.hierarchies[0].levels)})
	saved.Put(w, o.items.Rows)
	saved.Put(w, o.items.Points.Coords)
	saved.Put(w, o.sites)
	saved.Put(w, o.firstMember)
	saved.Put(w, o.members)
	for _, h := range o.hierarchies {
		saved.Put(w, h.vertices)
		for _, l := range h.levels {
			for _, array := range l.arrays() {
				saved.Put(w, *array)
			}
		}
	}
	return w.Err
}

// Load checks every number and index that Save wrote, and uses them in place.
func Load(bytes []byte) (_ *Oracle, err error) {
	r, o := &saved.Reader{Rest: bytes}, new(Oracle)
	var d description
	saved.TakeJSON(r, &d)
	o.items = sdk.Items{Rows: saved.Take[int64](r), Points: sdk.Points{Dim: 2, Coords: saved.Take[float64](r)}}
	o.sites = saved.Take[float64](r)
	o.firstMember = saved.Take[int32](r)
	o.members = saved.Take[int32](r)
	valid := d.Levels > 0 && d.Levels <= maxLevels && o.validSites(d)
	for i := 0; i < len(o.hierarchies) && valid; i++ {
		o.hierarchies[i] = takeHierarchy(r, d.Levels)
		valid = o.hierarchies[i].valid(len(o.sites) / 2)
	}
	o.info, err = d.Info(kind)
	if err != nil || r.Err != nil || !valid {
		return nil, saved.Damaged("its diagrams make no sense")
	}
	o.isa, err = kernel.Choose()
	o.info.Details = map[string]string{"kernel": o.isa.String()}
	return o, err
}

func takeHierarchy(r *saved.Reader, levels int) hierarchy {
	h := hierarchy{vertices: saved.Take[float64](r), levels: make([]level, levels)}
	for i := range h.levels {
		for _, array := range h.levels[i].arrays() {
			*array = saved.Take[int32](r)
		}
	}
	return h
}

// validSites reports whether the loaded items are as described, and the sites index only those.
func (o *Oracle) validSites(d description) bool {
	if d.Dim != 2 || d.Metric != string(sdk.Euclidean) || o.items.Rows == nil || int64(o.items.Len()) != d.Size {
		return false
	}
	items := sdk.Dataset{Items: o.items}
	sites := sdk.Dataset{Items: sdk.Items{Points: sdk.Points{Dim: 2, Coords: o.sites}}}
	return items.Check() == nil && sites.Check() == nil &&
		len(o.firstMember) == sites.Len()+1 &&
		validOffsets(o.firstMember, len(o.members)) &&
		validIndices(o.members, o.items.Len())
}

// valid reports whether a search of a loaded hierarchy, over so many sites, stays within its arrays.
func (h *hierarchy) valid(sites int) bool {
	// The first sample has the frame and a site, and each of the others all that the last has.
	fewest := frameSize + 1
	for _, l := range h.levels {
		vertices := len(l.firstEdge) - 1
		if vertices < fewest || 2*vertices > len(h.vertices) || !l.valid(vertices, sites) {
			return false
		}
		fewest = vertices
	}
	// The data is at most 2*MaxCoordinate wide, and the frame is within frameScale widths of one of its corners.
	const farthest = 4 * frameScale * sdk.MaxCoordinate
	return !slices.ContainsFunc(h.vertices, func(x float64) bool { return !(math.Abs(x) <= farthest) })
}

func (l *level) valid(vertices, sites int) bool {
	triangles := len(l.firstConflict) - 1
	return validOffsets(l.firstEdge, len(l.neighbour)) &&
		len(l.left) == len(l.neighbour) &&
		validIndices(l.neighbour, vertices) &&
		validIndices(l.left, triangles) &&
		validOffsets(l.firstConflict, len(l.conflicts)) &&
		validIndices(l.conflicts, sites)
}

// validIndices reports whether all are indices into an array of a given length.
func validIndices(indices []int32, length int) bool {
	return !slices.ContainsFunc(indices, func(i int32) bool { return i < 0 || int(i) >= length })
}

// validOffsets reports whether offsets mark out one or more consecutive parts of an array of a given length.
func validOffsets(offsets []int32, length int) bool {
	return len(offsets) > 1 && slices.IsSorted(offsets) && validIndices(offsets, length+1)
}
