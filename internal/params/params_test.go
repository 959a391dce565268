package params

import (
	"errors"
	"math"
	"reflect"
	"testing"

	"github.com/geohost/geohost/sdk"
)

var declared = []sdk.Param{
	{Name: "k", Type: sdk.FloatsParam, Required: true},
	{Name: "eps", Type: sdk.FloatParam, Default: 1},
	{Name: "seed", Type: sdk.IntParam},
	{Name: "witness", Type: sdk.BoolParam},
	{Name: "measure", Type: sdk.StringParam, Choices: []string{"knn", "dtm"}},
}

type given = map[string]any

func TestBind(t *testing.T) {
	for _, c := range []struct {
		given given
		want  sdk.Params
	}{
		{given{"k": 3, "eps": nil}, sdk.Params{"k": []float64{3}, "eps": 1.0}},
		{given{"k": "[1, 2.5]", "eps": "1e-2"}, sdk.Params{"k": []float64{1, 2.5}, "eps": 0.01}},
		{given{"k": []any{1, 2.5}, "seed": 1e6}, sdk.Params{"k": []float64{1, 2.5}, "eps": 1.0, "seed": int64(1e6)}},
		{given{"k": "1", "seed": "9223372036854775807", "witness": "true", "measure": "dtm"},
			sdk.Params{"k": []float64{1}, "eps": 1.0, "seed": int64(math.MaxInt64), "witness": true, "measure": "dtm"}},
	} {
		if got, err := Bind("a.b", declared, c.given); err != nil || !reflect.DeepEqual(got, c.want) {
			t.Errorf("Bind(%v) = %v, %v; want %v", c.given, got, err, c.want)
		}
	}
}

func TestBindRefuses(t *testing.T) {
	for want, values := range map[string]given{
		`k: required by a.b`:                                              {},
		`k: want a number, got the text ""`:                               {"k": "1,,2"},
		`k: want at least one number, got an empty list`:                  {"k": []any{}},
		`eps: want a number, got the text "nan"`:                          {"k": 1, "eps": "nan"},
		`eps: want a number, got true`:                                    {"k": 1, "eps": true},
		`seed: want a whole number, got 2.7`:                              {"k": 1, "seed": 2.7},
		`seed: want a whole number, got 1e+30`:                            {"k": 1, "seed": 1e30},
		`witness: want true or false, got 1`:                              {"k": 1, "witness": 1},
		`measure: want text in quotes, got a list`:                        {"k": 1, "measure": []any{"dtm"}},
		`measure: unknown value "sum"; choose from knn, dtm`:              {"k": 1, "measure": "sum"},
		`esp: unknown a.b parameter "esp"; did you mean "eps"?`:           {"esp": 1},
		`K: unknown a.b parameter "K"; did you mean "k"?`:                 {"K": 1},
		`witnes: unknown a.b parameter "witnes"; did you mean "witness"?`: {"witnes": true},
	} {
		if _, err := Bind("a.b", declared, values); !errors.Is(err, sdk.ErrInvalid) || err.Error() != want {
			t.Errorf("Bind(%v): %v; want %s", values, err, want)
		}
	}
}
