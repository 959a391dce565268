package suites

import (
	"math"
	"math/rand/v2"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

// proofSet is a set, and a sketch of it whose bounds are to be tried.
type proofSet struct {
	name string
	data sdk.Dataset
	spec sketchSpec
}

// proofSets returns sets of n rows that are hard for a sketch at about rank k.
func proofSets(n, k int) []proofSet {
	r := harness.Seeded()
	draw := func(shape synth.Shape, dim int) sdk.Dataset { return shape.Dataset(r, n, dim) }
	piled := func(shape synth.Shape, dim int) sdk.Dataset { return withPiles(draw(shape, dim), k) }
	rank := float64(k)
	fine := sketchSpec{k: []float64{rank}, eps: 0.1}
	coarse := sketchSpec{k: fine.k, eps: 0.25}
	witness := func(spec sketchSpec) sketchSpec { spec.witness = true; return spec }
	dtm := func(spec sketchSpec) sketchSpec { spec.dtm = true; return spec }
	several := sketchSpec{k: []float64{rank, 4 * rank, float64(n)}, eps: 0.1}

	line := draw(synth.Uniform, 3)
	for i := range n {
		p := line.Points.At(i)
		p[1], p[2] = p[0]/3, 1-p[0]
	}
	offset := piled(synth.Uniform, 2)
	for i := range n {
		p := offset.Points.At(i)
		p[0], p[1] = p[0]+1e9, p[1]-3e11
	}
	weighted := draw(synth.Uniform, 2)
	weighted.Weights = harness.ExponentialWeights(r, n)
	heavy := withHeavyRows(r, draw(synth.Uniform, 2), rank)
	overlapping := draw(synth.Uniform, 2)
	for range n {
		overlapping.Radii = append(overlapping.Radii, 0.03*r.ExpFloat64())
	}
	// A quarter of the places lie about each pole, a quarter along the date line, and the rest anywhere.
	seams := draw(synth.Globe, 2)
	for i := 0; i+3 < n; i += 4 {
		seams.Points.At(i)[0] = 90 - 2*r.Float64()
		seams.Points.At(i + 1)[0] = -90 + 2*r.Float64()
		seams.Points.At(i + 2)[1] = math.Copysign(180-r.Float64(), r.NormFloat64())
	}
	seams.Points.At(0)[0], seams.Points.At(2)[1] = 90, 180

	return []proofSet{
		{"1d-piles", piled(synth.Uniform, 1), fine},
		{"1d-clusters-witness", draw(synth.Clustered, 1), witness(several)},
		{"2d-uniform", draw(synth.Uniform, 2), fine},
		{"2d-witness", draw(synth.Uniform, 2), witness(fine)},
		{"2d-clusters", draw(synth.Clustered, 2), fine},
		{"2d-piles", piled(synth.Uniform, 2), fine},
		{"2d-piles-witness", piled(synth.Clustered, 2), witness(fine)},
		{"2d-grid", draw(synth.Grid, 2), fine},
		{"2d-offset", offset, fine},
		{"2d-weights", weighted, fine},
		{"2d-heavy-witness", heavy, witness(fine)},
		{"2d-balls", synth.DisjointBalls(r, n, 2), fine},
		{"2d-overlapping-witness", overlapping, witness(fine)},
		{"2d-manhattan", piled(synth.Uniform.In(sdk.Manhattan), 2), fine},
		{"2d-chebyshev-witness", draw(synth.Clustered.In(sdk.Chebyshev), 2), witness(fine)},
		{"2d-periodic", piled(synth.Clustered.In(sdk.Euclidean, 1), 2), fine},
		{"2d-strip-witness", draw(synth.Uniform.In(sdk.Euclidean, 1, 0), 2), witness(fine)},
		{"2d-ranks", piled(synth.Uniform, 2), several},
		{"2d-dtm", piled(synth.Clustered, 2), dtm(fine)},
		{"geo-seams", withPiles(seams, k), fine},
		{"geo-witness", draw(synth.Globe, 2), witness(fine)},
		{"3d-uniform", draw(synth.Uniform, 3), coarse},
		{"3d-witness", draw(synth.Uniform, 3), witness(coarse)},
		{"3d-clusters-piles", piled(synth.Clustered, 3), coarse},
		{"3d-line", line, coarse},
		{"3d-surface", draw(synth.Sphere, 3), coarse},
		{"3d-periodic-manhattan", draw(synth.Uniform.In(sdk.Manhattan, 1), 3), coarse},
		{"3d-dtm", draw(synth.Uniform, 3), dtm(coarse)},
	}
}

// withPiles moves the last rows onto the first few, to make piles of just under, exactly and over k rows.
func withPiles(data sdk.Dataset, k int) sdk.Dataset {
	last := data.Len() - 1
	for site, size := range []int{k - 1, k, k + 1, k / 2, 2 * k} {
		for range size - 1 {
			copy(data.Points.At(last), data.Points.At(site))
			last--
		}
	}
	return data
}

// withHeavyRows gives rows weights of many sizes, 0 included. A few weigh just under, exactly and over k.
func withHeavyRows(r *rand.Rand, data sdk.Dataset, k float64) sdk.Dataset {
	data.Weights = harness.ExponentialWeights(r, data.Len())
	for i := range data.Weights {
		data.Weights[i] *= []float64{0, 1e-9, 1, 3}[i%4]
	}
	copy(data.Weights, []float64{k - 1, k * (1 - 1e-9), k, k * (1 + 1e-9), 1e6 * k})
	return data
}
