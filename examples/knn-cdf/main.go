// Command knn-cdf draws the distributions of k-th neighbour distances that config/knn-cdf.yaml measures:
//
//	bin/geohost run config/knn-cdf.yaml | go run ./examples/knn-cdf knn-cdf.png
//
// Given -mock and a folder, it writes the pipeline's two data files there instead.
package main

import (
	"encoding/csv"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Each data file has this many rows, in a cube of this side.
const rows, side = 4000, 100.0

func main() {
	log.SetFlags(0)
	mock := flag.Bool("mock", false, "write the data files to a folder")
	flag.Parse()
	if flag.NArg() != 1 {
		log.Fatal("usage: knn-cdf PICTURE < DISTANCES, or knn-cdf -mock FOLDER")
	}
	run := drawDistributions
	if *mock {
		run = writeMocks
	}
	if err := run(flag.Arg(0)); err != nil {
		log.Fatal(err)
	}
}

// poisson returns the chance that a ball of radius r holds at least k unclustered points.
func poisson(k int, r float64) float64 {
	mean := rows * 4 * math.Pi / 3 * (r * r * r) / (side * side * side)
	// A count's chance is in proportion to mean^count / count!. The sum stops once those terms no longer add to it.
	var all, enough float64
	for count, term := 0, 1.0; all+term > all; count++ {
		all += term
		if count >= k {
			enough += term
		}
		term = float64(term * (mean / float64(count+1)))
	}
	return enough / all
}

// readTables returns the distances of each table that kth printed, by k.
func readTables(r io.Reader) (tables []map[int][]float64, err error) {
	records, err := csv.NewReader(r).ReadAll()
	if err != nil {
		return nil, err
	}
	for _, record := range records {
		if len(record) > 2 && record[1] == "k" {
			tables = append(tables, map[int][]float64{})
			continue
		}
		if tables == nil {
			break
		}
		k, rankErr := strconv.Atoi(record[1])
		distance, distanceErr := strconv.ParseFloat(record[2], 64)
		if err := errors.Join(rankErr, distanceErr); err != nil {
			return nil, err
		}
		table := tables[len(tables)-1]
		table[k] = append(table[k], distance)
	}
	if len(tables) != 2 {
		return nil, errors.New("want the two tables of config/knn-cdf.yaml on standard input")
	}
	return tables, nil
}

// cumulative returns the share of the distances that are at most r, at every step'th of them.
func cumulative(distances []float64, step int) (curve plotter.XYs) {
	slices.Sort(distances)
	for i := step / 2; i < len(distances); i += step {
		curve = append(curve, plotter.XY{X: distances[i], Y: float64(i+1) / float64(len(distances))})
	}
	return curve
}

func drawDistributions(path string) error {
	tables, err := readTables(os.Stdin)
	if err != nil {
		return err
	}
	p := plot.New()
	p.Title.Text = "Galaxies (lines), unclustered points (dots) and the Poisson curve (dashes)"
	p.X.Label.Text, p.Y.Label.Text = "r", "share of k-th distances up to r"
	for i, k := range slices.Sorted(maps.Keys(tables[0])) {
		galaxies, lineErr := plotter.NewLine(cumulative(tables[0][k], 4))
		control, dotsErr := plotter.NewScatter(cumulative(tables[1][k], 160))
		if err := errors.Join(lineErr, dotsErr); err != nil {
			return err
		}
		theory := plotter.NewFunction(func(r float64) float64 { return poisson(k, r) })
		theory.Samples, theory.Dashes = 200, []vg.Length{3, 2}
		galaxies.Color, galaxies.Width = plotutil.DarkColors[i%len(plotutil.DarkColors)], 1.5
		control.GlyphStyle = draw.GlyphStyle{Color: galaxies.Color, Radius: 2, Shape: draw.CircleGlyph{}}
		p.Add(theory, galaxies, control)
		p.Legend.Add(fmt.Sprintf("k = %d", k), galaxies)
	}
	p.X.Min = 0
	return p.Save(8*vg.Inch, 4.5*vg.Inch, path)
}
