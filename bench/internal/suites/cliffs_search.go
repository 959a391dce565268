package suites

import (
	"math/rand/v2"
	"slices"
	"strings"
)

// This file holds the cliffs of the searches for the k nearest rows.

const (
	knnCommand = "knn -k 20"
	kthCommand = "kth -k 20"
	lofCommand = "density --measure lof"
)

// inCube returns a random point of the unit cube.
func inCube(r *rand.Rand) []float64 { return []float64{r.Float64(), r.Float64(), r.Float64()} }

// searchTrial runs a command on rows that are drawn alike. It writes the format that costs least, so that the search shows.
func searchTrial(command, data string, draw func(r *rand.Rand) []float64) trial {
	return trial{
		name: command + ": " + data,
		args: strings.Fields(command),
		out:  "out.npy",
		draw: func(r *rand.Rand, _, _ float64) []float64 { return draw(r) },
	}
}

func duplicateCliffs() (cliffs []cliff) {
	place := func(i uint64) []float64 { return inCube(rand.New(rand.NewPCG(i, i))) }
	atPlaces := func(r *rand.Rand) []float64 { return place(r.Uint64N(100)) }
	halfInPile := func(r *rand.Rand) []float64 {
		if r.IntN(2) == 0 {
			return place(0)
		}
		return inCube(r)
	}
	for _, command := range []string{knnCommand, "knn -k 50 --exclude-self", kthCommand + " --exclude-self", lofCommand} {
		twin := searchTrial(command, "distinct", inCube)
		cliffs = append(cliffs,
			cliff{searchTrial(command, "100 places", atPlaces), twin},
			cliff{searchTrial(command, "half in one pile", halfInPile), twin})
	}
	return cliffs
}

func weightlessCliffs() (cliffs []cliff) {
	weighed := func(command, data string, weighs func(r *rand.Rand, x float64) bool) trial {
		t := searchTrial(command, data, func(r *rand.Rand) []float64 {
			point, weight := inCube(r), 0.0
			if weighs(r, point[0]) {
				weight = 1 + r.Float64()
			}
			return append(point, weight)
		})
		t.weighted, t.args = true, slices.Concat(t.args, []string{"--weight-col", "x3"})
		return t
	}
	for _, command := range []string{kthCommand, lofCommand} {
		twin := weighed(command, "none", func(*rand.Rand, float64) bool { return true })
		cliffs = append(cliffs,
			cliff{weighed(command, "half of space", func(_ *rand.Rand, x float64) bool { return x < 0.5 }), twin},
			cliff{weighed(command, "99 in 100, scattered", func(r *rand.Rand, _ float64) bool { return r.IntN(100) == 0 }), twin})
	}
	return cliffs
}

func distantCliffs() (cliffs []cliff) {
	asked := func(command, data string, draw, query func(r *rand.Rand) []float64) trial {
		t := searchTrial(command, data, draw)
		t.query = query
		return t
	}
	around := func(r *rand.Rand) []float64 {
		return []float64{1000 * r.NormFloat64(), 1000 * r.NormFloat64(), 1000 * r.NormFloat64()}
	}
	aside := func(r *rand.Rand) []float64 { return []float64{1000 + r.Float64(), r.Float64(), r.Float64()} }
	inSquare := func(r *rand.Rand) []float64 { return []float64{r.Float64(), r.Float64(), 0} }
	for _, command := range []string{knnCommand, kthCommand} {
		twin, chebyshev := asked(command, "among", inCube, inCube), command+" --metric chebyshev"
		cliffs = append(cliffs,
			cliff{asked(command, "1,000 widths away, all around", inCube, around), twin},
			cliff{asked(command, "1,000 widths to one side", inCube, aside), twin},
			cliff{asked(chebyshev, "above a flat set", inSquare, inCube), asked(chebyshev, "in it", inSquare, inSquare)})
	}
	return cliffs
}
