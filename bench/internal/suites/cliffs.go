package suites

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/sdk"
)

// trial is a whole command on generated rows.
type trial struct {
	name string
	args []string
	// draw returns row i of n.
	draw func(r *rand.Rand, i, n float64) []float64
	// query, unless nil, returns one of n queries. Otherwise the rows are their own.
	query func(r *rand.Rand) []float64
	// out names the output file, which is a CSV file by default.
	out string
	// weighted says that the last column is a weight. Weights are scaled to a mean of 1, so that k means the same for all.
	weighted bool
}

// cliff is an input that is hard for the obvious method, and an easy one of the same size.
type cliff struct{ hard, twin trial }

// cliffsSuite times each hard input against its twin, and on a quarter of the rows.
// A hard input should take at most 3 times as long as its twin, and little over 4 times as long as its quarter.
func cliffsSuite(s *harness.Session) error {
	for _, table := range []struct {
		title  string
		n      int
		cliffs []cliff
	}{
		{"diameter under geo, against the same rows as a plane", *harness.Rows, diameterCliffs()},
		{"quorum -k 100 in 3-D, against even weights", *harness.Rows / 5, quorumCliffs()},
		{"Building points.planar, against uniform points", *harness.Rows / 5, planarCliffs()},
		{"Duplicates, against distinct rows", *harness.Rows / 10, duplicateCliffs()},
		{"Rows that weigh 0, against rows that all weigh something", *harness.Rows / 10, weightlessCliffs()},
		{"Queries away from the rows, against queries among them", *harness.Rows / 10, distantCliffs()},
		{"Counting to k in a crowded ball, against k = 32 or a small ball", *harness.Rows / 5, thresholdCliffs()},
		{"pairs at 1,000 radii, against 20", *harness.Rows / 5, radiiCliffs()},
	} {
		harness.Heading(table.title+": s", "data", "rows", "hard", "twin", "ratio", "a quarter of the rows", "growth")
		for _, c := range table.cliffs {
			hard, hardErr := timeTrial(s, c.hard, table.n)
			twin, twinErr := timeTrial(s, c.twin, table.n)
			quarter, quarterErr := timeTrial(s, c.hard, table.n/4)
			if err := cmp.Or(hardErr, twinErr, quarterErr); err != nil {
				return fmt.Errorf("%s: %w", c.hard.name, err)
			}
			harness.Row(c.hard.name, table.n, hard, twin, harness.Times(hard/twin), quarter, harness.Times(hard/quarter))
		}
	}
	return timeCopper(s)
}

func timeTrial(s *harness.Session, t trial, n int) (float64, error) {
	var points sdk.Points
	r, total := harness.Seeded(), 0.0
	for i := range n {
		drawn := t.draw(r, float64(i), float64(n))
		points.Dim, points.Coords = len(drawn), append(points.Coords, drawn...)
		total += drawn[len(drawn)-1]
	}
	for i := 0; i < n && t.weighted; i++ {
		points.At(i)[points.Dim-1] *= float64(n) / total
	}
	in, err := s.Store("in.parquet", points)
	if err != nil {
		return 0, err
	}
	args := slices.Concat(t.args, []string{in, "-o", filepath.Join(s.Dir, cmp.Or(t.out, "out.csv"))})
	if t.query != nil {
		var queries sdk.Points
		for range n {
			drawn := t.query(r)
			queries.Dim, queries.Coords = len(drawn), append(queries.Coords, drawn...)
		}
		path, err := s.Store("queries.parquet", queries)
		if err != nil {
			return 0, err
		}
		args = append(args, "--queries", path)
	}
	return s.TimeCommand(harness.Geohost(args...)...)
}

func diameterCliffs() []cliff {
	places := func(name string, place func(u, v float64) (lat, lon float64)) cliff {
		draw := func(r *rand.Rand, _, _ float64) []float64 {
			lat, lon := place(r.Float64(), r.Float64())
			return []float64{lat, lon}
		}
		return cliff{
			hard: trial{name: name, draw: draw, args: []string{"diameter", "--metric", "geo"}},
			twin: trial{draw: draw, args: []string{"diameter", "--metric", "euclidean"}},
		}
	}
	latitude := func(sine float64) float64 { return math.Asin(sine) * 180 / math.Pi }
	return []cliff{
		places("a street", func(u, _ float64) (float64, float64) { return 48.85 + 0.002*u, 2.35 + 0.005*u }),
		places("a city", func(u, v float64) (float64, float64) { return 48.8 + 0.1*u, 2.25 + 0.2*v }),
		places("a country", func(u, v float64) (float64, float64) { return 43 + 8*u, -4 + 12*v }),
		places("a ring road", func(u, _ float64) (float64, float64) {
			sin, cos := math.Sincos(2 * math.Pi * u)
			return 60 + 0.1*sin, 25 + 0.2*cos
		}),
		places("a parallel", func(u, _ float64) (float64, float64) { return 10, 360*u - 180 }),
		places("most of a hemisphere", func(u, v float64) (float64, float64) { return latitude(0.1 + 0.9*u), 360*v - 180 }),
		places("the globe", func(u, v float64) (float64, float64) { return latitude(2*u - 1), 360*v - 180 }),
	}
}

func quorumCliffs() []cliff {
	// weigh is given one coordinate of a point in a unit cube, and its squared distance from the middle.
	cube := func(name string, weigh func(r *rand.Rand, x, square float64) float64) trial {
		draw := func(r *rand.Rand, _, _ float64) []float64 {
			x, y, z := r.Float64()-0.5, r.Float64()-0.5, r.Float64()-0.5
			return []float64{x, y, z, weigh(r, x, x*x+y*y+z*z)}
		}
		return trial{name: name, draw: draw, weighted: true, args: []string{"quorum", "-k", "100", "--weight-col", "x3"}}
	}
	even := cube("even", func(*rand.Rand, float64, float64) float64 { return 1 })
	return []cliff{
		{cube("a bump", func(_ *rand.Rand, _, square float64) float64 { return math.Exp(-square / 0.02) }), even},
		{cube("a narrow bump", func(_ *rand.Rand, _, square float64) float64 { return math.Exp(-square / 0.002) }), even},
		{cube("a gradient", func(_ *rand.Rand, x, _ float64) float64 { return math.Exp(-20 * x) }), even},
		{cube("Pareto weights", func(r *rand.Rand, _, _ float64) float64 { return 1 / (1 - r.Float64()) }), even},
		{cube("log-normal weights", func(r *rand.Rand, _, _ float64) float64 { return math.Exp(3 * r.NormFloat64()) }), even},
	}
}

func planarCliffs() []cliff {
	args := []string{"build", "--oracle", "points.planar"}
	uniform := trial{args: args, out: "out.geo", draw: func(r *rand.Rand, _, _ float64) []float64 { return []float64{r.Float64(), r.Float64()} }}
	curve := func(name string, at func(i, n float64) (x, y float64)) cliff {
		draw := func(_ *rand.Rand, i, n float64) []float64 {
			x, y := at(i, n)
			return []float64{x, y}
		}
		return cliff{trial{name: name, args: args, out: uniform.out, draw: draw}, uniform}
	}
	return []cliff{
		curve("the line (0.1i, 0.2i)", func(i, _ float64) (float64, float64) { return 0.1 * i, 0.2 * i }),
		curve("a diagonal", func(i, _ float64) (float64, float64) { return 0.1 * i, 0.1 * i }),
		curve("a line, but for rounding", func(i, _ float64) (float64, float64) { return 0.1 * i, 0.3*i + 7 }),
		curve("a circle", func(i, n float64) (float64, float64) { return math.Sincos(2 * math.Pi * i / n) }),
		curve("a grid", func(i, _ float64) (float64, float64) { return 0.1 * math.Mod(i, 500), 0.1 * math.Floor(i/500) }),
	}
}
