package sdktest_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/geohost/geohost/sdk"
	"github.com/geohost/geohost/sdk/sdktest"
)

// gap returns a plugin whose algorithm gives each query's distance to the set, with one fault or none.
func gap(fault string) sdk.Plugin {
	runs := 0.0
	run := func(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
		res, err := sdk.Nearest(ctx, req.Inputs[0], sdk.NearestRequest{Queries: req.Queries})
		if err != nil {
			return err
		}
		queries, gaps := make(sdk.Ints, req.Queries.Len()), sdk.Floats(res.Value)
		for i := range queries {
			queries[i] = int64(i)
		}
		name := "gap"
		switch runs++; fault {
		case "panics":
			_ = gaps[0]
		case "declares the columns":
			name = "distance"
		case "NaN":
			gaps[0] = math.NaN()
		case "cells, not":
			gaps = append(gaps, 0)
		case "follows query":
			queries[0] = int64(len(queries))
		case "another table":
			gaps[0] = runs
		case "emits no table":
			return nil
		case "fails":
			return errors.New("it fails")
		}
		err = emit(sdk.Table{{Name: "query", Cells: queries}, {Name: name, Cells: gaps}})
		if fault == "drops the error" {
			return nil
		}
		return err
	}
	return sdk.Plugin{Name: "test", Algorithms: []sdk.AlgorithmKind{{
		Name: "gap", Queries: true, Inputs: sdk.Inputs{Min: 1, Max: 1, Need: sdk.CanNearest}, AnyMetric: true, Run: run,
		Columns: sdk.Table{{Name: "query", Cells: sdk.Ints{}}, {Name: "gap"}},
	}}}
}

func TestBrokenAlgorithmsAreCaught(t *testing.T) {
	sdktest.Run(t, gap(""), sdktest.Options{Trials: 8})
	for _, fault := range []string{
		"panics", "declares the columns", "NaN", "cells, not", "follows query", "another table", "emits no table", "fails", "drops the error",
	} {
		if err := sdktest.Check(t.Context(), gap(fault), sdktest.Options{Trials: 2}); !strings.Contains(fmt.Sprint(err), fault) {
			t.Errorf("want %q, got %v", fault, err)
		}
	}
}

func TestAnAlgorithmMustAcceptItsAuthorsParameters(t *testing.T) {
	if sdktest.Check(t.Context(), gap(""), sdktest.Options{Trials: 1, Params: map[string]sdk.Params{"gap": {"unknown": 1.0}}}) == nil {
		t.Error("it passed without having run")
	}
}
