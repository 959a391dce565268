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
)

// ramp runs from night through purple and orange to pale yellow, and brightens evenly to the eye.
var ramp = func() (table [shades]color.NRGBA) {
	colours, err := moreland.NewLuminance([]color.Color{
		color.NRGBA{10, 8, 32, 255}, color.NRGBA{62, 22, 108, 255}, color.NRGBA{160, 44, 112, 255},
		color.NRGBA{238, 110, 66, 255}, color.NRGBA{252, 196, 94, 255}, color.NRGBA{253, 248, 196, 255},
	})
	if err != nil {
		panic(err) // The colours above do brighten.
	}
	colours.SetMax(shades)
	for i := range table {
		c, _ := colours.At(float64(i) + 0.5) // It is in range.
		table[i] = color.NRGBAModel.Convert(c).(color.NRGBA)
	}
	return table
}()

var blank = color.NRGBA{44, 52, 66, 255}

// scale maps values to the ramp.
type scale struct {
	// lo and hi are logarithms if log is set.
	lo, hi        float64
	log, reversed bool
	// muted makes it grey, to leave colour to the dust.
	muted bool
}

// newScale spans all but the outer two-thousandths of the finite values.
func newScale(heat []float64, reversed bool) scale {
	values := slices.DeleteFunc(slices.Clone(heat), func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
	if len(values) == 0 {
		return scale{hi: 1, reversed: reversed}
	}
	slices.Sort(values)
	outer := len(values) / 2000
	s := scale{lo: values[outer], hi: values[len(values)-1-outer], reversed: reversed}
	switch {
	case s.lo > 0 && s.hi > logRatio*s.lo:
		s.log, s.hi = true, math.Log10(s.hi)
		s.lo = max(math.Log10(s.lo), s.hi-maxDecades)
	case s.hi-s.lo <= 1e-9*math.Abs(s.lo): // The labels could not tell them apart.
		s.hi = s.lo + max(math.Abs(s.lo), 1)
	}
	return s
}

func (s scale) colour(value float64) color.NRGBA {
	if s.log {
		value = math.Log10(value)
	}
	if math.IsNaN(value) {
		return blank
	}
	return s.shade(int(min(max((value-s.lo)/(s.hi-s.lo)*shades, 0), shades-1)))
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
	return ramp[i]
}

// Ticks labels a logarithmic bar with the values themselves.
func (s scale) Ticks(lo, hi float64) (ticks []plot.Tick) {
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
