// Package planar lists the nearest points in the plane by filtering search, as in
// "New Upper Bounds for Neighbor Searching", on random samples.
//
// Take a sample's site s nearest to a query, and the two corners of its Voronoi
// cell between which the query lies. Any point nearer to the query than s is
// nearer than s to one of those corners, and each corner lists such points. If
// they do not settle the query, a sparser sample does.
package planar

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/geohost/geohost/internal/engine/index"
	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/locality"
	"github.com/geohost/geohost/internal/engine/saved"
	"github.com/geohost/geohost/internal/parallel"
	"github.com/geohost/geohost/sdk"
)

const (
	kind = "points.planar"
	// Offers is what the oracle can do.
	Offers = sdk.CanNearest | sdk.CanNeighbors | sdk.CanWithin | sdk.CanItems | sdk.CanSave
	// The densest sample has one site in densest, and each of the others one in thinning of the last.
	densest, thinning = 8, 4
	// frameSize sites, in every sample, surround the data so that no cell is unbounded and no sample is collinear.
	frameSize = 3
	// frameScale puts them so far out that for a query near one, float64 finds all the data equally far.
	frameScale = 0x1p60
	// maxRows keeps the scopes, some 4n entries a level, countable in an int32.
	maxRows   = 1 << 26
	maxLevels = 12
)

// hierarchy is a run of nested samples, sparsest first. Each has the first so many of vertices, as x and y.
type hierarchy struct {
	vertices []float64
	levels   []level
}

// Oracle is safe for concurrent use.
type Oracle struct {
	info  sdk.Info
	unit  kernel.Unit
	items sdk.Items
	// Sites are the distinct points, as x and y. Site i has the items members[firstMember[i]:firstMember[i+1]], in order of row.
	sites                []float64
	firstMember, members []int32
	// A miss in two independent hierarchies is rare enough to pay for the larger scope after it.
	hierarchies [2]hierarchy
	examined    atomic.Int64
}

func pointAt(coords []float64, i int32) point { return point{coords[2*i], coords[2*i+1]} }

// New builds the structure over a copy of data.
func New(ctx context.Context, data sdk.Dataset, seed uint64) (*Oracle, error) {
	unit, err := index.ChooseUnit()
	if err := cmp.Or(err, data.Check()); err != nil {
		return nil, err
	}
	for refusal, applies := range []bool{data.Metric.Resolved().Name != sdk.Euclidean, data.Points.Dim != 2, data.Weights != nil, data.Radii != nil, data.Len() > maxRows} {
		if applies {
			what := []string{"the geo metric", fmt.Sprint(data.Points.Dim, " dimensions"), "weights", "radii", "over 2^26 rows"}[refusal]
			return nil, sdk.Errorf(sdk.ErrUnsupported, "%s takes plain Euclidean points in 2-D, not %s: use points.index", kind, what)
		}
	}
	o := &Oracle{unit: unit, items: sdk.Items{Rows: slices.Clone(data.Rows), Points: sdk.Points{Dim: 2, Coords: make([]float64, 2*data.Len())}}}
	o.info = sdk.Info{Kind: kind, Dim: 2, Metric: data.Metric.Resolved(), Columns: data.Columns, Size: int64(data.Len()), Weight: float64(data.Len()),
		Min: slices.Clone(data.Points.At(0)), Max: slices.Clone(data.Points.At(0)), Details: map[string]string{"kernel": unit.String()}}
	for i, x := range data.Points.Coords {
		o.items.Points.Coords[i], o.info.Min[i%2], o.info.Max[i%2] = x+0, min(o.info.Min[i%2], x), max(o.info.Max[i%2], x)
	}
	for row := int64(0); len(o.items.Rows) < data.Len(); row++ {
		o.items.Rows = append(o.items.Rows, row)
	}
	o.info.RowSpan = o.items.Rows[data.Len()-1] + 1
	sites := o.findSites()
	return o, parallel.Spans(ctx, len(o.hierarchies), 1, func(i, _ int) (err error) {
		o.hierarchies[i], err = o.sample(ctx, sites, rand.New(rand.NewPCG(seed, uint64(i))))
		return err
	})
}

// findSites pools duplicates, and numbers the sites so that each is near the last.
func (o *Oracle) findSites() (sites []point) {
	coords, byPlace := o.items.Points.Coords, make([]int32, o.items.Len())
	for i := range byPlace {
		byPlace[i] = int32(i)
	}
	slices.SortFunc(byPlace, func(a, b int32) int {
		if coords[2*a] != coords[2*b] {
			return cmp.Compare(coords[2*a], coords[2*b])
		}
		return cmp.Or(cmp.Compare(coords[2*a+1], coords[2*b+1]), cmp.Compare(a, b))
	})
	var starts []int
	distinct := sdk.Points{Dim: 2}
	for i, item := range byPlace {
		if i == 0 || pointAt(coords, item) != pointAt(coords, byPlace[i-1]) {
			starts, distinct.Coords = append(starts, i), append(distinct.Coords, coords[2*item:][:2]...)
		}
	}
	starts, o.firstMember = append(starts, len(byPlace)), []int32{0}
	var sorter locality.Sorter
	for _, run := range locality.Split(distinct, 1024) {
		sorter.Sort(distinct, run)
		for _, i := range run {
			sites, o.sites = append(sites, pointAt(distinct.Coords, i)), append(o.sites, distinct.At(int(i))...)
			o.members = append(o.members, byPlace[starts[i]:starts[i+1]]...)
			o.firstMember = append(o.firstMember, int32(len(o.members)))
		}
	}
	return sites
}

// frame returns a triangle far around the data. Its corners lie in directions that no data is
// likely to follow, as a line that points at one would need exact numbers at every step.
func (o *Oracle) frame() [frameSize]point {
	lo, hi := o.info.Min, o.info.Max
	reach := frameScale * max(hi[0]-lo[0], hi[1]-lo[1], math.Abs(lo[0])*0x1p-53, math.Abs(lo[1])*0x1p-53, 0x1p-500)
	corners := [frameSize]point{{-0.9371, -0.6113}, {0.9743, -0.4327}, {-0.1193, 0.8929}}
	for i, direction := range corners {
		corners[i] = point{lo[0] + float64(reach*direction.x), lo[1] + float64(reach*direction.y)}
	}
	return corners
}

func (o *Oracle) sample(ctx context.Context, sites []point, r *rand.Rand) (h hierarchy, err error) {
	d := newDelaunay(o.frame())
	lots, sparsity := make([]float64, len(sites)), float64(densest)
	for i := range lots {
		lots[i] = r.Float64()
	}
	for sparsity*thinning*4 < float64(len(sites)) {
		sparsity *= thinning
	}
	// One site is in every sample, so that a walk has somewhere to start.
	lots[r.IntN(len(lots))] = 0
	for taken := 0.0; sparsity >= densest && ctx.Err() == nil; taken, sparsity = 1/sparsity, sparsity/thinning {
		for i, lot := range lots {
			if lot >= taken && lot < 1/sparsity {
				d.insert(sites[i])
			}
		}
		h.levels = append(h.levels, d.snapshot(sites))
	}
	for _, v := range d.vertices {
		h.vertices = append(h.vertices, v.x, v.y)
	}
	return h, ctx.Err()
}

// Info describes the set.
func (o *Oracle) Info() sdk.Info { return o.info }

// Examined returns how many candidates all queries so far have scooped.
func (o *Oracle) Examined() int64 { return o.examined.Load() }

// Items streams the points in order of row.
func (o *Oracle) Items(ctx context.Context, emit func(sdk.Items) error) (err error) {
	const chunk = 1 << 15
	for from := 0; from < o.items.Len() && err == nil; from += chunk {
		to := min(from+chunk, o.items.Len())
		err = cmp.Or(ctx.Err(), emit(sdk.Items{Rows: o.items.Rows[from:to], Points: o.items.Points.Slice(from, to)}))
	}
	return err
}

func (l *level) arrays() []*[]int32 {
	return []*[]int32{&l.firstEdge, &l.neighbour, &l.left, &l.firstInScope, &l.scope}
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
	o.sites, o.firstMember, o.members = saved.Take[float64](r), saved.Take[int32](r), saved.Take[int32](r)
	finite := func(coords []float64) bool {
		return !slices.ContainsFunc(coords, func(x float64) bool { return !(math.Abs(x) <= 4*frameScale*sdk.MaxCoordinate) })
	}
	under := func(indices []int32, limit int) bool {
		return !slices.ContainsFunc(indices, func(i int32) bool { return i < 0 || int(i) >= limit })
	}
	divides := func(firsts []int32, total int) bool {
		return len(firsts) > 1 && slices.IsSorted(firsts) && under(firsts, total+1)
	}
	sound := d.Dim == 2 && d.Metric == string(sdk.Euclidean) && d.Levels > 0 && d.Levels <= maxLevels && o.items.Rows != nil && sdk.Dataset{Items: o.items}.Check() == nil &&
		int64(o.items.Len()) == d.Size && sdk.Dataset{Items: sdk.Items{Points: sdk.Points{Dim: 2, Coords: o.sites}}}.Check() == nil &&
		len(o.sites) == 2*len(o.firstMember)-2 && divides(o.firstMember, len(o.members)) && under(o.members, o.items.Len())
	for i := 0; i < len(o.hierarchies) && sound; i++ {
		h, known := &o.hierarchies[i], frameSize+1
		h.vertices, h.levels = saved.Take[float64](r), make([]level, d.Levels)
		for j := range h.levels {
			l := &h.levels[j]
			for _, array := range l.arrays() {
				*array = saved.Take[int32](r)
			}
			vertices := len(l.firstEdge) - 1
			sound = sound && vertices >= known && 2*vertices <= len(h.vertices) && divides(l.firstEdge, len(l.neighbour)) && len(l.left) == len(l.neighbour) &&
				under(l.neighbour, vertices) && under(l.left, len(l.firstInScope)-1) && divides(l.firstInScope, len(l.scope)) && under(l.scope, len(o.sites)/2)
			known = vertices
		}
		sound = sound && finite(h.vertices)
	}
	if o.info, err = d.Info(kind); err != nil || r.Err != nil || !sound {
		return nil, saved.Damaged("its diagrams make no sense")
	}
	o.unit, err = index.ChooseUnit()
	o.info.Details = map[string]string{"kernel": o.unit.String()}
	return o, err
}
