// Package picture draws a heat map with marks on top, as PNG or SVG. It knows nothing of oracles.
package picture

import "image/color"

// Formats lists what [Scene.Write] can write.
var Formats = []string{"png", "svg"}

// XY is a place in a picture, in the data's units.
type XY struct{ X, Y float64 }

// Frame is the rectangle that a picture shows, cut into pixels. They count row by row from the bottom.
type Frame struct {
	Min, Max      XY
	Width, Height int
}

// Pixel returns the pixel that holds a place, or -1.
func (f Frame) Pixel(at XY) int {
	x, y := (at.X-f.Min.X)/(f.Max.X-f.Min.X)*float64(f.Width), (at.Y-f.Min.Y)/(f.Max.Y-f.Min.Y)*float64(f.Height)
	if !(x >= 0 && x < float64(f.Width) && y >= 0 && y < float64(f.Height)) {
		return -1
	}
	return int(y)*f.Width + int(x)
}

// Centre returns the middle of a pixel.
func (f Frame) Centre(pixel int) XY {
	return XY{
		X: f.Min.X + (float64(pixel%f.Width)+0.5)/float64(f.Width)*(f.Max.X-f.Min.X),
		Y: f.Min.Y + (float64(pixel/f.Width)+0.5)/float64(f.Height)*(f.Max.Y-f.Min.Y),
	}
}

// Layer is a set of marks with one look.
type Layer struct {
	// Name, unless empty, puts the layer in the legend.
	Name string
	// Color may be nil for lines, which are then dark on bright heat and light on dark.
	Color color.Color
	// Size is a dot's radius, or a line's width, in points.
	Size  float64
	Dots  []XY
	Lines [][]XY
}

// Scene is all that a picture shows.
type Scene struct {
	Frame
	Title, XLabel, YLabel string
	// Degrees tells that the axes are longitude and latitude.
	Degrees bool
	// Sky tells that they are the negative of a right ascension, and a declination.
	Sky bool

	// Heat holds a value for each pixel, or NaN for none. HeatLabel says what they are. Without it, the ground is plain.
	Heat      []float64
	HeatLabel string
	// LowIsBright turns the colour scale over.
	LowIsBright bool

	// Dust is the data. It is drawn into the heat map, so that a million points stay cheap.
	Dust []XY
	// DustColors, unless nil, colours the dust, and turns the heat grey. DustBar, unless nil, is the scale that they are from.
	DustColors []color.NRGBA
	DustBar    *ColorBar
	// DustHeights, unless nil, tells which coloured dust hides which: the highest shows.
	DustHeights []float64

	Layers []Layer
}
