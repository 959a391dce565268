package suites

import (
	"bytes"
	"context"
	"regexp"
	"strconv"
	"sync"
	"time"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/plugins/balls"
	"github.com/geohost/geohost/plugins/density"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

// sketchSpec says which sketch of a set to build.
type sketchSpec struct {
	k       []float64
	eps     float64
	witness bool
	// dtm asks for a density sketch of the distance to measure at k[0], rather than of k-th distances.
	dtm bool
}

func (spec sketchSpec) build(ctx context.Context, index sdk.Oracle) (sdk.Oracle, error) {
	if spec.dtm {
		opts := density.Options{Measure: density.DTM, K: spec.k[0], Eps: spec.eps}
		return density.NewSketch(ctx, index, density.SketchOptions{Options: opts})
	}
	return points.NewSketch(ctx, index, points.SketchOptions{K: spec.k, Eps: spec.eps, Witness: spec.witness})
}

// ask returns a sketch's answers.
func (spec sketchSpec) ask(ctx context.Context, sketch sdk.Oracle, queries sdk.Queries) (res sdk.KthResult, err error) {
	if spec.dtm {
		res.Bounds, err = sdk.Field(ctx, sketch, sdk.FieldRequest{Queries: queries})
		return res, err
	}
	return sdk.Kth(ctx, sketch, sdk.KthRequest{Queries: queries, K: sdk.Ranks(spec.k...), Eps: spec.eps})
}

// truth returns what those answers stand for, from an exact oracle.
func (spec sketchSpec) truth(ctx context.Context, exact sdk.Oracle, queries sdk.Queries) ([]float64, error) {
	if spec.dtm {
		bounds, err := density.Estimate(ctx, exact, queries, density.Options{Measure: density.DTM, K: spec.k[0]})
		return bounds.Value, err
	}
	res, err := sdk.Kth(ctx, exact, sdk.KthRequest{Queries: queries, K: sdk.Ranks(spec.k...)})
	return res.Value, err
}

// builtSketch is a sketch, with its source and what it cost.
type builtSketch struct {
	sketchSpec
	index, sketch sdk.Oracle
	saved         []byte
	// share is the saved size, as a percentage of the coordinates' bytes.
	share    float64
	seconds  float64
	estimate *buildEstimate
}

// buildSketch indexes a set, and builds and saves a sketch of it on all cores. Only the sketch's build is timed.
func buildSketch(s *harness.Session, data sdk.Dataset, spec sketchSpec) (b builtSketch, err error) {
	b = builtSketch{sketchSpec: spec, estimate: new(buildEstimate)}
	if data.Radii != nil {
		b.index, err = balls.NewIndex(s.Ctx, data)
	} else {
		b.index, err = points.NewIndex(s.Ctx, data)
	}
	if err != nil {
		return b, err
	}
	began := time.Now()
	b.sketch, err = spec.build(sdk.WithReporter(s.Ctx, b.estimate), b.index)
	b.seconds = time.Since(began).Seconds()
	if err != nil {
		return b, err
	}
	var file bytes.Buffer
	err = sdk.Save(s.Ctx, b.sketch, &file)
	b.saved = file.Bytes()
	b.share = 100 * float64(file.Len()) / float64(8*len(data.Points.Coords))
	return b, err
}

// buildEstimate is a reporter that keeps what a build says it will take. Its figures are 0 until it is told.
type buildEstimate struct {
	mu                        sync.Mutex
	cells, megabytes, seconds float64
}

var estimateNote = regexp.MustCompile(`will take \D*([\d.]+) cells\D*([\d.]+) MB\D*([\d.]+) s`)

func (e *buildEstimate) Note(text string) {
	match := estimateNote.FindStringSubmatch(text)
	if match == nil {
		return
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	for i, figure := range []*float64{&e.cells, &e.megabytes, &e.seconds} {
		*figure, _ = strconv.ParseFloat(match[i+1], 64) // What is no number stays 0.
	}
}

func (*buildEstimate) Progress(string, int64, int64) {}
