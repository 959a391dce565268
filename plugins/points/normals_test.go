package points_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

// normalsOf returns the table of points.normals at a set's own rows, which are made by place.
func normalsOf(t *testing.T, n int, place func() [3]float64, params sdk.Params) (table sdk.Table, err error) {
	t.Helper()
	data := sdk.Points{Dim: 3}
	for range n {
		point := place()
		data.Coords = append(data.Coords, point[:]...)
	}
	index, err := points.NewIndex(t.Context(), sdk.Dataset{Items: sdk.Items{Points: data}})
	if err != nil {
		t.Fatal(err)
	}
	req := sdk.RunRequest{Params: params, Inputs: []sdk.Oracle{index}, Queries: sdk.Queries{Own: &sdk.OwnRows{To: n}}}
	for _, kind := range points.Plugin().Algorithms {
		if kind.Name == "normals" {
			err = kind.Run(t.Context(), req, func(got sdk.Table) error { table = got; return nil })
		}
	}
	return table, err
}

func TestNormalsOfPlanesAndLinesAnywhere(t *testing.T) {
	const n = 200
	random, none := rand.New(rand.NewPCG(1, 2)), [3]float64{math.NaN()}
	for name, c := range map[string]struct{ u, v, want [3]float64 }{
		"a slope":        {[3]float64{0.8, 0, -0.6}, [3]float64{0, 1, 0}, [3]float64{0.6, 0, 0.8}},
		"a wall":         {[3]float64{0.8, 0.6, 0}, [3]float64{0, 0, 1}, [3]float64{-0.6, 0.8, 0}},
		"a wall along y": {[3]float64{0, 0.6, 0.8}, [3]float64{0, 1, 0}, [3]float64{1, 0, 0}},
		"a sliver":       {[3]float64{0.8, 0, -0.6}, [3]float64{0, 1e-3, 0}, [3]float64{0.6, 0, 0.8}},
		"a line":         {[3]float64{0.3, 0.7, 0.1}, [3]float64{}, none},
		"a short line":   {[3]float64{3e-5, 7e-5, 1e-5}, [3]float64{}, none},
		"a pile":         {want: none},
	} {
		for _, space := range []struct{ offset, scale float64 }{{0, 1}, {5e6, 1}, {0, 1e-140}, {0, 1e140}} {
			for _, params := range []sdk.Params{{}, {"k": int64(100)}, {"r": 0.5 * space.scale}} {
				table, err := normalsOf(t, n, func() (point [3]float64) {
					s, r := random.Float64(), random.Float64()
					for axis := range point {
						point[axis] = space.offset + space.scale*(s*c.u[axis]+r*c.v[axis])
					}
					return point
				}, params)
				if err != nil {
					t.Fatal(err)
				}
				for i := range n {
					for axis, column := range table[1:4] {
						got, absent := column.Cells.(sdk.Floats)[i], column.Absent != nil && column.Absent[i]
						if absent != math.IsNaN(c.want[0]) || !absent && !(math.Abs(got-c.want[axis]) < 1e-5) {
							t.Fatalf("%s in %v with %v: row %d has %s = %v", name, space, params, i, column.Name, got)
						}
					}
				}
			}
		}
	}
}

func TestAFarStrayLeavesOtherNormalsAlone(t *testing.T) {
	random, row := rand.New(rand.NewPCG(1, 2)), 0
	table, err := normalsOf(t, 100, func() [3]float64 {
		if row++; row == 100 {
			return [3]float64{1e30, 0, 0}
		}
		return [3]float64{random.Float64(), random.Float64(), 0}
	}, sdk.Params{})
	if err != nil {
		t.Fatal(err)
	}
	for i, nz := range table[3].Cells.(sdk.Floats)[:99] {
		if nz != 1 {
			t.Fatalf("row %d has nz = %v", i, nz)
		}
	}
}

func TestNormalsOfASetSmallerThanK(t *testing.T) {
	if _, err := normalsOf(t, 15, func() [3]float64 { return [3]float64{} }, sdk.Params{}); !errors.Is(err, sdk.ErrRank) {
		t.Errorf("got %v, want an error of rank, which a group's run forgives", err)
	}
}
