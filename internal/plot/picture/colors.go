package picture

import (
	"image/color"
	"math"
	"slices"
)

// This file chooses the colours of dust. All of them show on a dark ground, and only these two are grey.
var (
	// Ungrouped is the colour of dust that is in no group.
	Ungrouped = color.NRGBA{122, 122, 128, 255}
	// Absent is the colour of dust that has no value.
	Absent = color.NRGBA{175, 175, 180, 255}
)

// GroupColor returns a vivid colour, or [Ungrouped] for a negative group. It steps round the hues by the golden
// angle, so that groups with near numbers look unlike.
func GroupColor(group int64) color.NRGBA {
	if group < 0 {
		return Ungrouped
	}
	const turn, goldenAngle = 6 * 255, 583
	hue, floor := int(group%turn)*goldenAngle, 40+int(group%3)*35
	channel := func(peak int) uint8 {
		offset := (hue + turn + turn/2 - peak) % turn
		strength := min(max(turn/3-max(offset-turn/2, turn/2-offset), 0), 255)
		return uint8(floor + strength*(255-floor)/255)
	}
	return color.NRGBA{channel(0), channel(turn / 3), channel(2 * turn / 3), 255}
}

// labelColors holds about as many colours as the eye can match with a legend.
var labelColors = [...]color.NRGBA{
	{66, 146, 255, 255}, {255, 150, 30, 255}, {60, 205, 80, 255}, {250, 62, 62, 255},
	{176, 112, 255, 255}, {255, 235, 60, 255}, {50, 228, 228, 255}, {255, 80, 205, 255},
	{196, 255, 160, 255}, {255, 190, 190, 255}, {180, 214, 255, 255}, {255, 255, 255, 255},
}

// DistinctLabels is how many labels have a colour of their own.
const DistinctLabels = len(labelColors)

// LabelColor returns the colour of the i-th label. Those past [DistinctLabels] cycle through
// darker colours, so that none is taken for a label in the legend.
func LabelColor(i int) color.NRGBA {
	if i < DistinctLabels {
		return labelColors[i]
	}
	return blend(ground, GroupColor(int64(i)), 0.68)
}

// valueRamp runs from blue through green to yellow. Unlike the heat's, its low end stands out from the ground.
var valueRamp = newRamp(
	color.NRGBA{84, 44, 170, 255}, color.NRGBA{44, 110, 200, 255}, color.NRGBA{28, 164, 160, 255},
	color.NRGBA{110, 206, 88, 255}, color.NRGBA{253, 235, 50, 255},
)

// ColorBar colours dust by its values, and is drawn beside the picture.
type ColorBar struct {
	label string
	scale scale
}

// NewColorBar returns a bar that spans the finite values, apart from outliers.
// It is logarithmic if none is negative, and half of the positive ones would share the lowest tenth of a linear bar.
func NewColorBar(label string, values []float64) *ColorBar {
	s := scale{ramp: &valueRamp, hi: 1}
	sorted := sortedFinite(values)
	if len(sorted) == 0 {
		return &ColorBar{label, s}
	}
	s.lo, s.hi = rangeWithoutOutliers(sorted)
	firstPositive, _ := slices.BinarySearch(sorted, math.SmallestNonzeroFloat64)
	positive := sorted[firstPositive:]
	if sorted[0] >= 0 && len(positive) > 0 && positive[len(positive)/2]-s.lo < (s.hi-s.lo)/10 {
		logs := make([]float64, len(positive))
		for i, value := range positive {
			logs[i] = math.Log10(value)
		}
		if lo, hi := rangeWithoutOutliers(logs); hi-lo > math.Log10(logRatio) {
			s.log, s.lo, s.hi = true, max(lo, hi-maxDecades), hi
		}
	}
	s.widenIfFlat()
	s.openBelow, s.openAbove = s.position(sorted[0]) < 0, s.position(sorted[len(sorted)-1]) > 1
	return &ColorBar{label, s}
}

// rangeWithoutOutliers returns the least and the greatest of the sorted values that are no outliers.
// An outlier lies beyond the middle 90% by over half of their range. If those are all equal, there are none.
func rangeWithoutOutliers(sorted []float64) (lo, hi float64) {
	first, last := 0, len(sorted)-1
	low, high := sorted[len(sorted)/20], sorted[last-len(sorted)/20]
	if reach := high/2 - low/2; reach > 0 {
		for sorted[first] < low-reach {
			first++
		}
		for sorted[last] > high+reach {
			last--
		}
	}
	// The ends are bounded so that their difference is finite.
	const limit = math.MaxFloat64 / 4
	return min(max(sorted[first], -limit), limit), min(max(sorted[last], -limit), limit)
}

// Color returns the colour of a value, which is [Absent] for NaN.
func (b *ColorBar) Color(value float64) color.NRGBA {
	if math.IsNaN(value) {
		return Absent
	}
	return b.scale.colour(value)
}
