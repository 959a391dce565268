package main

import (
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
	"github.com/geohost/geohost/sdk/sdktest"
)

func TestMeanObeysTheLaws(t *testing.T) {
	// Given parameters, the kit fails an algorithm that it could not try.
	sdktest.Run(t, kinds, sdktest.Options{Params: map[string]sdk.Params{"mean": {"k": 2}}})
}

// meanByScan returns the mean at x over the k nearest places on a line, or NaN if none of them has a value.
func meanByScan(places, values []float64, x float64, k int) float64 {
	distance := func(row int) float64 { return math.Abs(places[row] - x) }
	rows := make([]int, len(places))
	for row := range rows {
		rows[row] = row
	}
	slices.SortStableFunc(rows, func(a, b int) int { return int(distance(a) - distance(b)) })
	var sum, total, sumAtX, countAtX float64
	for _, row := range rows[:k] {
		switch {
		case math.IsNaN(values[row]):
		case distance(row) == 0:
			sumAtX += values[row]
			countAtX++
		default:
			sum += values[row] / distance(row)
			total += 1 / distance(row)
		}
	}
	if countAtX > 0 {
		return sumAtX / countAtX
	}
	return sum / total
}

func TestMeansAreThoseOfAScan(t *testing.T) {
	// The places are whole numbers, so many coincide or tie. Half of the values are absent.
	const n, k = 400, 4
	r := rand.New(rand.NewPCG(1, 2))
	places, values := make([]float64, n), make([]float64, n)
	for row := range places {
		places[row] = float64(r.IntN(n / 2))
		values[row] = []float64{math.NaN(), math.NaN(), 0, r.NormFloat64()}[r.IntN(4)]
	}
	line := sdk.Points{Dim: 1, Coords: places}
	index, err := points.NewIndex(t.Context(), sdk.Dataset{Items: sdk.Items{Points: line}})
	if err != nil {
		t.Fatal(err)
	}
	req := sdk.RunRequest{Params: sdk.Params{"value": sdk.Attribute{Numbers: values}, "k": int64(k)}, Inputs: []sdk.Oracle{index}}
	for _, req.Queries = range []sdk.Queries{{Points: line}, {Own: &sdk.OwnRows{To: n}}} {
		var table sdk.Table
		if err := mean(t.Context(), req, func(emitted sdk.Table) error { table = emitted; return nil }); err != nil {
			t.Fatal(err)
		}
		for query, x := range places {
			got, absent, want := table[1].Cells.(sdk.Floats)[query], table[1].Absent[query], meanByScan(places, values, x, k)
			if table[0].Cells.(sdk.Ints)[query] != int64(query) || absent != math.IsNaN(want) || !absent && got != want {
				t.Errorf("query %d: got %v (absent: %v), want %v", query, got, absent, want)
			}
		}
	}
}

func TestTheManualShowsTheWholePluginInUnder40Lines(t *testing.T) {
	source, err := os.ReadFile("main.go")
	if err != nil {
		t.Fatal(err)
	}
	manual, err := os.ReadFile("../../docs/plugins.md")
	if err != nil {
		t.Fatal(err)
	}
	if lines := strings.Count(string(source), "\n"); lines >= 40 || !strings.Contains(string(manual), string(source)) {
		t.Errorf("main.go has %d lines, and must be in the manual as it is", lines)
	}
}
