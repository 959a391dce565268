package main

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/geohost/geohost/sdk"
)

func TestEveryRowIsAsLikelyToBeSampled(t *testing.T) {
	const rows, size, trials = 5, 2, 4000
	random := rand.New(rand.NewPCG(1, 2))
	var sampled [rows]float64
	for range trials {
		r := reservoir{size: size, random: random}
		point := make([]float64, 1) // A reader reuses its buffer too.
		for row := range int64(rows) {
			point[0] = float64(row)
			r.offer(row, point)
		}
		table := r.table()
		numbers, points := table[0].Cells.(sdk.Ints), table[1].Cells.(sdk.Floats)
		if len(numbers) != size || numbers[0] >= numbers[1] || !slices.Equal(points, sdk.Floats{float64(numbers[0]), float64(numbers[1])}) {
			t.Fatalf("the sample is %v", table)
		}
		for _, row := range numbers {
			sampled[row]++
		}
	}
	const share = float64(size) / rows
	deviation := math.Sqrt(trials * share * (1 - share))
	for row, times := range sampled {
		if math.Abs(times-trials*share) > 4*deviation {
			t.Errorf("row %d was sampled %v times in %d", row, times, trials)
		}
	}
}
