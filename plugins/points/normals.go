package points

import (
	"context"
	"math"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/parallel"
	"github.com/geohost/geohost/plugins/points/internal/eigen"
	"github.com/geohost/geohost/sdk"
)

const (
	defaultNormalsRank = 16
	// fitSpan is enough fits to repay handing them to a core.
	fitSpan = 4096
)

var (
	normalColumns  = []string{"nx", "ny", "nz", "curvature"}
	featureColumns = []string{"linearity", "planarity", "sphericity", "verticality", "eigenvalue1", "eigenvalue2", "eigenvalue3"}
)

// normalsKind declares no columns, as they depend on a parameter.
func normalsKind() sdk.AlgorithmKind {
	return sdk.AlgorithmKind{
		Name: "normals", Doc: "The normal and the curvature of the plane that best fits each query's neighbours.",
		Params: []sdk.Param{
			{Name: "k", Type: sdk.IntParam, Doc: "how many of the nearest rows to fit; 16 by default, or with r all within it"},
			{Name: "r", Type: sdk.FloatParam, Doc: "the radius within which rows are fitted"},
			{Name: "towards", Type: sdk.FloatsParam, Doc: "the x, y and z of a place that normals point towards; they point up by default"},
			{Name: "features", Type: sdk.BoolParam, Doc: "add linearity, planarity, sphericity, verticality and the eigenvalues"},
		},
		Inputs: sdk.Inputs{Min: 1, Max: 1}, Queries: true, OwnRows: true, AnyMetric: true,
		Check: checkNormals, Run: runNormals,
	}
}

func checkNormals(p sdk.Params, inputs []sdk.Offer) error {
	towards, r := p.Floats("towards"), p.Float("r")
	isOutOfRange := func(x float64) bool { return !(math.Abs(x) <= sdk.MaxCoordinate) }
	switch in := inputs[0]; {
	case in.Capabilities&(sdk.CanNeighbors|sdk.CanWithin) == 0:
		return sdk.Errorf(sdk.ErrUnsupported, "points.normals needs an oracle that offers neighbors or within, but %s offers %v", in.Kind, in.Capabilities)
	case p.Has("k") && p.Int("k") < 1:
		return sdk.Errorf(sdk.ErrRank, "k = %d is out of range: it must be positive", p.Int("k"))
	case !(r >= 0 && r <= math.MaxFloat64):
		return sdk.Errorf(sdk.ErrInvalid, "the radius %v must be finite and not negative", r)
	case p.Has("towards") && (len(towards) != 3 || slices.ContainsFunc(towards, isOutOfRange)):
		return sdk.Errorf(sdk.ErrInvalid, "towards must be the x, y and z of a place, not %v", towards)
	}
	return nil
}

func checkNormalsSpace(in sdk.Info) error {
	switch {
	case in.Metric.Name == sdk.Sky:
		return sdk.Errorf(sdk.ErrUnsupported, "normals need x, y and z, not places on the sky")
	// The host turns degrees with heights into lengths from the Earth's centre, whose z is not up.
	case in.Metric.Name == sdk.Geo, slices.Contains(in.Columns, "earth_centred_z"):
		return sdk.Errorf(sdk.ErrUnsupported, "normals need x, y and z in one unit, not latitude and longitude: project the data first")
	case in.Dim != 3:
		return sdk.Errorf(sdk.ErrUnsupported, "normals need 3-D points, but these are %d-D", in.Dim)
	}
	return nil
}

func runNormals(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
	source, p := req.Inputs[0], req.Params
	if err := checkNormalsSpace(source.Info()); err != nil {
		return err
	}
	ask := sdk.SumsRequest{Queries: req.Queries, Moments: true}
	if p.Has("r") {
		ask.Radius = sdk.Values{p.Float("r")}
	}
	if p.Has("k") {
		ask.K = sdk.Values{float64(p.Int("k"))}
	} else if !p.Has("r") {
		ask.K = sdk.Values{defaultNormalsRank}
	}
	sums, err := sdk.Sums(ctx, source, ask)
	if err != nil {
		return err
	}
	names := normalColumns
	if p.Bool("features") {
		names = slices.Concat(normalColumns, featureColumns)
	}
	table, err := newFitter(ctx, req, sums).table(ctx, names)
	if err != nil {
		return err
	}
	return emit(append(sdk.Table{req.Queries.Column()}, table...))
}

// fitter fits a plane to the sums of each query.
type fitter struct {
	sums sdk.SumsResult
	// axes holds the coordinates that are x, y and z, and periods their lengths in a periodic box, or 0.
	axes    [3]int
	periods [3]float64
	// towards is nil, or the place that normals point towards.
	towards []float64
	// farthest bounds the size of any coordinate of the set.
	farthest float64
	// queries returns the queries' coordinates. Those of own rows must be fetched, and are seldom needed.
	queries func() (sdk.Points, error)
}

func newFitter(ctx context.Context, req sdk.RunRequest, sums sdk.SumsResult) *fitter {
	in := req.Inputs[0].Info()
	f := &fitter{sums: sums, axes: axesOf(in.Columns), towards: req.Params.Floats("towards")}
	_, periods := in.Metric.Box()
	copy(f.periods[:], periods)
	f.farthest = max(largestSize(in.Min), largestSize(in.Max))
	f.queries = sync.OnceValues(func() (sdk.Points, error) {
		own := req.Queries.Own
		if own == nil {
			return req.Queries.Points, nil
		}
		data, err := sdk.ReadItems(sdk.WithReporter(ctx, nil), req.Inputs[0])
		if err != nil {
			return sdk.Points{}, err
		}
		return data.Points.Slice(own.From, own.To), nil
	})
	return f
}

// axesOf returns the coordinates named x, y and z if there are such, and else all three in their order.
func axesOf(columns []string) (axes [3]int) {
	for i, name := range []string{"x", "y", "z"} {
		if axes[i] = slices.IndexFunc(columns, func(column string) bool { return strings.EqualFold(column, name) }); axes[i] < 0 {
			return [3]int{0, 1, 2}
		}
	}
	return axes
}

func largestSize(coordinates []float64) (size float64) {
	for _, x := range coordinates {
		size = max(size, math.Abs(x))
	}
	return size
}

// table returns the named columns, which are the normalColumns and perhaps the featureColumns.
func (f *fitter) table(ctx context.Context, names []string) (sdk.Table, error) {
	n := len(f.sums.Count)
	cells, absent := make([][]float64, len(names)), make([]bool, n)
	for c := range cells {
		cells[c] = bulk.Uninitialized[float64](n)
	}
	var anyAbsent atomic.Bool
	err := parallel.Spans(ctx, n, fitSpan, func(from, to int) error {
		var fitted plane
		for i := from; i < to; i++ {
			if err := f.fit(i, &fitted); err != nil {
				return err
			}
			if fitted.exists {
				fitted.put(cells, i)
				continue
			}
			absent[i] = true
			anyAbsent.Store(true)
			for _, column := range cells {
				column[i] = math.NaN()
			}
		}
		return nil
	})
	if !anyAbsent.Load() {
		absent = nil
	}
	table := make(sdk.Table, len(names))
	for c, name := range names {
		table[c] = sdk.Column{Name: name, Cells: sdk.Floats(cells[c]), Absent: absent}
	}
	return table, err
}

// fit sets p to the plane of query i.
func (f *fitter) fit(i int, p *plane) error {
	const leastPoints = 3
	if p.exists = f.sums.Count[i] >= leastPoints && f.sums.Weight[i] > 0; !p.exists {
		return nil
	}
	scatter := (*[6]float64)(f.sums.Scatter[6*i:])
	if !(scatter[0]+scatter[3]+scatter[5] <= math.MaxFloat64) {
		return sdk.Errorf(sdk.ErrInvalid, "the neighbours' weighted squared distances overflow: scale the coordinates or the weights down")
	}
	values, normal := eigen.Solve(scatter)
	if f.axes != [3]int{0, 1, 2} {
		components := [3]float64{normal.X, normal.Y, normal.Z}
		normal = eigen.Vector{X: components[f.axes[0]], Y: components[f.axes[1]], Z: components[f.axes[2]]}
	}
	p.values, p.weight = values, f.sums.Weight[i]

	// Offsets from the query are rounded at their own size, or at that of the box which they may cross.
	mean := f.sums.Mean.At(i)
	reach := math.Abs(mean[0]) + math.Abs(mean[1]) + math.Abs(mean[2]) + f.periods[0] + f.periods[1] + f.periods[2]
	// The set's bounds settle nearly every query. A far stray must not blur the others, so those in doubt go by their own place.
	if inDoubt := p.settle(normal, f.farthest+reach); !inDoubt && f.towards == nil {
		return nil
	}
	queries, err := f.queries()
	if err != nil {
		return err
	}
	p.settle(normal, min(largestSize(queries.At(i)), f.farthest)+reach)
	if f.towards != nil && p.normal.Dot(f.wayFrom(queries.At(i))) < 0 {
		p.normal = p.normal.Times(-1)
	}
	return nil
}

// wayFrom returns the way from a point to the place that normals point towards: the shortest, in a periodic box.
func (f *fitter) wayFrom(point []float64) eigen.Vector {
	var way [3]float64
	for i, axis := range f.axes {
		way[i] = f.towards[i] - point[axis]
		if period := f.periods[axis]; period > 0 {
			way[i] = math.Remainder(way[i], period)
		}
	}
	return eigen.Vector{X: way[0], Y: way[1], Z: way[2]}
}
