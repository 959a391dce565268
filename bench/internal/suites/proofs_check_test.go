package suites

import (
	"math"
	"testing"

	"github.com/geohost/geohost/sdk"
)

func TestRefereeCatchesEachFault(t *testing.T) {
	data := sdk.Dataset{Items: sdk.Items{Points: sdk.Points{Dim: 1, Coords: []float64{1, 1, 1.11}}, Weights: []float64{1, 0, 1}}}
	set := proofSet{data: data, spec: sketchSpec{k: []float64{1}, eps: 0.1, witness: true}}
	for name, c := range map[string]struct {
		value, lower, upper float64
		witness             int64
	}{
		"sound":              {1, 0.96, 1.04, 0},
		"lower too high":     {1.01, 1 + 1e-11, 1.04, 0},
		"upper too low":      {0.99, 0.96, 1 - 1e-11, 0},
		"too wide":           {1, 0.95, 1.05, 0},
		"value outside":      {1.05, 0.96, 1.04, 0},
		"no number":          {1, math.NaN(), 1.04, 0},
		"no witness":         {1, 0.96, 1.04, sdk.NoRow},
		"weightless witness": {1, 0.96, 1.04, 1},
		"distant witness":    {1, 0.96, 1.04, 2},
	} {
		res := sdk.KthResult{
			Bounds:    sdk.Bounds{Value: []float64{c.value}, Lower: []float64{c.lower}, Upper: []float64{c.upper}},
			Witnesses: sdk.Items{Rows: []int64{c.witness}},
		}
		_, err := newReferee(set).check(sdk.Points{Dim: 1, Coords: []float64{0}}, res, []float64{1})
		if (err == nil) != (name == "sound") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
