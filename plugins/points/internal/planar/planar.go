// Package planar lists the nearest points in the plane by filtering search, as in
// "New Upper Bounds for Neighbor Searching", on random samples.
//
// Take a sample's site s nearest to a query, and the two corners of its Voronoi
// cell between which the query lies. Any point nearer to the query than s is
// nearer than s to one of those corners, and each corner has a conflict list of such points. If
// they do not settle the query, a sparser sample does.
package planar

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/geohost/geohost/internal/engine/kernel"
	"github.com/geohost/geohost/internal/engine/locality"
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
	// maxRows keeps the conflict lists, some 4n entries a level, countable in an int32.
	maxRows = 1 << 26
	// maxLevels is room for the samples of maxRows sites: one site in 2^3, 2^5 and so on, short of 2^26.
	maxLevels = 12
	// The sparsest sample is expected to have more than fewestSites, unless it is also the densest.
	fewestSites = 4
	// longestRun is the most sites or queries that are put in order of locality together.
	longestRun = 1024
)

// hierarchy is a run of nested samples, sparsest first. Each has the first so many of vertices, as x and y.
type hierarchy struct {
	vertices []float64
	levels   []level
}

// Oracle is safe for concurrent use.
type Oracle struct {
	info  sdk.Info
	isa   kernel.ISA
	items sdk.Items
	// Sites are the distinct points, as x and y. Site i has the items members[firstMember[i]:firstMember[i+1]], in order of row.
	sites                []float64
	firstMember, members []int32
	// A query that one sample does not settle tries the other hierarchy's before a sparser one.
	// Both fail so rarely that the sparser sample's longer lists add only a constant to the expected cost.
	hierarchies [2]hierarchy
	examined    atomic.Int64
}

func pointAt(coords []float64, i int32) point { return point{coords[2*i], coords[2*i+1]} }

// New builds the structure over a copy of data.
func New(ctx context.Context, data sdk.Dataset, seed uint64) (*Oracle, error) {
	isa, err := kernel.Choose()
	if err := cmp.Or(err, data.Check()); err != nil {
		return nil, err
	}
	if what := unsupported(data); what != "" {
		return nil, sdk.Errorf(sdk.ErrUnsupported, "%s takes plain Euclidean points in 2-D, not %s: use points.index", kind, what)
	}
	o := &Oracle{isa: isa, items: sdk.Items{Rows: slices.Clone(data.Rows), Points: sdk.Points{Dim: 2, Coords: make([]float64, 2*data.Len())}}}
	o.info = sdk.Info{Kind: kind, Dim: 2, Metric: data.Metric.Resolved(), Columns: data.Columns, Size: int64(data.Len()), Weight: float64(data.Len()),
		Min: slices.Clone(data.Points.At(0)), Max: slices.Clone(data.Points.At(0)), Details: map[string]string{"kernel": isa.String()}}
	for i, x := range data.Points.Coords {
		axis := i % 2
		o.items.Points.Coords[i] = x + 0 // Adding 0 turns -0 into 0.
		o.info.Min[axis] = min(o.info.Min[axis], x)
		o.info.Max[axis] = max(o.info.Max[axis], x)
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

// unsupported names what keeps data from being plain points in the plane, or returns "".
func unsupported(data sdk.Dataset) string {
	switch name := data.Metric.Resolved().Name; {
	case name != sdk.Euclidean:
		return fmt.Sprintf("the %s metric", name)
	case data.Points.Dim != 2:
		return fmt.Sprint(data.Points.Dim, " dimensions")
	case data.Weights != nil:
		return "weights"
	case data.Radii != nil:
		return "radii"
	case data.Len() > maxRows:
		return "over 2^26 rows"
	}
	return ""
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
			starts = append(starts, i)
			distinct.Coords = append(distinct.Coords, coords[2*item:][:2]...)
		}
	}
	starts = append(starts, len(byPlace))
	o.firstMember = []int32{0}
	var sorter locality.Sorter
	for _, run := range locality.Split(distinct, longestRun) {
		sorter.Sort(distinct, run)
		for _, i := range run {
			sites = append(sites, pointAt(distinct.Coords, i))
			o.sites = append(o.sites, distinct.At(int(i))...)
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
	// Even a single point needs a frame: its extent is taken to be its coordinates' rounding, or
	// at the origin a length whose square does not underflow.
	const leastExtent = 0x1p-500
	extent := max(hi[0]-lo[0], hi[1]-lo[1], math.Abs(lo[0])*roundoff, math.Abs(lo[1])*roundoff, leastExtent)
	size := frameScale * extent
	corners := [frameSize]point{{-0.9371, -0.6113}, {0.9743, -0.4327}, {-0.1193, 0.8929}}
	for i, direction := range corners {
		corners[i] = point{lo[0] + float64(size*direction.x), lo[1] + float64(size*direction.y)}
	}
	return corners
}

// sample builds one hierarchy. Each site draws a number from 0 to 1, and is in
// every sample whose share of the sites is above that, so the samples are nested.
func (o *Oracle) sample(ctx context.Context, sites []point, r *rand.Rand) (h hierarchy, err error) {
	d := newDelaunay(o.frame())
	sparsity := float64(densest)
	draws := make([]float64, len(sites))
	for i := range draws {
		draws[i] = r.Float64()
	}
	for sparsity*thinning*fewestSites < float64(len(sites)) {
		sparsity *= thinning
	}
	// One site is in every sample, so that a walk has somewhere to start.
	draws[r.IntN(len(draws))] = 0
	lastShare := 0.0
	for ; sparsity >= densest && ctx.Err() == nil; sparsity /= thinning {
		for i, draw := range draws {
			if draw >= lastShare && draw < 1/sparsity {
				d.insert(sites[i])
			}
		}
		h.levels = append(h.levels, d.snapshot(sites))
		lastShare = 1 / sparsity
	}
	for _, v := range d.vertices {
		h.vertices = append(h.vertices, v.x, v.y)
	}
	return h, ctx.Err()
}

// Info describes the set.
func (o *Oracle) Info() sdk.Info { return o.info }

// Examined returns how many candidates all queries so far have measured.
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
