package plot

import (
	"context"
	"math"

	"github.com/geohost/geohost/sdk"
)

// results holds an op's table as numbers, with NaN for what is absent.
type results struct {
	names   []string
	columns [][]float64
}

func (p *painter) run(ctx context.Context, op string, with map[string]any, oracle sdk.Oracle, points sdk.Points) (results, error) {
	return p.runQueries(ctx, op, with, oracle, sdk.Queries{Points: points})
}

func (p *painter) runQueries(ctx context.Context, op string, with map[string]any, oracle sdk.Oracle, queries sdk.Queries) (r results, err error) {
	err = p.Run(ctx, op, with, oracle, queries, func(table sdk.Table) error {
		for i, column := range table {
			if i == len(r.names) {
				r.names, r.columns = append(r.names, column.Name), append(r.columns, nil)
			}
			r.columns[i] = appendNumbers(r.columns[i], column)
		}
		return nil
	})
	return r, err
}

func appendNumbers(numbers []float64, column sdk.Column) []float64 {
	for row := range column.Cells.Len() {
		x := 0.0
		switch cells := column.Cells.(type) {
		case sdk.Floats:
			x = cells[row]
		case sdk.Ints:
			x = float64(cells[row])
		case sdk.Bools:
			if cells[row] {
				x = 1
			}
		}
		if column.Absent != nil && column.Absent[row] {
			x = math.NaN()
		}
		numbers = append(numbers, x)
	}
	return numbers
}

// column returns the first column of that name, or nil.
func (r results) column(name string) []float64 {
	for i := range r.names {
		if r.names[i] == name {
			return r.columns[i]
		}
	}
	return nil
}

// point returns a row of the last dim columns.
func (r results) point(row, dim int) (point []float64) {
	for _, column := range r.columns[len(r.columns)-dim:] {
		point = append(point, column[row])
	}
	return point
}
