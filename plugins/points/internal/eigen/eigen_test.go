package eigen

import (
	"math"
	"math/rand/v2"
	"testing"
)

// rotated returns a matrix with those eigenvalues and random eigenvectors.
func rotated(random *rand.Rand, values [3]float64) (upper [6]float64) {
	draw := func() Vector { return Vector{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()} }
	u := draw().Unit()
	v := u.cross(draw()).Unit()
	for i, e := range []Vector{u, v, u.cross(v)} {
		for at, product := range []float64{e.X * e.X, e.X * e.Y, e.X * e.Z, e.Y * e.Y, e.Y * e.Z, e.Z * e.Z} {
			upper[at] += values[i] * product
		}
	}
	return upper
}

func TestEverySpectrumAtEveryScale(t *testing.T) {
	const tolerance = 32 * 0x1p-52 // This covers the rounding of the matrix too.
	random := rand.New(rand.NewPCG(1, 2))
	levels := []float64{1, 1 - 1e-15, 1 - 1e-12, 1 - 1e-8, 0.7, 0.5 + 1e-9, 0.5, 0.1, 1e-4, 1e-8, 1e-12, 1e-17, 1e-200, 0}
	for _, scale := range []float64{1, 1e-290, 1e305} {
		for i, middle := range levels {
			for _, least := range levels[i:] {
				for range 100 {
					m := rotated(random, [3]float64{scale, middle * scale, least * scale})
					values, v := Solve(&m)
					image := Vector{Vector{m[0], m[1], m[2]}.Dot(v), Vector{m[1], m[3], m[4]}.Dot(v), Vector{m[2], m[4], m[5]}.Dot(v)}
					residual := image.Times(1 / scale).plus(v.Times(-least))
					worst := max(math.Abs(values.Largest/scale-1), math.Abs(values.Middle/scale-middle), math.Abs(values.Least/scale-least),
						math.Sqrt(residual.Dot(residual)), math.Abs(v.Dot(v)-1))
					if !(worst <= tolerance && values.Largest >= values.Middle && values.Middle >= values.Least && values.Least >= 0) {
						t.Fatalf("1, %v and %v times %v: got %v and %v, off by %v", middle, least, scale, values, v, worst)
					}
				}
			}
		}
	}
}

func TestPlanesAlongTheAxesAreExact(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		a, c := random.Float64(), random.Float64()
		b := math.Sqrt(a*c) * (random.Float64() - 0.5)
		for want, m := range map[Vector][6]float64{{X: 1}: {0, 0, 0, a, b, c}, {Y: 1}: {a, 0, b, 0, 0, c}, {Z: 1}: {a, b, 0, c, 0, 0}} {
			if values, v := Solve(&m); values.Least != 0 || v != want && v != want.Times(-1) {
				t.Fatalf("%v: got %v and %v", m, values, v)
			}
		}
	}
	for _, m := range [][6]float64{{}, {5e-324}, {1}, {math.MaxFloat64}} {
		if values, v := Solve(&m); values != (Values{Largest: m[0]}) || v.Dot(v) != 1 {
			t.Errorf("%v: got %v and %v", m, values, v)
		}
	}
}

func BenchmarkSolve(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	matrices := make([][6]float64, 1<<14)
	for i := range matrices {
		matrices[i] = rotated(random, [3]float64{1, 0.2 + 0.8*random.Float64(), 0.2 * random.Float64()})
	}
	for i := 0; b.Loop(); i++ {
		Solve(&matrices[i%len(matrices)])
	}
}
