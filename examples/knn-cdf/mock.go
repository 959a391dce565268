package main

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// The galaxies are scattered, with this standard deviation on each axis, about uniformly placed centres.
const clusters, scatter = 400, 3.0

// writeMocks writes galaxies.csv and randoms.csv, the same each time.
func writeMocks(folder string) error {
	random := rand.New(rand.NewPCG(1, 2))
	uniform := func() [3]float64 {
		return [3]float64{side * random.Float64(), side * random.Float64(), side * random.Float64()}
	}
	centres := make([][3]float64, clusters)
	for i := range centres {
		centres[i] = uniform()
	}
	galaxy := func() [3]float64 {
		point := centres[random.IntN(clusters)]
		for axis, x := range point {
			point[axis] = math.Mod(x+float64(scatter*nearlyNormal(random))+side, side)
		}
		return point
	}
	return errors.Join(writePoints(filepath.Join(folder, "galaxies.csv"), galaxy), writePoints(filepath.Join(folder, "randoms.csv"), uniform))
}

// nearlyNormal has mean 0 and variance 1. Unlike NormFloat64, it is the same on every processor.
func nearlyNormal(random *rand.Rand) float64 {
	sum := -6.0
	for range 12 {
		sum += float64(random.Float64())
	}
	return sum
}

func writePoints(path string, next func() [3]float64) error {
	text := []byte("x,y,z\n")
	for range rows {
		point := next()
		text = fmt.Appendf(text, "%.2f,%.2f,%.2f\n", point[0], point[1], point[2])
	}
	return os.WriteFile(path, text, 0o644)
}
