package npz_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
)

var (
	matrix = readtest.NPYFile("<f8", false, "2, 2", []float64{1.5, -2, 3, 4})
	xs     = readtest.NPYFile("<f4", false, "2,", []float32{1.5, 3})
	ys     = readtest.NPYFile(">i2", false, "2,", []int16{-2, 4})
	labels = readtest.NPYFile("<i8", false, "2,", []int64{1<<53 + 1, 7})
	single = readtest.NPYFile("<f8", false, "", 0.5)
	words  = readtest.NPYFile("<U1", false, "2,", []uint32{'a', 'b'})
)

var forms = map[string]string{
	"one array":           readtest.Archive("arr_0.npy", matrix),
	"vectors":             readtest.Archive("arr_0.npy", xs, "arr_1.npy", ys),
	"named vectors":       readtest.Archive("y.npy", ys, "mass.npy", labels, "x.npy", xs),
	"matrix and a vector": readtest.Archive("mass.npy", labels, "points.npy", matrix),
	"matrix and asides":   readtest.Archive("scale.npy", single, "points.npy", matrix, "names.npy", words),
}

func TestForms(t *testing.T) { readtest.WantSameTable(t, forms, read.Options{}) }

func TestArraysStayInStep(t *testing.T) {
	const rows = 100_000 // The arrays' blocks then end at different rows.
	points, weights, ids := make([]float64, 2*rows), make([]float32, rows), make([]int64, rows)
	for i := range rows {
		points[2*i], points[2*i+1], weights[i], ids[i] = float64(i), float64(-i), float32(i%7), 1<<53+int64(i)
	}
	file := readtest.Archive("id.npy", readtest.NPYFile("<i8", false, "100000,", ids),
		"p.npy", readtest.NPYFile("<f8", false, "100000, 2", points), "w.npy", readtest.NPYFile("<f4", false, "100000,", weights))
	got, err := readtest.FromStdin(t, file, read.Options{WeightCol: "w", Keep: []string{"id"}})
	if err != nil || !slices.Equal(got.Points.Coords, points) {
		t.Fatalf("got %d rows, %v", got.Len(), err)
	}
	for i := range rows {
		if got.Weights[i] != float64(weights[i]) || got.Kept[0][i] != fmt.Sprint(ids[i]) {
			t.Fatalf("row %d has weight %v and id %s", i, got.Weights[i], got.Kept[0][i])
		}
	}
}

func TestArraysThatMakeNoTableMustBeNamed(t *testing.T) {
	twoSets := readtest.Archive("train.npy", matrix, "test.npy", readtest.NPYFile("<f8", false, "2, 2", []float64{5, 6, 7, 8}))
	readtest.WantRefused(t, map[string]string{
		twoSets: "(train, test)",
		readtest.Archive("x.npy", xs, "y.npy", readtest.NPYFile("<f8", false, "1,", 1.0)): "do not make one table",
		readtest.Archive("x.npy", xs, "y.npy", ys[:len(ys)-1]):                            "array y: it is truncated",
		readtest.Archive("a.npy", single, "b.npy", words):                                 "none of its arrays",
	})
	got, _, err := readtest.LoadPath(t, read.Options{Path: readtest.TempFile(t, "a.npz", twoSets) + "/test"})
	if err != nil || !slices.Equal(got.Points.Coords, []float64{5, 6, 7, 8}) {
		t.Errorf("got %v, %v", got.Points, err)
	}
}

func FuzzArrays(f *testing.F) {
	f.Add(xs, ys)
	f.Add(matrix, labels)
	f.Add(matrix, words)
	f.Fuzz(func(t *testing.T, a, b string) { readtest.CheckOutcome(t, readtest.Archive("a.npy", a, "b.npy", b)) })
}
