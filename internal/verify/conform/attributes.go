package conform

import (
	"hash/fnv"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/sdk"
)

// This file supplies the columns that a kind's parameters name.

// namesColumns reports whether any parameter of the kind names columns.
func (t trial) namesColumns() bool {
	return slices.ContainsFunc(t.kind.Params, func(p sdk.Param) bool { return params.NamesColumns(p.Type) })
}

// guessColumns names columns for the parameters that with leaves unset. One trial in five goes without the optional ones.
func (t trial) guessColumns(with map[string]any) {
	for _, p := range t.kind.Params {
		if !params.NamesColumns(p.Type) || with[p.Name] != nil || !p.Required && t.seed%5 == 4 {
			continue
		}
		with[p.Name] = "a"
		if p.Type == sdk.ColumnsParam && t.seed%3 != 0 {
			with[p.Name] = "a,b"
		}
	}
}

// rowsWithGaps returns the rows of a trial's data. By turns they have no gaps, a few as after a filter, and wide ones as in a group.
func (t trial) rowsWithGaps() []int64 {
	widest := []int64{0, 3, 100}[t.seed%3]
	if widest == 0 {
		return nil
	}
	r := rand.New(rand.NewPCG(t.seed, 10))
	rows := make([]int64, t.data.Len())
	row := int64(0)
	for i := range rows {
		row += 1 + r.Int64N(widest)
		rows[i] = row
	}
	return rows
}

// withSourceColumns gives values to the columns of the data, or else of the first input.
func (t trial) withSourceColumns(bound sdk.Params, inputs []sdk.Oracle) sdk.Params {
	count := t.data.Len()
	if !t.kind.Data && len(inputs) > 0 {
		count = int(inputs[0].Info().Size)
	}
	return t.withColumns(bound, false, count, t.rows(0, count).Rows)
}

// withColumns gives count seeded values to each column, of the queries or of the source.
func (t trial) withColumns(bound sdk.Params, ofQueries bool, count int, rows []int64) sdk.Params {
	bound, _ = params.MapAttributes(t.kind.Params, bound, ofQueries, func(p sdk.Param, a sdk.Attribute) (sdk.Attribute, error) {
		return t.drawColumn(a.Name, p.Numeric, count).WithRows(rows), nil // So MapAttributes cannot fail.
	})
	return bound
}

// drawColumn returns numbers of either sign or else text, with ties. None, a quarter or all of them are absent.
func (t trial) drawColumn(name string, numeric bool, count int) sdk.Attribute {
	hash := fnv.New64()
	_, _ = hash.Write([]byte(name)) // It never fails.
	r := rand.New(rand.NewPCG(t.seed, hash.Sum64()))
	absentShare := []float64{0.25, 0, 0.25, 0.25, 0.25, 0, 1}[t.seed%7]
	numbers, texts := make([]float64, count), make([]string, count)
	isText := r.IntN(2) == 0 && !numeric
	for i := range count {
		numbers[i] = math.NaN()
		if r.Float64() >= absentShare {
			numbers[i] = float64(r.IntN(41)-20) / 4
			texts[i] = []string{"oak", "Oak", "été", "7", `a,"b"`}[r.IntN(5)]
		}
	}
	if isText {
		return sdk.Attribute{Name: name, Texts: texts}
	}
	return sdk.Attribute{Name: name, Numbers: numbers}
}
