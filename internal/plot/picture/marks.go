package picture

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

var darkLine, lightLine = color.NRGBA{50, 15, 60, 170}, color.NRGBA{225, 235, 255, 150}

// marks is the [plot.Plotter] of a scene's layers.
type marks struct {
	*Scene
	colours scale
}

func (m marks) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	var line []vg.Point
	for _, layer := range m.Layers {
		for _, places := range layer.Lines {
			line = line[:0]
			for _, at := range places {
				line = append(line, vg.Point{X: toX(at.X), Y: toY(at.Y)})
			}
			visible, style := c.ClipLinesXY(line), draw.LineStyle{Color: layer.Color, Width: vg.Length(layer.Size)}
			if layer.Color == nil {
				style.Color = m.contrast(places)
			} else { // A dark casing shows it on any heat.
				c.StrokeLines(draw.LineStyle{Color: darkLine, Width: style.Width + 0.8}, visible...)
			}
			c.StrokeLines(style, visible...)
		}
		for _, at := range layer.Dots {
			layer.drawDot(c, vg.Point{X: toX(at.X), Y: toY(at.Y)})
		}
	}
}

// contrast returns a colour that shows on the heat under a line: at its middle, or the next point that is in the frame.
func (m marks) contrast(line []XY) color.Color {
	if m.Heat == nil {
		return lightLine
	}
	for i := range line {
		pixel := m.Pixel(line[(len(line)/2+i)%len(line)])
		if pixel < 0 {
			continue
		}
		if isBright(m.colours.colour(m.Heat[pixel]), 110) {
			return darkLine
		}
		break
	}
	return lightLine
}

// drawDot gives the dot a dark rim, so that it shows on any heat.
func (l Layer) drawDot(c draw.Canvas, at vg.Point) {
	c.DrawGlyph(draw.GlyphStyle{Color: ink, Radius: vg.Length(l.Size + 0.6), Shape: draw.CircleGlyph{}}, at)
	c.DrawGlyph(draw.GlyphStyle{Color: l.Color, Radius: vg.Length(l.Size), Shape: draw.CircleGlyph{}}, at)
}
