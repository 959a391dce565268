package density_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/verify/laws"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/plugins/density"
	"github.com/geohost/geohost/sdk"
)

// The larger rank takes balls past half the box.
func TestDensitySketchesHoldInEverySpace(t *testing.T) {
	for i, shape := range synth.Spaces {
		for _, k := range []float64{20, 190} {
			r, dim := seeded(i), 2
			if k > 100 {
				dim = 3
			}
			data := shape.Dataset(r, 200, dim)
			sketch := must(density.NewSketch(t.Context(), open(data), density.SketchOptions{Options: density.Options{K: k, Eps: 2}}))
			judge := laws.Judge{Oracle: sketch, Set: scan.Set{Dataset: data}}
			if err := judge.Field(t.Context(), sdk.FieldRequest{Queries: sdk.Queries{Points: synth.Queries(r, data, 30)}}); err != nil {
				t.Errorf("%s, k = %v: %v", shape.Name, k, err)
			}
		}
	}
}

func TestABallWithoutAVolumeIsRefused(t *testing.T) {
	data := synth.Uniform.In(sdk.Euclidean, 1).Dataset(seeded(1), 500, 4)
	index, queries := open(data), sdk.Queries{Points: data.Points.Slice(0, 5)}
	if _, err := density.Estimate(t.Context(), index, queries, density.Options{K: 250}); err != nil {
		t.Errorf("where no caps overlap: %v", err)
	}
	_, err := density.Estimate(t.Context(), index, queries, density.Options{K: 500})
	if !errors.Is(err, sdk.ErrUnsupported) || !strings.Contains(err.Error(), "euclidean box=1,1,1,1") {
		t.Errorf("where caps overlap: got %v", err)
	}
}
