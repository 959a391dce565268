package picture

import (
	"image"
	"image/color"
	"math"
)

// grain is how many pixels of dust lie along one of heat.
const grain = 2

// raster paints the heat, and the dust over it.
func (s *Scene) raster(colours scale) *image.NRGBA {
	fine := Frame{s.Min, s.Max, grain * s.Width, grain * s.Height}
	img := image.NewNRGBA(image.Rect(0, 0, fine.Width, fine.Height))
	for pixel, value := range s.Heat {
		c := colours.colour(value)
		for i := range grain * grain {
			img.SetNRGBA(grain*(pixel%s.Width)+i%grain, fine.Height-1-grain*(pixel/s.Width)-i/grain, c)
		}
	}
	// Sparse dust is large, and dense dust is faint, so that the heat shows through.
	room := float64(fine.Width*fine.Height) / float64(len(s.Dust)+1)
	radius, opacity := min(math.Sqrt(room)/14, 4), min(0.2+room/60, 0.75)
	if s.Groups != nil {
		radius, opacity = min(math.Sqrt(room)/4, 5), 1
	}
	inked := make([]bool, fine.Width*fine.Height)
	for i, at := range s.Dust {
		pixel := fine.Pixel(at)
		if pixel < 0 {
			continue
		}
		for dy := -int(radius); dy <= int(radius); dy++ {
			for dx := -int(radius); dx <= int(radius); dx++ {
				spot := image.Pt(pixel%fine.Width+dx, fine.Height-1-pixel/fine.Width+dy)
				if float64(dx*dx+dy*dy) > radius*radius || !spot.In(img.Rect) || inked[spot.Y*fine.Width+spot.X] {
					continue
				}
				inked[spot.Y*fine.Width+spot.X] = true
				under := img.NRGBAAt(spot.X, spot.Y)
				img.SetNRGBA(spot.X, spot.Y, blend(under, s.ink(i, under, radius >= 1.5), opacity))
			}
		}
	}
	return img
}

// Ungrouped is the colour of dust that is in no group. Every group's is vivid.
var Ungrouped = color.NRGBA{175, 175, 180, 255}

// groupColour steps round the hues by the golden angle, so that groups with near numbers look unlike.
func groupColour(group int64) color.NRGBA {
	const turn, goldenAngle = 6 * 255, 583
	hue, floor := int(group%turn)*goldenAngle, 40+int(group%3)*35
	channel := func(peak int) uint8 {
		offset := (hue + turn + turn/2 - peak) % turn
		strength := min(max(turn/3-max(offset-turn/2, turn/2-offset), 0), 255)
		return uint8(floor + strength*(255-floor)/255)
	}
	return color.NRGBA{channel(0), channel(turn / 3), channel(2 * turn / 3), 255}
}

// ink returns the colour of a grain of dust: its group's, or white. A large one is dark on the brightest
// heat, where fine dust of that colour would pass for a change in the heat.
func (s *Scene) ink(i int, under color.NRGBA, large bool) color.NRGBA {
	switch {
	case s.Groups != nil && s.Groups[i] < 0:
		return Ungrouped
	case s.Groups != nil:
		return groupColour(s.Groups[i])
	case large && isBright(under, 205):
		return color.NRGBA{170, 60, 70, 255}
	}
	return color.NRGBA{255, 255, 255, 255}
}

func isBright(c color.Color, level uint8) bool {
	return color.GrayModel.Convert(c).(color.Gray).Y > level
}

func blend(under, over color.NRGBA, opacity float64) color.NRGBA {
	mix := func(a, b uint8) uint8 { return uint8(math.Round(float64(a) + opacity*(float64(b)-float64(a)))) }
	return color.NRGBA{mix(under.R, over.R), mix(under.G, over.G), mix(under.B, over.B), 255}
}

// strip returns the colour scale as a column, with its low end at the bottom.
func (s scale) strip() image.Image {
	img := image.NewNRGBA(image.Rect(0, 0, 1, shades))
	for i := range shades {
		img.SetNRGBA(0, shades-1-i, s.shade(i))
	}
	return img
}
