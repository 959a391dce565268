package picture

import (
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// The legend, in points. A key is a square that shows a layer's mark.
const (
	legendLine, legendGap = 20, 14
	keySize, keyGap       = 14, 4
	// maxLegendColumns keeps a few short names from huddling together.
	maxLegendColumns = 6
)

// legend lists the layers that have names, in columns of equal width.
type legend struct {
	layers []Layer
	style  text.Style
	// entryWidth is the room that the longest entry needs.
	entryWidth vg.Length
}

func newLegend(layers []Layer, style text.Style) legend {
	style.XAlign, style.YAlign = draw.XLeft, draw.YCenter
	l := legend{style: style}
	for _, layer := range layers {
		if layer.Name != "" {
			l.layers = append(l.layers, layer)
			l.entryWidth = max(l.entryWidth, keySize+keyGap+style.Width(layer.Name)+excessWidth(style, layer.Name)+legendGap)
		}
	}
	return l
}

// columns returns how many columns fit in a width.
func (l legend) columns(width vg.Length) int {
	return int(min(max(width/l.entryWidth, 1), maxLegendColumns))
}

func (l legend) height(width vg.Length) vg.Length {
	columns := l.columns(width)
	return vg.Length(legendLine * ((len(l.layers) + columns - 1) / columns))
}

// draw draws each layer's mark on the darkest heat, and its name.
func (l legend) draw(c draw.Canvas) {
	const half = keySize / 2
	columns := l.columns(c.Size().X)
	for i, layer := range l.layers {
		at := vg.Point{
			X: c.Min.X + vg.Length(i%columns)*c.Size().X/vg.Length(columns) + half,
			Y: c.Max.Y - vg.Length(i/columns)*legendLine - legendLine/2,
		}
		c.DrawGlyph(draw.GlyphStyle{Color: heatRamp[0], Radius: half, Shape: draw.BoxGlyph{}}, at)
		if layer.Dots != nil {
			layer.drawDot(c, at)
		} else {
			c.DrawGlyph(draw.GlyphStyle{Color: layer.Color, Radius: half - 3, Shape: draw.RingGlyph{}}, at)
		}
		c.FillText(l.style, vg.Point{X: at.X + half + keyGap, Y: at.Y}, layer.Name)
	}
}
