package picture

import (
	"image"
	"image/color"
	"image/draw"
	"iter"
	"math"
	"math/rand/v2"
)

// grain is how many pixels of dust lie along one of heat.
const grain = 2

// ground is the colour of a picture that has no heat.
var ground = color.NRGBA{16, 16, 24, 255}

// raster paints the heat, and the dust over it.
func (s *Scene) raster(colours scale) *image.NRGBA {
	fine := Frame{s.Min, s.Max, grain * s.Width, grain * s.Height}
	img := image.NewNRGBA(image.Rect(0, 0, fine.Width, fine.Height))
	if s.Heat == nil {
		draw.Draw(img, img.Rect, image.NewUniform(ground), image.Point{}, draw.Src)
	}
	for pixel, value := range s.Heat {
		c := colours.colour(value)
		for i := range grain * grain {
			img.SetNRGBA(grain*(pixel%s.Width)+i%grain, fine.Height-1-grain*(pixel/s.Width)-i/grain, c)
		}
	}
	room := float64(fine.Width*fine.Height) / float64(len(s.Dust)+1)
	if s.DustColors != nil {
		s.paintColoredDust(img, fine, room)
	} else {
		s.paintPlainDust(img, fine, room)
	}
	return img
}

// paintPlainDust paints white dust, of which each has room pixels to itself on average.
// Sparse dust is large, and dense dust is faint, so that the heat shows through.
func (s *Scene) paintPlainDust(img *image.NRGBA, fine Frame, room float64) {
	radius, opacity := min(math.Sqrt(room)/14, 4), min(0.2+room/60, 0.75)
	inked := make([]bool, fine.Width*fine.Height)
	for _, at := range s.Dust {
		for x, y := range fine.disc(at, radius) {
			if inked[y*fine.Width+x] {
				continue
			}
			inked[y*fine.Width+x] = true
			under, over := img.NRGBAAt(x, y), color.NRGBA{255, 255, 255, 255}
			// Large dust is dark on the brightest heat, where fine dust of that colour would pass for a change in the heat.
			if radius >= 1.5 && isBright(under, 205) {
				over = color.NRGBA{170, 60, 70, 255}
			}
			img.SetNRGBA(x, y, blend(under, over, opacity))
		}
	}
}

// paintColoredDust paints opaque dust, since a blend of two colours would stand for a value that no row has.
// Where dust overlaps, the highest shows. It is painted in a shuffled order, so that among equals the order of the rows favours none.
func (s *Scene) paintColoredDust(img *image.NRGBA, fine Frame, room float64) {
	radius := min(max(math.Sqrt(room)/4, 1), 5)
	top := make([]float64, fine.Width*fine.Height)
	for pixel := range top {
		top[pixel] = math.Inf(-1)
	}
	for _, i := range rand.New(rand.NewPCG(1, 1)).Perm(len(s.Dust)) {
		height := s.height(i)
		for x, y := range fine.disc(s.Dust[i], radius) {
			if height > top[y*fine.Width+x] {
				top[y*fine.Width+x] = height
				img.SetNRGBA(x, y, s.DustColors[i])
			}
		}
	}
}

// height returns the height of some coloured dust. Where none is given, grey dust lies beneath the rest.
func (s *Scene) height(i int) float64 {
	switch {
	case s.DustHeights != nil:
		return s.DustHeights[i]
	case s.DustColors[i] == Ungrouped || s.DustColors[i] == Absent:
		return -1
	}
	return 0
}

// disc yields the pixels within a radius of the one that holds a place, with y running down as in an image.
func (f Frame) disc(at XY, radius float64) iter.Seq2[int, int] {
	return func(yield func(x, y int) bool) {
		pixel := f.Pixel(at)
		if pixel < 0 {
			return
		}
		x0, y0, reach := pixel%f.Width, f.Height-1-pixel/f.Width, int(radius)
		for y := max(y0-reach, 0); y <= min(y0+reach, f.Height-1); y++ {
			for x := max(x0-reach, 0); x <= min(x0+reach, f.Width-1); x++ {
				if float64((x-x0)*(x-x0)+(y-y0)*(y-y0)) <= radius*radius && !yield(x, y) {
					return
				}
			}
		}
	}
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
