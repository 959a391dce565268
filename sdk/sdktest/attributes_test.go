package sdktest_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
	"github.com/geohost/geohost/sdk/sdktest"
)

// rise returns a plugin whose algorithm gives the nearest row's value less the query's own, with one fault or none.
func rise(fault string) sdk.Plugin {
	run := func(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
		res, err := sdk.Nearest(ctx, req.Inputs[0], sdk.NearestRequest{Queries: req.Queries})
		if err != nil {
			return err
		}
		value, own, n := req.Params.Columns("value")[0], req.Params.Column("own"), req.Queries.Len()
		if own.Len() != n || int64(value.Len()) != req.Inputs[0].Info().Size {
			return errors.New("the kit gave the wrong number of values")
		}
		queries, rises, absent := make(sdk.Ints, n), make(sdk.Floats, n), make([]bool, n)
		for i, row := range res.Rows {
			x := value.Number(row)
			switch fault {
			case "out of range":
				_ = make([]float64, value.Len())[row]
			case "nil map":
				if value.Texts != nil {
					var votes map[string]int
					votes[value.Text(row)]++ //nolint:staticcheck // This is the fault.
				}
			case "negative":
				if x < 0 {
					return errors.New("negative")
				}
			}
			queries[i], rises[i] = int64(i), x-own.Numbers[i]
			absent[i] = math.IsNaN(rises[i]) && fault != "NaN"
		}
		return emit(sdk.Table{{Name: "query", Cells: queries}, {Name: "rise", Cells: rises, Absent: absent}})
	}
	return sdk.Plugin{Name: "test", Algorithms: []sdk.AlgorithmKind{{
		Name: "rise", Queries: true, OwnRows: true, Inputs: sdk.Inputs{Min: 1, Max: 1, Need: sdk.CanNearest}, Run: run,
		Params: []sdk.Param{
			{Name: "value", Type: sdk.ColumnsParam, Required: true},
			{Name: "own", Type: sdk.ColumnParam, Required: true, Numeric: true, OfQueries: true},
		},
	}}}
}

func TestMisusedColumnsAreCaught(t *testing.T) {
	sdktest.Run(t, rise(""), sdktest.Options{Trials: 8, Params: map[string]sdk.Params{"rise": {"own": "height"}}})
	for _, fault := range []string{"out of range", "nil map", "negative", "NaN"} {
		if err := sdktest.Check(t.Context(), rise(fault), sdktest.Options{Trials: 8}); !strings.Contains(fmt.Sprint(err), fault) {
			t.Errorf("want %q, got %v", fault, err)
		}
	}
}

func TestAnOracleGetsTheColumnsOfItsRows(t *testing.T) {
	kind := points.Plugin().Oracles[0]
	open, withGaps := kind.Open, 0
	kind.Params = append(slices.Clip(kind.Params), sdk.Param{Name: "label", Type: sdk.ColumnParam, Required: true})
	kind.Open = func(ctx context.Context, req sdk.OpenRequest) (sdk.Oracle, error) {
		if label := req.Params.Column("label"); label.Len() != req.Data.Len() || !slices.Equal(label.Rows(), req.Data.Rows) {
			return nil, fmt.Errorf("%d values at the rows %v, for the rows %v", label.Len(), label.Rows(), req.Data.Rows)
		}
		if req.Data.Rows != nil {
			withGaps++
		}
		return open(ctx, req)
	}
	sdktest.Run(t, sdk.Plugin{Name: "test", Oracles: []sdk.OracleKind{kind}}, sdktest.Options{Trials: 6})
	if withGaps == 0 {
		t.Error("no trial had gaps in its rows")
	}
}
