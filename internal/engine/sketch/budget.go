package sketch

import (
	"context"
	"fmt"
	"strconv"
	"time"

	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/internal/stablemath"
	"github.com/geohost/geohost/sdk"
)

const (
	// So many probes of planes count against the budget as one cell, as they take time but no memory. So do so many entries of lists.
	probesPerCell, entriesPerCell = 8, 24
	// Once a refusal is certain, it spends up to so long on its figures, and then on its advice. The decision never depends on time.
	figuresTime, adviceTime = time.Second, 1500 * time.Millisecond
	// Each eps tried for advice is from minEpsFactor to maxEpsFactor times the last, and epsHeadroom times what should just fit.
	minEpsFactor, maxEpsFactor, epsHeadroom = 1.5, 30, 1.2
)

var errBudget = sdk.Errorf(sdk.ErrInvalid, "raise %s", setting.MaxCells)

// work returns what the cells of a tally count as against the budget. A long list counts as several.
func (t tally) work() float64 {
	return t.values + t.planes + t.sites + t.lists + t.listed/entriesPerCell + float64(t.probes/probesPerCell)
}

// pastBudget allows a build twice its budget, as the estimate that let it start may be low.
func (b *builder) pastBudget() bool {
	return b.sampler == nil && b.proved.work() > 2*float64(b.opts.MaxCells)
}

func (b *builder) overBudget() error {
	return fmt.Errorf("%s has outgrown its budget of %d cells: raise k or eps, or %w", b.kind, b.opts.MaxCells, errBudget)
}

func (c cost) String() string {
	return fmt.Sprintf("about %s cells, %s MB and %s s", roughly(max(c.cells, 1)), roughly(c.bytes/1e6), roughly(max(c.seconds, 0.1)))
}

// withinBudget tells the user what the build will cost, and returns its work. Or it refuses, and names options that would fit.
func withinBudget(ctx context.Context, kind string, source *source, opts plan) (work float64, err error) {
	budget := float64(opts.MaxCells)
	c, err := estimate(ctx, kind, source, opts, figuresTime)
	if err != nil {
		return 0, err
	}
	if !c.partial && c.work <= budget {
		sdk.Notef(ctx, "%s will take %s", kind, c)
		return c.work, nil
	}
	size := fmt.Sprintf("%s, with proofs worth %s cells", c, roughly(c.work))
	if c.partial {
		size = fmt.Sprintf("proofs worth at least %s cells", roughly(max(c.work, budget)))
	}
	advice, err := adviseEps(ctx, kind, source, opts, c.work)
	if err != nil {
		return 0, err
	}
	return 0, fmt.Errorf("%s would take %s, over the budget of %d cells: %s; or %w", kind, size, opts.MaxCells, advice, errBudget)
}

// adviseEps looks for an eps that brings a build of so much work within its budget, and says what it found.
func adviseEps(ctx context.Context, kind string, source *source, opts plan, work float64) (advice string, err error) {
	const alternatives = "an index, points.coarse or points.sample"
	limited, stop := context.WithTimeout(ctx, adviceTime)
	defer stop()
	budget := float64(opts.MaxCells)
	for opts.Eps < maxEps {
		// Work falls as eps^dim while eps is small.
		factor := epsHeadroom * stablemath.Pow(work/budget, 1/float64(source.in.Dim))
		opts.Eps = twoFigures(min(opts.Eps*min(max(factor, minEpsFactor), maxEpsFactor), maxEps))
		c, err := estimate(limited, kind, source, opts, figuresTime/4)
		switch {
		case err != nil && limited.Err() != nil:
			return fmt.Sprintf("try eps = %v or more, a larger k, or else %s", opts.Eps, alternatives), ctx.Err()
		case err != nil:
			return "", err
		case !c.partial && c.work <= budget:
			return fmt.Sprintf("eps = %v would fit, and a larger k needs fewer cells", opts.Eps), nil
		}
		work = c.work
	}
	return "no eps fits, so use " + alternatives, nil
}

// twoFigures rounds a number to two significant decimal figures.
func twoFigures(x float64) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', 1, 64), 64) // It has just been written.
	return x
}

// roughly writes a number to two figures, without an exponent.
func roughly(x float64) string { return strconv.FormatFloat(twoFigures(x), 'f', -1, 64) }
