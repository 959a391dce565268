package picture

import (
	"image/color"
	"io"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// The page, in points. A pixel of heat is one point, so in a PNG a pixel of dust is one pixel.
const (
	margin   = 12
	barWidth = 12
	minWidth = 420
	dpi      = 72 * grain
)

var ink = color.NRGBA{40, 40, 48, 255}

// Write renders the scene in one of the [Formats]. Its text may hold any bytes.
func (s *Scene) Write(w io.Writer, format string) error {
	s = s.withDrawableText(format)
	colours := newScale(s.Heat, s.LowIsBright)
	colours.muted = s.DustColors != nil
	main, bars := s.mainPlot(colours), s.barPlots(colours)
	key := newLegend(s.Layers, main.X.Tick.Label)

	// Labels take the same room on any page, so a trial on a large one measures them.
	const large = 2000
	trial := draw.New(vgsvg.New(large, large))
	frame := main.DataCanvas(trial)
	mainWidth := vg.Length(s.Width) + large - frame.Size().X
	mainHeight := vg.Length(s.Height) + large - frame.Size().Y
	widthOf := func(bar *plot.Plot) vg.Length { return bar.DataCanvas(trial).Min.X + barWidth }
	var barsWidth vg.Length
	for _, bar := range bars {
		barsWidth += 2*margin + widthOf(bar)
	}
	used := mainWidth + barsWidth
	width := max(used, minWidth, titleWidth(main)+barsWidth, frame.Min.X+key.entryWidth) + 2*margin
	legendWidth := width - 2*margin - frame.Min.X
	legendHeight := key.height(legendWidth)
	height := mainHeight + legendHeight + 2*margin

	var canvas vg.CanvasWriterTo = vgsvg.New(width, height)
	if format == "png" {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(dpi))}
	}
	page := draw.New(canvas)
	page.FillPolygon(color.White, []vg.Point{{}, {X: width}, {X: width, Y: height}, {Y: height}})
	part := func(x, y, width, height vg.Length) draw.Canvas {
		return draw.Canvas{Canvas: canvas, Rectangle: vg.Rectangle{Min: vg.Point{X: x, Y: y}, Max: vg.Point{X: x + width, Y: y + height}}}
	}
	left, bottom := (width-used)/2, margin+legendHeight
	main.Draw(part(left, bottom, mainWidth, mainHeight))
	left += mainWidth
	for _, bar := range bars {
		bar.Draw(part(left+2*margin, bottom+frame.Min.Y, widthOf(bar), vg.Length(s.Height)))
		left += 2*margin + widthOf(bar)
	}
	key.draw(part(margin+frame.Min.X, margin, legendWidth, legendHeight))
	_, err := canvas.WriteTo(w)
	return err
}

func newPlot() *plot.Plot {
	p := plot.New()
	p.BackgroundColor, p.Title.Padding = nil, 8
	p.Title.TextStyle.Font.Size = 14
	styles := []*text.Style{&p.Title.TextStyle}
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Padding, axis.Width, axis.Tick.Length, axis.Label.Padding = 0, 0, 4, 4
		axis.Label.TextStyle.Font.Size, axis.Tick.Marker = 11, roundTicks{}
		styles = append(styles, &axis.Label.TextStyle, &axis.Tick.Label)
	}
	for _, style := range styles {
		style.Font.Variant, style.Color = typeface.Variant, ink
	}
	return p
}

func (s *Scene) mainPlot(colours scale) *plot.Plot {
	p := newPlot()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = s.Title, s.XLabel, s.YLabel
	if s.Degrees {
		p.X.Tick.Marker, p.Y.Tick.Marker = roundTicks{compass("EW")}, roundTicks{compass("NS")}
	} else if s.Sky {
		p.X.Tick.Marker, p.Y.Tick.Marker = roundTicks{rightAscension}, roundTicks{declination}
	}
	p.Add(plotter.NewImage(s.raster(colours), s.Min.X, s.Min.Y, s.Max.X, s.Max.Y))
	p.Add(marks{s, colours})
	return p
}

// barPlots returns the colour bars of the dust and of the heat, for those that have one.
func (s *Scene) barPlots(heat scale) (bars []*plot.Plot) {
	if s.DustBar != nil {
		bars = append(bars, barPlot(s.DustBar.scale, s.DustBar.label))
	}
	if s.Heat != nil {
		bars = append(bars, barPlot(heat, s.HeatLabel))
	}
	return bars
}

func barPlot(colours scale, label string) *plot.Plot {
	p := newPlot()
	p.Add(plotter.NewImage(colours.strip(), 0, colours.lo, 1, colours.hi))
	p.HideX()
	p.Y.Label.Text, p.Y.Tick.Marker = label, colours
	return p
}
