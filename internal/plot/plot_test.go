package plot_test

import (
	"bytes"
	"image/png"
	"math"
	"testing"

	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/plot"
	"github.com/geohost/geohost/internal/plot/picture"
	"github.com/geohost/geohost/plugins/balls"
	"github.com/geohost/geohost/sdk"
)

// sceneOf plots the distance to some balls.
func sceneOf(t *testing.T, metric sdk.MetricName, dim int, coords, radii []float64, with sdk.Params) *picture.Scene {
	t.Helper()
	index, err := balls.NewIndex(t.Context(), sdk.Dataset{Items: sdk.Items{Points: sdk.Points{Dim: dim, Coords: coords}, Radii: radii}, Metric: sdk.Metric{Name: metric}})
	if err != nil {
		t.Fatal(err)
	}
	scene, err := plot.Scene(t.Context(), plot.Request{Params: with, Oracle: index, Origin: index})
	if err != nil {
		t.Fatal(err)
	}
	return scene
}

func TestSliceShowsTheDistanceAndTheBallsThatItCuts(t *testing.T) {
	s := sceneOf(t, sdk.Euclidean, 3, []float64{0, 0, 0, 20, 0, 30}, []float64{5, 1}, sdk.Params{"slice": 3.0})
	for pixel := 0; pixel < len(s.Heat); pixel += 997 {
		at := s.Centre(pixel)
		want := max(min(math.Hypot(math.Hypot(at.X, at.Y), 3)-5, math.Hypot(math.Hypot(at.X-20, at.Y), 27)-1), 0)
		if math.Abs(s.Heat[pixel]-want) > 1e-12 || s.Pixel(at) != pixel {
			t.Fatalf("pixel %d at %v holds %v, want %v", pixel, at, s.Heat[pixel], want)
		}
	}
	if len(s.Layers[0].Lines) != 1 {
		t.Fatalf("got %d circles, want 1", len(s.Layers[0].Lines))
	}
	for _, at := range s.Layers[0].Lines[0] {
		if radius := math.Hypot(at.X, at.Y); math.Abs(radius-4) > 1e-12 {
			t.Fatalf("the circle has radius %v, want 4", radius)
		}
	}
}

func TestMapStaysWholeAcrossTheDateLine(t *testing.T) {
	s := sceneOf(t, sdk.Geo, 2, []float64{-17, 178, -18, -179}, []float64{0, 0}, nil)
	if s.Max.X-s.Min.X > 4 || len(s.Dust) != 2 || s.Dust[1].X-s.Dust[0].X != 3 || s.Pixel(s.Dust[1]) < 0 {
		t.Fatalf("longitudes run from %v to %v, with places at %v", s.Min.X, s.Max.X, s.Dust)
	}
}

func TestCapIsCutAtTheEdgeOfTheMap(t *testing.T) {
	centre := []float64{60, 179}
	earth, err := metric.Of(sdk.Metric{Name: sdk.Geo}, 2)
	if err != nil {
		t.Fatal(err)
	}
	s := sceneOf(t, sdk.Geo, 2, append(centre, 0, -179, 0, 0), []float64{1000, 0, 0}, nil)
	if len(s.Layers[0].Lines) != 3 {
		t.Fatalf("got %d pieces, want 3", len(s.Layers[0].Lines))
	}
	for _, line := range s.Layers[0].Lines {
		for _, at := range line {
			if distance := earth.Between(centre, []float64{at.Y, at.X}); math.Abs(distance-1000) > 1e-6 {
				t.Fatalf("%v is %v km from the centre", at, distance)
			}
		}
	}
}

func TestDegenerateSetsArePictured(t *testing.T) {
	for name, c := range map[string]struct {
		metric sdk.MetricName
		coords []float64
	}{
		"one point": {sdk.Euclidean, []float64{0, 0, 0, 0}},
		"a line":    {sdk.Euclidean, []float64{1, 0, 1, 9}},
		"far out":   {sdk.Euclidean, []float64{1e15, 1e15, 1e15 + 1, 1e15}},
		"vast":      {sdk.Euclidean, []float64{-1e150, 1e150, 1e150, 1e150}},
		"minute":    {sdk.Euclidean, []float64{0, 0, 1e-300, 1e-300}},
		"the pole":  {sdk.Geo, []float64{90, 0, 90, 360}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := sceneOf(t, c.metric, 2, c.coords, []float64{0, 0}, nil)
			var file bytes.Buffer
			if err := s.Write(&file, "png"); err != nil {
				t.Fatal(err)
			}
			img, err := png.Decode(&file)
			if err != nil || img.Bounds().Dx() < 2*s.Width || img.Bounds().Dy() < 2*s.Height || min(s.Width, s.Height) < 100 {
				t.Fatalf("got %v for %d by %d pixels of heat", err, s.Width, s.Height)
			}
		})
	}
}
