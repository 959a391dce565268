package picture

import (
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/palette/moreland"
)

const (
	shades = 256
	// Values that span over logRatio get a logarithmic scale, of at most maxDecades.
	logRatio, maxDecades = 4, 6
	// A scale spans enough for ticks to be hundreds of ulps apart, and for their step not to underflow.
	minRelativeSpan, minSpan = 1e-12, 1e-300
)

// heatRamp runs from night through purple and orange to pale yellow.
var heatRamp = newRamp(
	color.NRGBA{10, 8, 32, 255}, color.NRGBA{62, 22, 108, 255}, color.NRGBA{160, 44, 112, 255},
	color.NRGBA{238, 110, 66, 255}, color.NRGBA{252, 196, 94, 255}, color.NRGBA{253, 248, 196, 255},
)

// newRamp returns shades that brighten evenly to the eye. They pass through some colours, each brighter than the last.
func newRamp(through ...color.Color) (table [shades]color.NRGBA) {
	colours, err := moreland.NewLuminance(through)
	if err != nil {
		panic(err) // The colours are constants that do brighten.
	}
	colours.SetMax(shades)
	for i := range table {
		c, _ := colours.At(float64(i) + 0.5) // It is in range.
		table[i] = color.NRGBAModel.Convert(c).(color.NRGBA)
	}
	return table
}

var blank = color.NRGBA{44, 52, 66, 255}

// scale maps values to a ramp.
type scale struct {
	ramp *[shades]color.NRGBA
	// lo and hi are logarithms if log is set.
	lo, hi        float64
	log, reversed bool
	// muted makes it grey, to leave colour to the dust.
	muted bool
	// openBelow and openAbove have the bar say that values lie beyond an end.
	openBelow, openAbove bool
}

// newScale spans all but the outer two-thousandths of the heat's finite values.
func newScale(heat []float64, reversed bool) scale {
	s := scale{ramp: &heatRamp, hi: 1, reversed: reversed}
	values := sortedFinite(heat)
	if len(values) == 0 {
		return s
	}
	outer := len(values) / 2000
	s.lo, s.hi = values[outer], values[len(values)-1-outer]
	if s.lo > 0 && s.hi > logRatio*s.lo {
		s.log, s.hi = true, math.Log10(s.hi)
		s.lo = max(math.Log10(s.lo), s.hi-maxDecades)
	}
	s.widenIfFlat()
	return s
}

func sortedFinite(values []float64) []float64 {
	finite := slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
	slices.Sort(finite)
	return finite
}

// widenIfFlat raises the high end if labels could not tell it from the low one.
func (s *scale) widenIfFlat() {
	if s.hi-s.lo <= max(minRelativeSpan*math.Abs(s.lo), minSpan) {
		s.hi = s.lo + max(math.Abs(s.lo), 1)
	}
}

// position returns where a value lies on the scale: at 0 for the low end, and at 1 for the high one.
func (s scale) position(value float64) float64 {
	if s.log {
		value = math.Log10(max(value, 0))
	}
	return (value - s.lo) / (s.hi - s.lo)
}

func (s scale) colour(value float64) color.NRGBA {
	if math.IsNaN(value) {
		return blank
	}
	return s.shade(int(min(max(s.position(value)*shades, 0), shades-1)))
}

// shade returns the i-th colour from the low end.
func (s scale) shade(i int) color.NRGBA {
	if s.reversed {
		i = shades - 1 - i
	}
	if s.muted {
		level := uint8(8 + i/3)
		return color.NRGBA{level, level, level + 8, 255}
	}
	return s.ramp[i]
}

// Ticks marks round values, and each end beyond which there are more.
func (s scale) Ticks(lo, hi float64) []plot.Tick {
	ticks := s.roundValues(lo, hi)
	markEnd := func(end float64, sign string) {
		const clearance = 0.06 // This share of the shortest bar is a line of text.
		ticks = slices.DeleteFunc(ticks, func(t plot.Tick) bool { return math.Abs(t.Value-end) < clearance*(hi-lo) })
		value, digits := end, int(math.Log10(max(-lo, hi)/(hi-lo)))+3
		if s.log {
			value, digits = math.Pow(10, end), 3
		}
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', digits, 64), 64) // It is a number.
		ticks = append(ticks, plot.Tick{Value: end, Label: sign + strconv.FormatFloat(rounded, 'g', max(digits, 6), 64)})
	}
	if s.openBelow {
		markEnd(lo, "≤ ")
	}
	if s.openAbove {
		markEnd(hi, "≥ ")
	}
	return ticks
}

// roundValues labels a logarithmic bar with the values themselves.
func (s scale) roundValues(lo, hi float64) (ticks []plot.Tick) {
	if !s.log {
		return roundTicks{}.Ticks(lo, hi)
	}
	factors := []float64{1, 2, 5}
	if hi-lo > 3.5 {
		factors = factors[:1]
	} else if hi-lo < 1.5 {
		factors = []float64{1, 1.5, 2, 3, 5, 7}
	}
	for decade := math.Floor(lo); decade <= hi; decade++ {
		for _, factor := range factors {
			ticks = append(ticks, plot.Tick{Value: decade + math.Log10(factor), Label: strconv.FormatFloat(factor*math.Pow(10, decade), 'g', 6, 64)})
		}
	}
	return ticks
}

// roundTicks marks up to about eight round numbers. Unless degrees is nil, they are angles that it words.
type roundTicks struct{ degrees wording }

// wording returns the number that is shown for an angle, and what follows it.
type wording func(angle float64) (shown float64, suffix string)

func (r roundTicks) Ticks(lo, hi float64) (ticks []plot.Tick) {
	decade := math.Pow(10, math.Floor(math.Log10((hi-lo)/8)))
	steps := []float64{decade, 2 * decade, 5 * decade, 10 * decade}
	if r.degrees != nil && decade >= 10 {
		steps = []float64{10, 20, 30, 60}
	}
	step := steps[max(slices.IndexFunc(steps, func(step float64) bool { return (hi-lo)/step <= 8 }), 0)]
	largest := max(-lo, hi)
	if r.degrees != nil {
		largest = max(largest, 360) // A right ascension just under 0 is shown as just under 360.
	}
	digits := max(int(math.Log10(largest/step))+3, 6)
	for i := range 10 {
		value := (math.Ceil(lo/step)+float64(i))*step + 0 // Adding 0 turns -0 into 0.
		if value > hi {
			break
		}
		shown, suffix := value, ""
		if r.degrees != nil {
			shown, suffix = r.degrees(value)
		}
		ticks = append(ticks, plot.Tick{Value: value, Label: strconv.FormatFloat(shown, 'g', digits, 64) + suffix})
	}
	return ticks
}

// compass words an angle by its size and one of two hemispheres, such as "EW".
func compass(hemispheres string) wording {
	return func(angle float64) (float64, string) {
		angle = math.Remainder(angle, 360)
		switch {
		case angle == 0 || math.Abs(angle) == 180:
			return math.Abs(angle), "°"
		case angle > 0:
			return angle, "°" + hemispheres[:1]
		}
		return -angle, "°" + hemispheres[1:]
	}
}

func rightAscension(negative float64) (float64, string) {
	return float64(360*math.Ceil(negative/360)) - negative, "°"
}

func declination(angle float64) (float64, string) { return angle, "°" }
