package harness

import (
	"bytes"
	"image/color"
	"math"
	"os"
	"path/filepath"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

var lineColours = []color.Color{
	color.NRGBA{214, 40, 80, 255}, color.NRGBA{40, 100, 190, 255}, color.NRGBA{30, 150, 130, 255},
	color.NRGBA{220, 150, 20, 255}, color.NRGBA{140, 80, 190, 255}, color.NRGBA{130, 130, 140, 255},
	color.NRGBA{120, 80, 40, 255},
}

// decades labels each power of ten in full.
var decades = plot.TickerFunc(func(lo, hi float64) (ticks []plot.Tick) {
	for _, tick := range (plot.LogTicks{}).Ticks(lo, hi) {
		if !tick.IsMinor() && tick.Value >= lo && tick.Value <= hi {
			ticks = append(ticks, plot.Tick{Value: tick.Value, Label: strconv.FormatFloat(tick.Value, 'f', -1, 32)})
		}
	}
	return ticks
})

// Panel is a plot with two logarithmic axes.
type Panel struct {
	Title, XLabel, YLabel string
	// The y axis covers YMin to YMax, unless those are 0, and all of the curves.
	YMin, YMax float64
	// Level, unless 0, is the height of a dashed line across the plot.
	Level     float64
	LevelName string
	Curves    []Curve
}

// Curve is a named line through some places.
type Curve struct {
	Name   string
	Places plotter.XYs
}

// DrawChart writes panels side by side, as SVG if the path ends in .svg and otherwise as PNG.
func DrawChart(path string, panels ...Panel) error {
	plot.DefaultFont.Variant = "Sans"
	var plots []*plot.Plot
	for _, panel := range panels {
		p, err := panel.plot()
		if err != nil {
			return err
		}
		plots = append(plots, p)
	}
	width, height := vg.Length(max(380*len(plots), 480)), vg.Length(300)
	var canvas vg.CanvasWriterTo = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(144))}
	svg := filepath.Ext(path) == ".svg"
	if svg {
		canvas = vgsvg.New(width, height)
	}
	// An SVG is otherwise transparent, and its black text is lost on a dark page.
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())
	tiles := draw.Tiles{Rows: 1, Cols: len(plots), PadX: 24, PadLeft: 10, PadRight: 16, PadTop: 10, PadBottom: 10}
	for i, tile := range plot.Align([][]*plot.Plot{plots}, tiles, page)[0] {
		plots[i].Draw(tile)
	}
	var file bytes.Buffer
	if _, err := canvas.WriteTo(&file); err != nil {
		return err
	}
	content := file.Bytes()
	if svg {
		// A reader who lacks the font gets one of the same widths.
		content = bytes.ReplaceAll(content, []byte("Liberation Sans;"), []byte("Liberation Sans,Arial,sans-serif;"))
	}
	return os.WriteFile(path, content, 0o666)
}

func (c Panel) plot() (*plot.Plot, error) {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = c.Title, c.XLabel, c.YLabel
	p.X.Scale, p.Y.Scale, p.X.Tick.Marker, p.Y.Tick.Marker = plot.LogScale{}, plot.LogScale{}, decades, decades
	p.Legend.Top, p.Legend.Left, p.Legend.Padding = true, true, 2
	if c.YMax > 0 {
		p.Y.Min, p.Y.Max = c.YMin, c.YMax
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{230}, color.Gray{230}
	p.Add(grid)
	for i, curve := range c.Curves {
		line, marks, err := plotter.NewLinePoints(curve.Places)
		if err != nil {
			return nil, err
		}
		line.Color, line.Width, marks.Color, marks.Shape = lineColours[i], 1.5, lineColours[i], plotutil.Shape(i)
		p.Add(line, marks)
		p.Legend.Add(curve.Name, line, marks)
	}
	if c.Level == 0 {
		return p, nil
	}
	line, err := plotter.NewLine(plotter.XYs{{X: p.X.Min, Y: c.Level}, {X: p.X.Max, Y: c.Level}})
	if err != nil {
		return nil, err
	}
	line.Color, line.Dashes = color.Gray{90}, []vg.Length{4, 3}
	p.Add(line)
	p.Legend.Add(c.LevelName, line)
	// The legend takes the top third of the plot, which must lie above the level.
	p.Y.Min /= 1.5
	p.Y.Max = max(p.Y.Max*1.5, c.Level*math.Sqrt(c.Level/p.Y.Min))
	return p, nil
}
