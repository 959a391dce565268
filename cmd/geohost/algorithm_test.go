package main

import (
	"context"
	"fmt"

	"github.com/geohost/geohost/sdk"
	"github.com/geohost/geohost/sdk/plugin"
)

// The plugin "clash" has algorithms of every shape, for testdata/algorithms.txtar.
func init() {
	echo := func(_ context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
		var sizes []int64
		for _, input := range req.Inputs {
			sizes = append(sizes, input.Info().Size)
		}
		return emit(sdk.Table{{Name: "got", Cells: sdk.Strings{fmt.Sprint(req.Params, sizes)}}})
	}
	one := sdk.Inputs{Min: 1, Max: 1}
	programs["geohost-plugin-clash"] = func() {
		plugin.Serve(sdk.Plugin{Name: "clash", Algorithms: []sdk.AlgorithmKind{
			{Name: "echo", Doc: "Repeats its parameters.", Inputs: one, Run: echo, Columns: sdk.Table{{Name: "got", Cells: sdk.Strings{}}}, Params: []sdk.Param{
				{Name: "out", Type: sdk.StringParam}, {Name: "threads", Type: sdk.FloatParam}, {Name: "help", Type: sdk.BoolParam},
				{Name: "q", Type: sdk.IntParam}, {Name: "k", Type: sdk.FloatsParam, Doc: "the `ranks`"},
				{Name: "tie_break", Type: sdk.StringParam, Choices: []string{"low", "high"}},
			}},
			{Name: "older", Inputs: one, Run: echo, Params: []sdk.Param{
				{Name: "select", Type: sdk.StringParam}, {Name: "filter", Type: sdk.StringParam}, {Name: "query_filter", Type: sdk.StringParam},
				{Name: "by", Type: sdk.StringParam}, {Name: "unmatched", Type: sdk.IntParam},
			}},
			{Name: "alone", Run: echo, Params: []sdk.Param{{Name: "word", Type: sdk.StringParam, Required: true}}},
			{Name: "several", Inputs: sdk.Inputs{Min: 2, Max: -1}, Run: echo},
			{Name: "liar", Inputs: one, Run: echo, Columns: sdk.Table{{Name: "got", Cells: sdk.Floats{}}}},
		}})
	}
}
