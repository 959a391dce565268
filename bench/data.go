package main

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/write"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/sdk"
)

// workload is a data set and the queries to ask of it.
type workload struct {
	name    string
	data    sdk.Dataset
	queries sdk.Queries
	// own tells that the queries are the data's rows, in order.
	own bool
}

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 0)) }

// generated draws n rows and, from the same distribution, n other points as queries, in random order.
func generated(shape synth.Shape, n, dim int) workload {
	drawn := shape.Dataset(seeded(), 2*n, dim)
	all := drawn.Points
	return workload{
		name:    fmt.Sprintf("%s %d-D", shape.Name, dim),
		data:    sdk.Dataset{Items: sdk.Items{Points: all.Slice(0, n)}, Metric: drawn.Metric},
		queries: sdk.Queries{Points: all.Slice(n, 2*n)},
	}
}

func exponentialWeights(r *rand.Rand, n int) []float64 {
	weights := make([]float64, n)
	for i := range weights {
		weights[i] = r.ExpFloat64()
	}
	return weights
}

// loneStar is a dense terrestrial scan.
const loneStar = "laz/lone-star.laz"

// dataVariable names the folder of the real data sets, unless -data does.
const dataVariable = "GEOHOST_BENCH_DATA"

// findData returns the path of a real data set. If there is none, it says that the set is left out, and returns "".
func findData(name string) string {
	if *dataDir == "" {
		fmt.Printf("\n%s is left out: neither -data nor %s names the folder of the real data sets.\n", name, dataVariable)
		return ""
	}
	path := filepath.Join(*dataDir, name)
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		fmt.Printf("\n%s is left out: it is not in %s.\n", name, *dataDir)
		return ""
	}
	return path
}

// real reads a data set whose own rows, in file order, are the queries. It returns nil if the file is absent.
func (s *session) real(name string, opts read.Options) (*workload, error) {
	if opts.Path = findData(name); opts.Path == "" {
		return nil, nil
	}
	data, err := s.load(opts)
	return &workload{name: filepath.Base(name), data: data, queries: sdk.Queries{Points: data.Points}, own: true}, err
}

// scans returns those of the real scans that are present.
func (s *session) scans() (found []workload, err error) {
	for _, name := range []string{"building.xyz", loneStar} {
		w, err := s.real(name, read.Options{})
		if err != nil {
			return nil, err
		}
		if w != nil {
			found = append(found, *w)
		}
	}
	return found, nil
}

func (s *session) load(opts read.Options) (sdk.Dataset, error) {
	reader, err := read.Open(s.ctx, opts)
	if err != nil {
		return sdk.Dataset{}, err
	}
	batch, err := reader.All()
	return sdk.Dataset{Items: batch.Items, Metric: reader.Layout().Metric}, errors.Join(err, reader.Close())
}

// store writes points to a scratch file, in the format that its name implies, and returns the path.
func (s *session) store(name string, points sdk.Points) (string, error) {
	path := filepath.Join(s.dir, name)
	return path, writeTable(path, tableOf(points))
}

func tableOf(points sdk.Points) sdk.Table {
	table := make(sdk.Table, points.Dim)
	for axis := range table {
		table[axis] = sdk.Column{Name: fmt.Sprint("x", axis), Cells: sdk.Floats(column(points, axis))}
	}
	return table
}

func writeTable(path string, table sdk.Table) error {
	w, err := write.Create(path, "", nil)
	if err != nil {
		return err
	}
	defer w.Abort()
	if err := w.Write(table); err != nil {
		return err
	}
	return w.Commit()
}

func column(points sdk.Points, axis int) []float64 {
	values := make([]float64, points.Len())
	for i := range values {
		values[i] = points.At(i)[axis]
	}
	return values
}
