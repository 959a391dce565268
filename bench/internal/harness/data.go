package harness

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

// Workload is a data set and the queries to ask of it.
type Workload struct {
	Name    string
	Data    sdk.Dataset
	Queries sdk.Queries
	// Own tells that the queries are the data's rows, in order.
	Own bool
}

// Seeded returns a random source that gives the same numbers on every run.
func Seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 0)) }

// Generated draws n rows and, from the same distribution, n other points as queries, in random order.
func Generated(shape synth.Shape, n, dim int) Workload {
	drawn := shape.Dataset(Seeded(), 2*n, dim)
	all := drawn.Points
	return Workload{
		Name:    fmt.Sprintf("%s %d-D", shape.Name, dim),
		Data:    sdk.Dataset{Items: sdk.Items{Points: all.Slice(0, n)}, Metric: drawn.Metric},
		Queries: sdk.Queries{Points: all.Slice(n, 2*n)},
	}
}

// ExponentialWeights draws n weights whose mean is 1.
func ExponentialWeights(r *rand.Rand, n int) []float64 {
	weights := make([]float64, n)
	for i := range weights {
		weights[i] = r.ExpFloat64()
	}
	return weights
}

// LoneStar is a dense terrestrial scan.
const LoneStar = "laz/lone-star.laz"

// dataVariable names the folder of the real data sets, unless -data does.
const dataVariable = "GEOHOST_BENCH_DATA"

// FindData returns the path of a real data set. If there is none, it says that the set is left out, and returns "".
func FindData(name string) string {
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

// Real reads a data set whose own rows, in file order, are the queries. It returns nil if the file is absent.
func (s *Session) Real(name string, opts read.Options) (*Workload, error) {
	if opts.Path = FindData(name); opts.Path == "" {
		return nil, nil
	}
	data, err := s.Load(opts)
	return &Workload{Name: filepath.Base(name), Data: data, Queries: sdk.Queries{Points: data.Points}, Own: true}, err
}

// Scans returns those of the real scans that are present.
func (s *Session) Scans() (found []Workload, err error) {
	for _, name := range []string{"building.xyz", LoneStar} {
		w, err := s.Real(name, read.Options{})
		if err != nil {
			return nil, err
		}
		if w != nil {
			found = append(found, *w)
		}
	}
	return found, nil
}

// Load reads a whole data set.
func (s *Session) Load(opts read.Options) (sdk.Dataset, error) {
	reader, err := read.Open(s.Ctx, opts)
	if err != nil {
		return sdk.Dataset{}, err
	}
	batch, err := reader.All()
	return sdk.Dataset{Items: batch.Items, Metric: reader.Layout().Metric}, errors.Join(err, reader.Close())
}

// Store writes points to a scratch file, in the format that its name implies, and returns the path.
func (s *Session) Store(name string, points sdk.Points) (string, error) {
	path := filepath.Join(s.Dir, name)
	return path, WriteTable(path, TableOf(points))
}

// TableOf returns points as the columns x0, x1 and so on.
func TableOf(points sdk.Points) sdk.Table {
	table := make(sdk.Table, points.Dim)
	for axis := range table {
		table[axis] = sdk.Column{Name: fmt.Sprint("x", axis), Cells: sdk.Floats(Column(points, axis))}
	}
	return table
}

// WriteTable writes a table in the format that its path implies.
func WriteTable(path string, table sdk.Table) error {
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

// Column returns one coordinate of every point.
func Column(points sdk.Points, axis int) []float64 {
	values := make([]float64, points.Len())
	for i := range values {
		values[i] = points.At(i)[axis]
	}
	return values
}
