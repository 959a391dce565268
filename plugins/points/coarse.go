package points

import (
	"cmp"
	"context"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/geohost/geohost/internal/engine/quorum"
	"github.com/geohost/geohost/internal/engine/saved"
	"github.com/geohost/geohost/internal/engine/search"
	"github.com/geohost/geohost/internal/engine/sketch"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/parallel"
	"github.com/geohost/geohost/sdk"
)

const (
	coarseKind = "points.coarse"
	// coarseFactor is from "Down the Rabbit Hole", Lemma 3.1.
	coarseFactor = 5
	// maxCoarseRadius is above any distance: the widest box has a diagonal of 2e150 * sqrt(4096) = 1.28e152.
	maxCoarseRadius = 200 * sdk.MaxCoordinate
	// coarseQueries is how many queries one task answers.
	coarseQueries = 256
)

// coarse answers the least of |q-c| + r over the quorum balls.
type coarse struct {
	info   sdk.Info
	metric *metric.Metric
	balls  sdk.Items
	// tree holds the embedded centres under the ambient metric, with each radius as a length and negated.
	// The tree measures |q-c| - radius, which is then |q-c| + r, so its nearest ball is the one wanted.
	tree *tree.Tree
}

type coarseDescription struct {
	saved.Set
	K float64 `json:"k"`
}

// NewCoarse keeps n/k balls of an oracle's points, in any dimension, and answers
// rank k within a factor of 5. The result also implements [sdk.SaveOracle].
func NewCoarse(ctx context.Context, source sdk.Oracle, k float64) (sdk.KthOracle, error) {
	in := source.Info()
	if in.Balls {
		return nil, sdk.Errorf(sdk.ErrUnsupported, "%s takes points, but %s holds balls", coarseKind, in.Kind)
	}
	if err := (sdk.KthRequest{Queries: sdk.Queries{Points: sdk.Points{Dim: in.Dim}}, K: sdk.Ranks(k), Eps: in.MinEps}).Check(in); err != nil {
		return nil, err
	}
	data, err := sdk.ReadItems(ctx, source)
	if err != nil {
		return nil, err
	}
	// Any ball of weight k meets a full cluster, so the short one is not needed.
	clusters, _, err := quorum.OfPoints(ctx, data, k)
	if err != nil {
		return nil, err
	}
	balls := sdk.Items{Points: sdk.Points{Dim: in.Dim}}
	for _, c := range clusters {
		balls.Points.Coords, balls.Radii = append(balls.Points.Coords, c.Center...), append(balls.Radii, c.Radius)
	}
	return openCoarse(ctx, coarseDescription{saved.SetOf(in), k}, balls)
}

func loadCoarse(ctx context.Context, req sdk.LoadRequest) (sdk.Oracle, error) {
	r := &saved.Reader{Rest: req.Bytes}
	var d coarseDescription
	saved.TakeJSON(r, &d)
	balls := sdk.Items{Points: sdk.Points{Dim: d.Dim, Coords: saved.Take[float64](r)}, Radii: saved.Take[float64](r)}
	if r.Err != nil {
		return nil, r.Err
	}
	return openCoarse(ctx, d, balls)
}

func openCoarse(ctx context.Context, d coarseDescription, balls sdk.Items) (sdk.KthOracle, error) {
	in, err := d.Info(coarseKind)
	if err != nil {
		return nil, err
	}
	if !(d.K > 0) || len(balls.Radii) != balls.Len() || (sdk.Dataset{Items: sdk.Items{Points: balls.Points}, Metric: in.Metric}).Check() != nil ||
		slices.ContainsFunc(balls.Radii, func(r float64) bool { return !(r >= 0 && r <= maxCoarseRadius) }) {
		return nil, saved.Damaged("its balls make no sense")
	}
	in.Ranks, in.Factor, in.Details = []float64{d.K}, coarseFactor, map[string]string{"balls": strconv.Itoa(balls.Len())}
	m, err := metric.Of(in.Metric, in.Dim)
	if err != nil {
		return nil, err
	}
	c := &coarse{info: in, metric: m, balls: balls}
	embedded := sdk.Items{Points: sdk.Points{Dim: c.metric.Axes, Coords: make([]float64, balls.Len()*c.metric.Axes)}}
	for i, radius := range balls.Radii {
		c.metric.Embed(embedded.Points.At(i), balls.Points.At(i))
		embedded.Radii = append(embedded.Radii, -radius/m.Scale())
	}
	if c.tree, err = tree.Build(ctx, m.Ambient(), embedded, tree.Borrowed); err != nil {
		return nil, err
	}
	return c, nil
}

func (c *coarse) Info() sdk.Info { return c.info }

func (c *coarse) Save(_ context.Context, to io.Writer) error {
	w := &saved.Writer{To: to}
	saved.PutJSON(w, coarseDescription{saved.SetOf(c.info), c.info.Ranks[0]})
	saved.Put(w, c.balls.Points.Coords)
	saved.Put(w, c.balls.Radii)
	return w.Err
}

func (c *coarse) Kth(ctx context.Context, req sdk.KthRequest) (sdk.KthResult, error) {
	if err := cmp.Or(req.Check(c.info), sketch.RefuseExclusion(c.info, req.Queries)); err != nil {
		return sdk.KthResult{}, err
	}
	upper, lower := make([]float64, req.Queries.Len()*len(req.K)), make([]float64, req.Queries.Len()*len(req.K))
	err := parallel.Spans(ctx, req.Queries.Len(), coarseQueries, func(from, to int) error {
		s, embedded := search.New(c.tree, c.tree.Counts()), make([]float64, c.metric.Axes)
		for i := from; i < to; i++ {
			c.metric.Embed(embedded, req.Queries.Points.At(i))
			s.SetQuery(embedded, tree.None)
			least := c.least(s, req.Queries.Points.At(i))
			for at := i * len(req.K); at < (i+1)*len(req.K); at++ {
				upper[at], lower[at] = least, math.Nextafter(least/coarseFactor, least)
			}
		}
		return nil
	})
	return sdk.KthResult{Bounds: sdk.Bounds{Value: upper, Lower: lower, Upper: upper}}, err
}

func (c *coarse) least(s *search.Searcher, query []float64) float64 {
	farSide := func(found search.Neighbor) float64 {
		ball := int(c.tree.Row(found.Position))
		return c.metric.Between(query, c.balls.Points.At(ball)) + c.balls.Radii[ball]
	}
	least := farSide(s.Neighbors(1, math.Inf(1), nil)[0])
	if !c.metric.Flat {
		// A chord is shorter than its arc, so only balls within this by chord can do better.
		for _, found := range s.Within(least/c.metric.Scale(), nil) {
			least = min(least, farSide(found))
		}
	}
	return least
}
