package suites

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/sdk"
)

// specialRows is how many of a set's first rows may be the sites of piles, or heavy.
const specialRows = 5

// prober draws queries where the proofs of a sketch are weakest.
type prober struct {
	*rand.Rand
	data  sdk.Dataset
	cells sdk.CellBatch
	// norm measures steps: it is the set's metric without its box, or Euclidean in degrees on a sphere.
	norm sdk.Metric
	// The ball of radius about centre holds the set. The cells end at reach from centre, along the first axis.
	centre        []float64
	radius, reach float64
}

func newProber(data sdk.Dataset, in sdk.Info, cells sdk.CellBatch) *prober {
	p := &prober{Rand: harness.Seeded(), data: data, cells: cells}
	if !scan.OnSphere(data.Metric) {
		p.norm, _ = data.Metric.Box()
	}
	for axis := range in.Dim {
		p.centre = append(p.centre, (in.Min[axis]+in.Max[axis])/2)
	}
	p.radius = scan.Between(p.norm, p.centre, in.Max)
	p.reach = slices.Max(harness.Column(cells.Max, 0)) - p.centre[0]
	return p
}

// draw returns n queries, each set by place and then brought into the range that queries may have.
func (p *prober) draw(n int, place func(i int, query []float64)) sdk.Points {
	queries := sdk.Points{Dim: len(p.centre), Coords: make([]float64, n*len(p.centre))}
	sphere := scan.OnSphere(p.data.Metric)
	for i := range n {
		query := queries.At(i)
		place(i, query)
		for axis, x := range query {
			query[axis] = min(max(x, -sdk.MaxCoordinate), sdk.MaxCoordinate)
		}
		if sphere {
			query[0], query[1] = min(max(query[0], -90), 90), math.Remainder(query[1], 360)
		}
	}
	return queries
}

// scale returns a power of ten whose exponent is uniform between two limits.
func (p *prober) scale(from, to float64) float64 { return math.Pow(10, from+(to-from)*p.Float64()) }

// aboutOne returns a factor that differs from 1, either way, by anything from a tenth to nothing.
func (p *prober) aboutOne() float64 { return 1 + math.Copysign(p.scale(-17, -1), p.NormFloat64()) }

// step sets query at a length from a point. One step in four runs along an axis or a diagonal.
func (p *prober) step(query, from []float64, length float64) {
	direction, origin := make([]float64, len(query)), make([]float64, len(query))
	straight := p.IntN(4) == 0
	for slices.Equal(direction, origin) {
		for axis := range direction {
			direction[axis] = p.NormFloat64()
			if straight {
				direction[axis] = float64(p.IntN(3) - 1)
			}
		}
	}
	unit := scan.Between(p.norm, origin, direction)
	for axis := range query {
		query[axis] = from[axis] + direction[axis]/unit*length
	}
}

// onCell sets query at a corner of a cell or, half of the time, anywhere on an edge or a face or inside it.
func (p *prober) onCell(query []float64, cell int) {
	corner := p.IntN(2) == 0
	for axis := range query {
		low, high := p.cells.Min.At(cell)[axis], p.cells.Max.At(cell)[axis]
		query[axis] = []float64{low, high}[p.IntN(2)]
		if !corner && p.IntN(2) == 0 {
			query[axis] = min(low+(high-low)*p.Float64(), high)
		}
	}
}

// besideCell sets query one float from a place on a cell, either way along each axis.
func (p *prober) besideCell(_ int, query []float64) {
	p.onCell(query, p.IntN(p.cells.Min.Len()))
	for axis, x := range query {
		query[axis] = math.Nextafter(x, math.Inf(p.IntN(2)-1))
	}
}

// nearRows sets query at any scale from a row, a pile or a ball's surface, or in the gap between two rows.
func (p *prober) nearRows(i int, query []float64) {
	row := p.IntN(p.data.Len())
	if p.IntN(2) == 0 {
		row %= specialRows
	}
	from := p.data.Points.At(row)
	switch {
	case i%4 == 0:
		to, share := p.data.Points.At(p.IntN(p.data.Len())), []float64{p.Float64(), p.aboutOne() / 2}[p.IntN(2)]
		for axis := range query {
			query[axis] = from[axis] + (to[axis]-from[axis])*share
		}
	case i%4 == 1 && p.data.Radii != nil:
		p.step(query, from, p.data.Radii[row]*p.aboutOne())
	case i%4 == 2:
		p.step(query, from, p.radius*p.scale(-18, -4))
	default:
		p.step(query, from, p.radius*p.scale(-4, 0))
	}
}

// farAway sets query around the end of the cells, on the way there, or past it up to the largest coordinates.
// On a sphere it is near a row's antipode, a pole or the date line.
func (p *prober) farAway(i int, query []float64) {
	switch {
	case scan.OnSphere(p.data.Metric):
		row := p.data.Points.At(p.IntN(p.data.Len()))
		places := [][]float64{{-row[0], row[1] + 180}, {math.Copysign(90, row[0]), row[1]}, {row[0], 180}}
		p.step(query, places[i%len(places)], p.scale(-15, 1))
	case i%16 == 0:
		// These are few, as every row ties with every other, which is slow for an exact answer.
		p.step(query, p.centre, p.reach*p.scale(0, 151))
	case i%4 == 1:
		p.step(query, p.centre, p.reach*p.aboutOne())
	default:
		p.step(query, p.centre, p.radius*p.scale(-0.3, 2.5))
	}
}
