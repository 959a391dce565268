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

// sampleSize is how many cells of each level an estimate follows.
const sampleSize = 1024

const (
	// minScore gives every open cell some chance to be followed, however fine it already is.
	minScore = 1e-9
	// An estimate stops at so many times the budget: the first, which is reported, and those that look for an eps that fits.
	reportLimit, adviceLimit = 1e4, 100
	// Each eps tried for advice is from minEpsFactor to maxEpsFactor times the last, and epsHeadroom times what should just fit.
	minEpsFactor, maxEpsFactor, epsHeadroom = 1.5, 8, 1.1
)

var errBudget = sdk.Errorf(sdk.ErrInvalid, "raise --max-cells (the parameter max_cells)")

// pastBudget allows a build twice its budget, as the estimate that let it start may be low.
func (b *builder) pastBudget() bool { return b.sampler == nil && b.proved/2 > b.opts.MaxCells }

func (b *builder) overBudget() error {
	return fmt.Errorf("%s has outgrown its budget of %d cells: raise k or eps, or %w", b.kind, b.opts.MaxCells, errBudget)
}

// estimate follows a weighted sample of the cells down, and returns how many
// the whole build would prove, and how many it examined. It stops past limit.
func estimate(ctx context.Context, kind string, source *source, opts plan, limit float64) (cells, examined float64, err error) {
	b, err := newBuilder(ctx, kind, source, opts)
	if err != nil {
		return 0, 0, err
	}
	for _, k := range opts.K {
		b.k = k
		b.sampler = rand.New(rand.NewPCG(1, 1))
		// A weight is the number of cells of the real build that a sampled cell stands for.
		boxes, weights := slices.Clone([]float64(b.Box)), []float64{1}
		for len(weights) > 0 && cells <= limit {
			b.proved = 0
			proofs, coarseness, err := b.tryCells(ctx, boxes)
			if err != nil {
				return 0, 0, err
			}
			// b.proved exceeds the number of closed cells where lists halved them further. The excess is spread evenly.
			closed, closedWeight, openWeight := 0.0, 0.0, 0.0
			for i, p := range proofs {
				if p.state == unproved {
					openWeight += weights[i]
				} else if p.state != allFar {
					closed, closedWeight = closed+1, closedWeight+weights[i]
				}
			}
			cells += closedWeight * float64(b.proved) / max(closed, 1)
			examined += float64(len(proofs))
			if cells+openWeight > limit {
				return cells + openWeight, examined, nil
			}
			boxes, weights = b.sampleHalves(boxes, weights, proofs, coarseness)
		}
	}
	return cells, examined, nil
}

// sampleHalves returns the halves of up to sampleSize of the open cells, chosen evenly by how many cells each may yet become.
func (b *builder) sampleHalves(boxes, weights []float64, proofs []proof, coarseness []float64) (halves, halfWeights []float64) {
	scores := make([]float64, len(proofs))
	total := 0.0
	open := 0
	for i, p := range proofs {
		if p.state == unproved {
			scores[i] = float64(weights[i] * (stablemath.Pow(coarseness[i], float64(b.Dim)) + minScore))
			total, open = total+scores[i], open+1
		}
	}
	// This is systematic sampling: a cell is taken whenever the running total of the chances passes a whole number.
	due := 0.5
	for i, score := range scores {
		chance := 1.0
		if open > sampleSize {
			chance = min(score/total*sampleSize, 1)
		}
		if score == 0 {
			continue
		}
		due += chance
		if due >= 1 {
			due--
			halves = b.box(boxes, i).AppendHalves(halves, b.metric.Widest(b.box(boxes, i)))
			halfWeights = append(halfWeights, weights[i]/chance, weights[i]/chance)
		}
	}
	return halves, halfWeights
}

// withinBudget tells the user what the build will cost, or refuses it and names options that would fit.
func withinBudget(ctx context.Context, kind string, source *source, opts plan) (int64, error) {
	began := time.Now()
	budget := float64(opts.MaxCells)
	in := source.in
	cells, examined, err := estimate(ctx, kind, source, opts, reportLimit*budget)
	if err != nil {
		return 0, err
	}
	// A cell takes two nodes. With a witness it may also take a rule of 16 bytes, and an item of 32 and its coordinates.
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
	if cells > reportLimit*budget {
		cost = "vastly more cells"
	}
	advice, err := adviseEps(ctx, kind, source, opts, cells)
	if err != nil {
		return 0, err
	}
	return 0, fmt.Errorf("%s would take %s, over the budget of %d cells: %s; or %w", kind, cost, opts.MaxCells, advice, errBudget)
}

// adviseEps looks for an eps that brings a build of so many cells within its budget, and says what it found.
func adviseEps(ctx context.Context, kind string, source *source, opts plan, cells float64) (advice string, err error) {
	budget := float64(opts.MaxCells)
	for opts.Eps < maxEps {
		// Cells fall as eps^dim while eps is small.
		factor := epsHeadroom * stablemath.Pow(cells/budget, 1/float64(source.in.Dim))
		factor = min(max(factor, minEpsFactor), maxEpsFactor)
		opts.Eps = twoFigures(min(opts.Eps*factor, maxEps))
		cells, _, err = estimate(ctx, kind, source, opts, adviceLimit*budget)
		if err != nil {
			return "", err
		}
		if cells <= budget {
			return fmt.Sprintf("eps = %v would fit, and a larger k needs fewer cells", opts.Eps), nil
		}
	}
	return "no eps fits, so use an index, points.coarse or points.sample", nil
}

// twoFigures rounds a number to two significant decimal figures.
func twoFigures(x float64) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', 1, 64), 64) // It has just been written.
	return x
}

// roughly writes a number to two figures, without an exponent.
func roughly(x float64) string { return strconv.FormatFloat(twoFigures(x), 'f', -1, 64) }
