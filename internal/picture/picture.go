// Package picture draws a heat map with marks on top, as PNG or SVG.
package picture

import (
	"image"
	"image/color"
	"io"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/palette"
	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// XY is a place in a picture, in the data's units.
type XY struct{ X, Y float64 }

// Layer is a set of marks with one look. A path with one place is a dot.
type Layer struct {
	// Name, unless empty, puts the layer in the legend.
	Name  string
	Color color.Color
	// Size is a dot's radius, or a line's width, in points.
	Size  float64
	Paths [][]XY
}

// Scene is all that a picture shows.
type Scene struct {
	Title, XLabel, YLabel, Legend string
	Min, Max                      XY
	// Heat holds Width * Height values, row by row from the bottom. NaN is left blank.
	Width, Height int
	Heat          []float64
	// Dust is the data. It is drawn into the heat map, so that a million points stay cheap. Groups, unless nil, colours it.
	Dust   []XY
	Groups []int64
	Layers []Layer
}

// Pixel returns which of width * height pixels holds a place, or -1.
func (s *Scene) Pixel(at XY, width, height int) int {
	x, y := (at.X-s.Min.X)/(s.Max.X-s.Min.X), (at.Y-s.Min.Y)/(s.Max.Y-s.Min.Y)
	if !(x >= 0 && x < 1 && y >= 0 && y < 1) {
		return -1
	}
	return int(y*float64(height))*width + int(x*float64(width))
}

// scale maps values to colours that brighten evenly to the eye.
type scale struct {
	palette.ColorMap
	log bool
}

// newScale spans all but the outer thousandths of the values, by logarithm if they are far apart.
func newScale(heat []float64) (s scale, err error) {
	s.ColorMap, err = moreland.NewLuminance([]color.Color{
		color.RGBA{20, 12, 60, 255}, color.RGBA{50, 70, 140, 255}, color.RGBA{30, 140, 145, 255}, color.RGBA{110, 200, 100, 255}, color.RGBA{250, 235, 110, 255},
	})
	if err != nil {
		return s, err
	}
	values := slices.DeleteFunc(slices.Clone(heat), func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
	if slices.Sort(values); len(values) == 0 {
		values = []float64{0}
	}
	lo, hi := values[len(values)/1000], values[len(values)-1-len(values)/1000]
	if s.log = lo > 0 && hi > 12*lo; s.log {
		lo, hi = math.Log10(lo), math.Log10(hi)
	}
	s.SetMin(lo)
	s.SetMax(max(hi, lo+math.Abs(lo)*1e-9+1e-300))
	return s, nil
}

func (s scale) colour(value float64) color.NRGBA {
	if s.log {
		value = math.Log10(value)
	}
	c, err := s.At(min(max(value, s.Min()), s.Max()))
	if err != nil || math.IsNaN(value) {
		return color.NRGBA{255, 255, 255, 255}
	}
	return color.NRGBAModel.Convert(c).(color.NRGBA)
}

// Ticks labels a logarithmic bar with the values themselves.
func (s scale) Ticks(lo, hi float64) (ticks []plot.Tick) {
	if !s.log {
		return plot.DefaultTicks{}.Ticks(lo, hi)
	}
	factors := []float64{1, 2, 5}
	if hi-lo > 4 {
		factors = factors[:1]
	}
	for decade := math.Floor(lo); decade <= hi; decade += math.Ceil((hi - lo) / 10) {
		for _, factor := range factors {
			ticks = append(ticks, plot.Tick{Value: decade + math.Log10(factor), Label: strconv.FormatFloat(factor*math.Pow(10, decade), 'g', 6, 64)})
		}
	}
	return ticks
}

// raster paints the heat, and the dust over it at twice its resolution.
func (s *Scene) raster(colours scale) image.Image {
	width, height := 2*s.Width, 2*s.Height
	img := image.NewNRGBA(image.Rect(0, 0, width, height))
	for i, value := range s.Heat {
		c := colours.colour(value)
		for corner := range 4 {
			img.SetNRGBA(2*(i%s.Width)+corner%2, height-1-2*(i/s.Width)-corner/2, c)
		}
	}
	// Dense dust is faint, so that the heat shows through, and sparse dust is large.
	opacity, size := min(0.85, float64(width*height)/6/float64(len(s.Dust)+1)), 1+max(0, min(4, int(math.Log(1e5/float64(len(s.Dust)+1))/1.4)))
	for i, at := range s.Dust {
		pixel, ink := s.Pixel(at, width, height), color.NRGBA{255, 255, 255, 255}
		if s.Groups != nil {
			hash := uint64(s.Groups[i]+1) * 0x9e3779b97f4a7c15
			ink, opacity = color.NRGBA{uint8(hash>>56) | 64, uint8(hash>>48) | 64, uint8(hash>>40) | 64, 255}, 1
		}
		for dot := 0; pixel >= 0 && dot < size*size; dot++ {
			x, y := pixel%width+dot%size-size/2, height-1-pixel/width+dot/size-size/2
			under := img.NRGBAAt(x, y)
			mix := func(a, b uint8) uint8 { return uint8(math.Round(float64(a) + opacity*(float64(b)-float64(a)))) }
			img.SetNRGBA(x, y, color.NRGBA{mix(under.R, ink.R), mix(under.G, ink.G), mix(under.B, ink.B), 255})
		}
	}
	return img
}

// Plot draws the layer.
func (l Layer) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	for _, path := range l.Paths {
		line := make([]vg.Point, len(path))
		for i, at := range path {
			line[i] = vg.Point{X: toX(at.X), Y: toY(at.Y)}
		}
		if len(line) == 1 {
			c.DrawGlyph(draw.GlyphStyle{Color: l.Color, Radius: vg.Length(l.Size), Shape: draw.CircleGlyph{}}, line[0])
		} else {
			c.StrokeLines(draw.LineStyle{Color: l.Color, Width: vg.Length(l.Size)}, c.ClipLinesXY(line)...)
		}
	}
}

// Thumbnail draws the layer's entry in the legend.
func (l Layer) Thumbnail(c *draw.Canvas) {
	c.DrawGlyph(draw.GlyphStyle{Color: l.Color, Radius: 3, Shape: draw.CircleGlyph{}}, c.Center())
}

// Write renders the scene as "png" or "svg", with equal scales on both axes.
func (s *Scene) Write(w io.Writer, format string) error {
	colours, err := newScale(s.Heat)
	if err != nil {
		return err
	}
	main, bar, legend := plot.New(), plot.New(), plot.NewLegend()
	main.Title.Text, main.X.Label.Text, main.Y.Label.Text, bar.Y.Label.Text = s.Title, s.XLabel, s.YLabel, s.Legend
	main.Add(plotter.NewImage(s.raster(colours), s.Min.X, s.Min.Y, s.Max.X, s.Max.Y))
	const side, barWidth, margin = 680, 80, 10
	var legendHeight vg.Length
	for _, layer := range s.Layers {
		if main.Add(layer); layer.Name != "" {
			legend.Add(layer.Name, layer)
			legendHeight += 14
		}
	}
	bar.Add(&plotter.ColorBar{ColorMap: colours.ColorMap, Vertical: true, Colors: 256})
	bar.HideX()
	bar.Y.Tick.Marker, bar.Y.Padding, main.X.Padding, main.Y.Padding = colours, 0, 0, 0
	legend.Left, legend.Top, main.Title.Padding = true, true, 6

	// The axes' labels take the same room whatever the size, so one trial measures it.
	trial := draw.New(vgsvg.New(side, side))
	frame, pixel := main.DataCanvas(trial), side/vg.Length(max(s.Width, s.Height))
	width := pixel*vg.Length(s.Width) + side - frame.Size().X + barWidth + 3*margin
	height := pixel*vg.Length(s.Height) + side - frame.Size().Y + legendHeight + 2*margin
	var canvas vg.CanvasWriterTo = vgsvg.New(width, height)
	if format == "png" {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(144))}
	}
	page := draw.New(canvas)
	page.FillPolygon(color.White, []vg.Point{{}, {X: width}, {X: width, Y: height}, {Y: height}})
	main.Draw(draw.Crop(page, margin, -barWidth-2*margin, margin+legendHeight, -margin))
	bar.Draw(draw.Crop(page, width-barWidth-margin, -margin, margin+legendHeight+frame.Min.Y, frame.Max.Y-side-margin))
	legend.Draw(draw.Crop(page, margin+frame.Min.X, 0, 0, margin+legendHeight-height))
	_, err = canvas.WriteTo(w)
	return err
}
