package suites

import (
	"cmp"
	"fmt"

	"gonum.org/v1/plot/plotter"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/internal/verify/synth"
)

// sketchSizesSuite measures the size of sketches of uniform points against n/k, and draws it.
func sketchSizesSuite(s *harness.Session) error {
	n := *harness.Rows / 10
	ratios := []int{3, 10, 30, 100, 300, 1000, 3000, 10000}
	lines := []struct {
		name, legend string
		dim          int
		witness      bool
		ratios       []int
	}{
		{"2d", "2-D", 2, false, ratios},
		{"2d-witness", "2-D, with witnesses", 2, true, ratios},
		{"3d", "3-D", 3, false, ratios[:5]},
	}
	title := fmt.Sprintf("Sketches of %d uniform points, eps = %v", n, sketchEps)
	chart := harness.Panel{
		Title: title, XLabel: "n / k", YLabel: "size, % of the data",
		Level: 100, LevelName: "as large as the data",
	}
	harness.Heading(title, "data", "n/k", "k", "bytes", "% of the coordinates", "build, s")
	for _, line := range lines {
		if !harness.Chosen(line.name) {
			continue
		}
		data := synth.Uniform.Dataset(harness.Seeded(), n, line.dim)
		var places plotter.XYs
		for _, ratio := range line.ratios {
			k := n / ratio
			if k == 0 {
				break
			}
			b, err := buildSketch(s, data, sketchSpec{k: []float64{float64(k)}, eps: sketchEps, witness: line.witness})
			if err != nil {
				return fmt.Errorf("%s, k = %d: %w", line.name, k, err)
			}
			harness.Row(line.name, ratio, k, len(b.saved), b.share, b.seconds)
			places = append(places, plotter.XY{X: float64(n) / float64(k), Y: b.share})
		}
		chart.Curves = append(chart.Curves, harness.Curve{Name: line.legend, Places: places})
	}
	// Only a whole run at the usual size replaces the manual's chart unasked.
	usual := *harness.Rows == harness.DefaultRows && *harness.Only == ""
	if len(chart.Curves) == 0 || *harness.ChartFile == "" && !usual {
		return nil
	}
	return harness.DrawChart(cmp.Or(*harness.ChartFile, "docs/sketch-size.svg"), chart)
}
