package picture

import (
	"io"
	"math"
	"slices"
	"testing"
)

func TestColorBarFitsItsValues(t *testing.T) {
	var even, skewed []float64
	for i := range 101 {
		even, skewed = append(even, float64(i)), append(skewed, math.Pow(10, float64(i)/25))
	}
	for name, c := range map[string]struct {
		values []float64
		want   scale
	}{
		"even":         {even, scale{hi: 100}},
		"outliers":     {append(slices.Clone(even), -9999, 1e30, math.Inf(1), math.NaN()), scale{hi: 100, openBelow: true, openAbove: true}},
		"skewed":       {append(skewed, 0), scale{hi: 4, log: true, openBelow: true}},
		"nearly all 0": {append(make([]float64, 100), 7), scale{hi: 7}},
		"constant":     {[]float64{3, 3}, scale{lo: 3, hi: 6}},
		"absent":       {[]float64{math.NaN()}, scale{hi: 1}},
	} {
		got := NewColorBar("", c.values).scale
		got.ramp, got.hi = nil, math.Round(got.hi*1e9)/1e9
		if got != c.want {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

func TestExtremeValuesAreDrawn(t *testing.T) {
	const huge, tiny = math.MaxFloat64, math.SmallestNonzeroFloat64
	for _, values := range [][]float64{{-huge, huge}, {huge, huge}, {0, tiny}, {0, tiny, huge}, {1e9, 1e9 + 1e-6}, {math.Inf(-1), math.Inf(1)}} {
		bar := NewColorBar("v", values)
		if first, last := values[0], values[len(values)-1]; bar.Color(first) != valueRamp[0] && first != last {
			t.Errorf("%v: the least has the colour %v", values, bar.Color(first))
		}
		s := Scene{Frame: Frame{Max: XY{1, 1}, Width: 20, Height: 200}, DustBar: bar}
		if err := s.Write(io.Discard, "svg"); err != nil {
			t.Errorf("%v: %v", values, err)
		}
	}
}
