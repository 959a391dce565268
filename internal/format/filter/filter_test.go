package filter

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/sdk"
)

var towns = sdk.Table{
	{Name: "query", Cells: sdk.Ints{0, 1, 2, 3}},
	{Name: "value", Cells: sdk.Floats{1, 2, 3, 10}},
	{Name: "upper", Cells: sdk.Floats{1, 7, math.Inf(1), 3}, Absent: []bool{false, true, false, false}},
	{Name: "inside", Cells: sdk.Bools{true, false, false, true}, Absent: []bool{false, false, true, false}, AbsentText: "unknown"},
	{Name: "name", Cells: sdk.Strings{"Ayr", "Bath", "", "Derby"}},
	{Name: "the size", Cells: sdk.Strings{"9", "010", "NA", "1e3"}},
	{Name: "id", Cells: sdk.Strings{"9007199254740992", "9007199254740993", "5", "20"}},
}

// passing returns the queries of the towns that pass.
func passing(ctx context.Context, condition string) (rows []int64, err error) {
	f, err := New(condition)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	emit := func(table sdk.Table) error {
		rows = append(rows, table[0].Cells.(sdk.Ints)...)
		return nil
	}
	if err := f.Write(ctx, towns, emit); err != nil {
		return nil, err
	}
	err = f.Flush(ctx, emit)
	return rows, err
}

func TestConditions(t *testing.T) {
	for condition, want := range map[string][]int64{
		"1 < value <= 3":                      {1, 2},
		"value^2 == 9 or -value ** 2 == -100": {2, 3},
		"query % 2 == 1 && query / 2 > 1":     {3},
		"value > mean(value)":                 {3},
		"value < median(value)":               {0, 1},
		"value >= quantile(value, 2/3)":       {2, 3},
		"abs(value - median(value)) > 3 * median(abs(value - median(value)))": {3},
		"upper > 2":                     {2, 3},
		"not (upper > 2)":               {0},
		"upper > 2 or value == 2":       {1, 2, 3},
		"upper == nil":                  {1},
		"(upper ?? 0) < 2":              {0, 1},
		"upper == median(upper)":        {3},
		"inside":                        {0, 3},
		"inside == false":               {1},
		"inside != 'true'":              {1, 2},
		"inside == 'unknown'":           {2},
		"inside && value < mean(value)": {0},
		"name in ['Ayr', 'Derby']":      {0, 3},
		"name not in ['Ayr', '']":       {1, 3},
		"name != nil":                   {0, 1, 3},
		"upper(name) startsWith 'BA'":   {1},
		"name matches 'y$' or len(name) < median(value)": {2, 3},
		"$env['the size'] > 9":                           {1, 3},
		"$env['the size'] == '010'":                      {1},
		"$env['the size'] < id":                          {0, 1},
		"$env['the size'] < mean($env['the size'])":      {0, 1},
		"id == 9007199254740993":                         {1},
		"query in 1..2":                                  {1, 2},
		"inside ? value > 5 : true":                      {1, 3},
		"max(value, 2.5) < sqrt(9)":                      {0, 1},
	} {
		if got, err := passing(t.Context(), condition); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %v, %v; want %v", condition, got, err, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for condition, want := range map[string]string{
		"value >":                        "is not a condition",
		`name = "Ayr"`:                   "write ==",
		`name == "é" and value = 1`:      "write ==",
		"value => 1":                     "did you mean >=?",
		"value + 1":                      "value + 1 is not true or false",
		"value":                          "value is not true or false",
		"valeu > 1":                      `did you mean "value"`,
		"name > 1":                       `name holds "Ayr", which is not a number`,
		"value > mean(name)":             `name holds "Ayr"`,
		"value > 'x'":                    `"x" is not a number`,
		"value > meen(value)":            `did you mean "mean"`,
		"value > std(upper)":             "std(upper): some values are infinite",
		"value > quantile(value, 95)":    "from 0 to 1",
		"value > quantile(value, query)": "from 0 to 1",
		"value == max(value)":            "quantile(column, 1)",
		"a.b > 1":                        "$env",
	} {
		if _, err := passing(t.Context(), condition); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", condition, err, want)
		}
	}
}

func TestStatisticsAgreeWithSorting(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draws := []func() float64{random.NormFloat64, func() float64 { return float64(random.IntN(3)) }, func() float64 { return 1e6 + random.Float64() }}
	for _, draw := range draws {
		for _, n := range []int{2, 101, 2*tables.ChunkRows + 2} {
			for _, scale := range []float64{1, 0x1p1000, 0x1p-900} {
				var s sample
				values, scaled := make([]float64, n), make([]float64, n)
				for i := range values {
					values[i] = draw()
					scaled[i] = values[i] * scale
				}
				if s.add(scaled[:1]) != nil || s.add(scaled[1:]) != nil {
					t.Fatal("cannot spool")
				}
				slices.Sort(values)
				mean, std := stat.MeanStdDev(values, nil)
				for want, call := range map[*float64]statistic{
					&mean: {name: "mean"}, &std: {name: "std"}, &values[0]: {share: 0}, &values[n-1]: {share: 1},
					new((values[(n-1)/2] + values[n/2]) / 2): {share: 0.5},
				} {
					err := call.compute(t.Context(), &s)
					if got := call.result.float() / scale; err != nil || math.Abs(got-*want) > 1e-12*max(1, math.Abs(*want)) {
						t.Errorf("%s %v of %d at scale %v: got %v, %v; want %v", call.name, call.share, n, scale, got, err, *want)
					}
				}
				s.values.Close()
			}
		}
	}
}

func TestEqualValuesHaveNoSpread(t *testing.T) {
	for _, x := range []string{"0.1", "0.7", "1/3", "0"} {
		rows, err := passing(t.Context(), strings.ReplaceAll("mean(query < 3 ? X : nil) == X && std(query < 3 ? X : nil) == 0", "X", x))
		if err != nil || len(rows) != towns.Len() {
			t.Errorf("%s: got %v, %v", x, rows, err)
		}
	}
}

func FuzzCondition(f *testing.F) {
	f.Add("value < 2 * median(value) and name in ['a'] or (upper ?? 1) % 2 == 0 ? inside : id > 3")
	f.Fuzz(func(t *testing.T, condition string) {
		if rows, err := passing(t.Context(), condition); err == nil && !slices.IsSorted(rows) {
			t.Errorf("%s: rows %v are out of order", condition, rows)
		}
	})
}
