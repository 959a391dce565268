package density

import (
	"context"
	"math"
	"slices"

	"github.com/geohost/geohost/internal/engine/search"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/sdk"
)

// Noise is the cluster of a row that has no core row within the radius.
const Noise = -1

// Labeling holds, for each row of a set, its cluster and whether it is a core row.
type Labeling struct {
	Rows []int64
	// Clusters count from 0, in the order of their lowest core rows, or are [Noise].
	Clusters []int64
	Core     []bool
}

// DBSCAN clusters an oracle's points. A core row has a weight of k within the closed radius, its own
// included, and core rows within the radius of each other share a cluster. Any other row takes the
// cluster of its nearest core row within the radius, the lowest among ties.
// It lists no pairs, so its memory does not depend on the radius.
func DBSCAN(ctx context.Context, source sdk.Oracle, radius, k float64) (Labeling, error) {
	if err := checkDBSCAN(radius, k); err != nil {
		return Labeling{}, err
	}
	data, m, err := readPoints(ctx, source, "density.dbscan")
	if err != nil {
		return Labeling{}, err
	}
	// The trees number the items from 0, whatever rows were skipped.
	all, err := tree.Build(ctx, m, sdk.Items{Points: data.Points, Weights: data.Weights}, tree.Owned)
	if err != nil {
		return Labeling{}, err
	}
	d := dbscan{all: all, radius: radius}
	d.Labeling = Labeling{Rows: data.Rows, Clusters: slices.Repeat([]int64{Noise}, all.Len()), Core: make([]bool, all.Len())}
	if err := d.findCore(ctx, k); err != nil {
		return Labeling{}, err
	}
	if d.cores == nil {
		return d.Labeling, nil
	}
	if err := d.labelCore(ctx); err != nil {
		return Labeling{}, err
	}
	return d.Labeling, d.labelRest(ctx)
}

func checkDBSCAN(radius, k float64) error {
	switch {
	case !(radius >= 0):
		return invalid("r = %v must be a number, and not negative", radius)
	case !(k > 0) || math.IsInf(k, 1):
		return sdk.Errorf(sdk.ErrRank, "k = %v is out of range: it must be positive and finite", k)
	}
	return nil
}

// dbscan is a labeling in the making.
type dbscan struct {
	Labeling
	radius float64
	// all holds every item, and cores the core ones. It is nil if there are none.
	all, cores *tree.Tree
	// isCore is by position in all.
	isCore []bool
}

// findCore sets Core, isCore and cores.
func (d *dbscan) findCore(ctx context.Context, k float64) error {
	d.isCore = make([]bool, d.all.Len())
	err := inSpans(ctx, "finding core rows", d.all.Len(), func(from, to int32) {
		search.New(d.all, d.all.Weights()).ItemsReach(d.isCore, from, to, k, d.radius)
	})
	if err != nil {
		return err
	}
	count := 0
	for position, core := range d.isCore {
		if core {
			d.Core[d.all.Row(int32(position))] = true
			count++
		}
	}
	switch count {
	case 0:
	case d.all.Len():
		d.cores = d.all
	default:
		d.cores, err = tree.Build(ctx, d.all.Metric(), d.coreItems(count), tree.Owned)
	}
	return err
}

// coreItems returns the core items, of which there are count.
func (d *dbscan) coreItems(count int) sdk.Items {
	dim := d.all.Metric().Dim
	items := sdk.Items{Rows: make([]int64, 0, count), Points: sdk.Points{Dim: dim, Coords: make([]float64, 0, count*dim)}}
	for position, core := range d.isCore {
		if core {
			items.Rows = append(items.Rows, d.all.Row(int32(position)))
			items.Points.Coords = d.all.AppendPoint(items.Points.Coords, int32(position))
		}
	}
	return items
}

// labelCore sets the clusters of the core items.
func (d *dbscan) labelCore(ctx context.Context) error {
	components := search.NewComponents(d.cores, d.radius)
	if err := inSpans(ctx, "joining core rows", d.cores.Len(), components.Link); err != nil {
		return err
	}
	// Until it is numbered, a cluster goes by the position of its root.
	for position := range int32(d.cores.Len()) {
		d.Clusters[d.cores.Row(position)] = int64(components.Find(position))
	}
	numbers, next := slices.Repeat([]int32{Noise}, d.cores.Len()), int32(0)
	for item, root := range d.Clusters {
		if root == Noise {
			continue
		}
		if numbers[root] == Noise {
			numbers[root] = next
			next++
		}
		d.Clusters[item] = int64(numbers[root])
	}
	return nil
}

// labelRest gives each item that is not core the cluster of its nearest core item, if one is within the radius.
func (d *dbscan) labelRest(ctx context.Context) error {
	return inSpans(ctx, "placing border rows", d.all.Len(), func(from, to int32) {
		s := search.New(d.cores, d.cores.Counts())
		var point []float64
		for position := from; position < to; position++ {
			if d.isCore[position] {
				continue
			}
			point = d.all.AppendPoint(point[:0], position)
			s.SetQuery(point, tree.None)
			if nearest := s.Neighbors(1, d.radius, nil); len(nearest) > 0 {
				d.Clusters[d.all.Row(position)] = d.Clusters[nearest[0].Row()]
			}
		}
	})
}

func dbscanKind() sdk.AlgorithmKind {
	return sdk.AlgorithmKind{
		Name: "dbscan", Doc: "Clusters of any shape, where rows are dense, and noise.",
		Columns: sdk.Table{{Name: "id", Cells: sdk.Ints{}}, {Name: "cluster", Cells: sdk.Ints{}}, {Name: "core", Cells: sdk.Bools{}}},
		Params: []sdk.Param{
			{Name: "r", Type: sdk.FloatParam, Required: true, Doc: "the radius of a row's neighbourhood, which is closed"},
			{Name: "k", Type: sdk.FloatParam, Required: true, Doc: "the rows, or weight, within r of a core row, itself included"},
		},
		Inputs: sdk.Inputs{Min: 1, Max: 1, Need: sdk.CanItems}, AnyMetric: true,
		Check: func(p sdk.Params, _ []sdk.Offer) error { return checkDBSCAN(p.Float("r"), p.Float("k")) },
		Run: func(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
			l, err := DBSCAN(ctx, req.Inputs[0], req.Params.Float("r"), req.Params.Float("k"))
			if err != nil {
				return err
			}
			return emit(sdk.Table{{Name: "id", Cells: sdk.Ints(l.Rows)}, {Name: "cluster", Cells: sdk.Ints(l.Clusters)}, {Name: "core", Cells: sdk.Bools(l.Core)}})
		},
	}
}
