package main

import (
	"errors"
	"fmt"
	"image/color"
	"os"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

var lineColours = []color.Color{
	color.NRGBA{214, 40, 80, 255}, color.NRGBA{40, 100, 190, 255}, color.NRGBA{30, 150, 130, 255},
	color.NRGBA{220, 150, 20, 255}, color.NRGBA{130, 130, 140, 255},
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

// drawChart writes a PNG of time against k, with a panel for each comparison.
func drawChart(path string, comparisons []*comparison) error {
	plot.DefaultFont.Variant = "Sans"
	var panels []*plot.Plot
	for _, c := range comparisons {
		panel, err := c.panel()
		if err != nil {
			return err
		}
		panels = append(panels, panel)
	}
	canvas := vgimg.NewWith(vgimg.UseWH(vg.Length(380*len(panels)), 300), vgimg.UseDPI(144))
	tiles := draw.Tiles{Rows: 1, Cols: len(panels), PadX: 24, PadLeft: 10, PadRight: 16, PadTop: 10, PadBottom: 10}
	for i, tile := range plot.Align([][]*plot.Plot{panels}, tiles, draw.New(canvas))[0] {
		panels[i].Draw(tile)
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	_, err = vgimg.PngCanvas{Canvas: canvas}.WriteTo(file)
	return errors.Join(err, file.Close())
}

func (c *comparison) panel() (*plot.Plot, error) {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = fmt.Sprintf("%s, one thread", c.name), "k", "microseconds a query"
	p.X.Scale, p.Y.Scale, p.X.Tick.Marker, p.Y.Tick.Marker = plot.LogScale{}, plot.LogScale{}, decades, decades
	p.Y.Min, p.Y.Max, p.Legend.Top, p.Legend.Left, p.Legend.Padding = 0.09, 1.1e5, true, true, 2
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{230}, color.Gray{230}
	p.Add(grid)
	for i := range len(c.peers) + 1 {
		name, places := "geohost", make(plotter.XYs, len(c.tasks))
		for j, task := range c.tasks {
			places[j] = plotter.XY{X: float64(task.k), Y: c.micros[j]}
			if i > 0 {
				name, places[j].Y = c.peers[i-1].name, c.timings[i-1].perQuery(j)
			}
		}
		line, marks, err := plotter.NewLinePoints(places)
		if err != nil {
			return nil, err
		}
		line.Color, line.Width, marks.Color, marks.Shape = lineColours[i], 1.5, lineColours[i], plotutil.Shape(i)
		p.Add(line, marks)
		p.Legend.Add(name, line, marks)
	}
	return p, nil
}
