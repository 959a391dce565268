package picture

import (
	"image/color"
	"math"
	"slices"
	"testing"
)

func TestRampBrightens(t *testing.T) {
	grey := func(c color.Color) uint16 { return color.Gray16Model.Convert(c).(color.Gray16).Y }
	for i := 4; i < shades; i++ {
		if grey(heatRamp[i]) <= grey(heatRamp[i-4]) {
			t.Fatalf("shade %d is no brighter than shade %d", i, i-4)
		}
	}
}

func TestScaleIsLogarithmicOverAWideRange(t *testing.T) {
	s := newScale([]float64{1, 100, math.Inf(1), math.NaN()}, false)
	for value, want := range map[float64]color.NRGBA{0: heatRamp[0], 1: heatRamp[0], 10: heatRamp[shades/2], math.Inf(1): heatRamp[shades-1], math.NaN(): blank} {
		if got := s.colour(value); got != want {
			t.Errorf("%v is %v, want %v", value, got, want)
		}
	}
}

func TestTicksAreRound(t *testing.T) {
	for _, c := range []struct {
		ticks  roundTicks
		lo, hi float64
		want   []string
	}{
		{roundTicks{}, -0.15, 0.35, []string{"-0.1", "0", "0.1", "0.2", "0.3"}},
		{roundTicks{}, 4_500_001, 4_500_035, []string{"4500005", "4500010", "4500015", "4500020", "4500025", "4500030", "4500035"}},
		{roundTicks{rightAscension}, -0.00025, 0.00025, []string{"0.0002°", "0.0001°", "0°", "359.9999°", "359.9998°"}},
		{roundTicks{compass("EW")}, 177.5, 182.5, []string{"178°E", "179°E", "180°", "179°W", "178°W"}},
	} {
		var labels []string
		for _, tick := range c.ticks.Ticks(c.lo, c.hi) {
			labels = append(labels, tick.Label)
		}
		if !slices.Equal(labels, c.want) {
			t.Errorf("got %q, want %q", labels, c.want)
		}
	}
}
