package sketch

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"github.com/geohost/geohost/internal/stablemath"
	"github.com/geohost/geohost/sdk"
)

// beam is how many cells of each level an estimate follows.
const beam = 1024

var errBudget = sdk.Errorf(sdk.ErrInvalid, "raise --max-cells (the parameter max_cells)")

// exhausted allows a build twice its budget, as the estimate that let it start may be low.
func (b *builder) exhausted() bool { return b.sampler == nil && b.proved/2 > b.opts.MaxCells }

func (b *builder) overBudget() error {
	return fmt.Errorf("%s has outgrown its budget of %d cells: raise k or eps, or %w", b.kind, b.opts.MaxCells, errBudget)
}

// estimate follows a weighted sample of the cells down, and returns how many
// the whole build would prove, and how many it examined. It stops past limit.
func estimate(ctx context.Context, kind string, source *source, opts plan, limit float64) (cells, examined float64, err error) {
	b, err := newBuilder(ctx, kind, source, opts)
	for rank := 0; err == nil && rank < len(opts.K); rank++ {
		b.k, b.sampler = opts.K[rank], rand.New(rand.NewPCG(1, 1))
		boxes, weights := slices.Clone([]float64(b.Box)), []float64{1}
		for len(weights) > 0 && cells <= limit {
			b.proved = 0
			parts, coarseness, err := b.examine(ctx, boxes)
			if err != nil {
				return 0, 0, err
			}
			// Cells proved from lists count as many, which the closed cells share alike.
			closed, closedWeight, openWeight := 0.0, 0.0, 0.0
			for i, p := range parts {
				if p.state == unproved {
					openWeight += weights[i]
				} else if p.state != unreached {
					closed, closedWeight = closed+1, closedWeight+weights[i]
				}
			}
			cells += closedWeight * float64(b.proved) / max(closed, 1)
			if examined += float64(len(parts)); cells+openWeight > limit {
				return cells + openWeight, examined, nil
			}
			boxes, weights = b.thin(boxes, weights, parts, coarseness)
		}
	}
	return cells, examined, err
}

// thin returns the halves of up to beam of the open cells, chosen evenly by how many cells each may yet become.
func (b *builder) thin(boxes, weights []float64, parts []part, coarseness []float64) (halves, halfWeights []float64) {
	scores, total, open := make([]float64, len(parts)), 0.0, 0
	for i, p := range parts {
		if p.state == unproved {
			scores[i] = float64(weights[i] * (stablemath.Pow(coarseness[i], float64(b.Dim)) + 1e-9))
			total, open = total+scores[i], open+1
		}
	}
	due := 0.5
	for i, score := range scores {
		chance := 1.0
		if open > beam {
			chance = min(score/total*beam, 1)
		}
		if score == 0 {
			continue
		}
		if due += chance; due >= 1 {
			due--
			halves = b.box(boxes, i).AppendHalves(halves, b.metric.Widest(b.box(boxes, i)))
			halfWeights = append(halfWeights, weights[i]/chance, weights[i]/chance)
		}
	}
	return halves, halfWeights
}

// withinBudget tells the user what the build will cost, or refuses it and names options that would fit.
func withinBudget(ctx context.Context, kind string, source *source, opts plan) (int64, error) {
	began, budget, in := time.Now(), float64(opts.MaxCells), source.in
	const hopeless = 1e4
	cells, examined, err := estimate(ctx, kind, source, opts, hopeless*budget)
	if err != nil {
		return 0, err
	}
	bytes := 8.0
	if opts.Witness {
		bytes += float64(48 + 8*in.Dim)
	}
	seconds := time.Since(began).Seconds() * max(cells/examined, 1)
	cost := fmt.Sprintf("about %s cells, up to %s MB and %s s", roughly(max(cells, 2)), roughly(max(cells*bytes/1e6, 0.1)), roughly(max(seconds, 0.1)))
	if cells <= budget {
		sdk.Notef(ctx, "%s will take %s", kind, cost)
		return int64(cells), nil
	}
	if cells > hopeless*budget {
		cost = "vastly more cells"
	}
	advice := "no eps fits, so use an index, points.coarse or points.sample"
	for opts.Eps < maxEps {
		// Cells fall as eps^dim while eps is small.
		factor := min(max(1.1*stablemath.Pow(cells/budget, 1/float64(in.Dim)), 1.5), 8)
		opts.Eps, _ = strconv.ParseFloat(fmt.Sprintf("%.2g", min(opts.Eps*factor, maxEps)), 64)
		if cells, _, err = estimate(ctx, kind, source, opts, 100*budget); err != nil {
			return 0, err
		} else if cells <= budget {
			advice = fmt.Sprintf("eps = %v would fit, and a larger k needs fewer cells", opts.Eps)
			break
		}
	}
	return 0, fmt.Errorf("%s would take %s, over the budget of %d cells: %s; or %w", kind, cost, opts.MaxCells, advice, errBudget)
}

// roughly writes a number to two figures, without an exponent.
func roughly(x float64) string {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', 1, 64), 64) // It has just been written.
	return strconv.FormatFloat(x, 'f', -1, 64)
}
