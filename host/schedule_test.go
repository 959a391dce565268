package host_test

import (
	"context"
	"errors"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host"
	"github.com/geohost/geohost/sdk"
)

func TestOraclesCloseAfterTheirLastJob(t *testing.T) {
	var events []string
	plugin := sdk.Plugin{
		Name: "log",
		Oracles: []sdk.OracleKind{{
			Name: "set", Offers: sdk.CanKth, Inputs: sdk.Inputs{Max: 1}, Params: []sdk.Param{{Name: "label", Type: sdk.StringParam}},
			Open: func(_ context.Context, req sdk.OpenRequest) (sdk.Oracle, error) {
				return &line{dim: 1, xs: []float64{0}, closed: &events, kind: req.Params.String("label")}, nil
			},
		}},
		Algorithms: []sdk.AlgorithmKind{{
			Name: "job", Inputs: sdk.Inputs{Min: 1, Max: 1},
			Run: func(_ context.Context, _ sdk.RunRequest, emit func(sdk.Table) error) error {
				events = append(events, "job")
				return emit(sdk.Table{{Name: "n", Cells: sdk.Ints{1}}})
			},
		}},
	}
	set := func(label string, from ...string) config.Oracle {
		return config.Oracle{Kind: "log.set", From: from, With: map[string]any{"label": label}}
	}
	p := &config.Pipeline{Oracles: map[string]config.Oracle{"a": set("a"), "b": set("b"), "onA": set("onA", "a"), "held": set("held"), "last": set("last")}}
	for _, oracle := range []string{"a", "held", "b", "onA", "last"} {
		p.Jobs = append(p.Jobs, config.Job{Op: "log.job", Oracle: oracle})
	}
	h, err := host.New(p, host.Options{Plugins: []sdk.Plugin{plugin}, Stdout: io.Discard})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := h.Oracle(t.Context(), "held"); err != nil {
		t.Error(err)
	}
	if err := h.Run(t.Context()); err != nil {
		t.Error(err)
	}
	if err := h.Close(); err != nil {
		t.Error(err)
	}
	if want := []string{"job", "job", "job", "b", "job", "onA", "a", "job", "last", "held"}; !slices.Equal(events, want) {
		t.Errorf("jobs ran and oracles closed in the order %q, want %q", events, want)
	}
}

func TestAnOpenOracleKeepsItsOwnRowsWhenAJobRewritesItsFile(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("sizes.csv", []byte("size\n0\n1\n5\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	p := &config.Pipeline{
		Data: map[string]config.Data{"sizes": {Path: "sizes.csv", Cols: []string{"size"}}},
		Oracles: map[string]config.Oracle{
			"zeros": {Kind: "fake.zeros", With: map[string]any{"n": 9}},
			"scan":  {Kind: "fake.scan", Data: "sizes"},
		},
		Jobs: []config.Job{
			{Op: "fake.sizes", Oracle: "zeros", Out: "sizes.csv"},
			{Op: "kth", Oracle: "scan", With: map[string]any{"k": 2}},
		},
	}
	var out strings.Builder
	h, err := host.New(p, host.Options{Plugins: []sdk.Plugin{new(fake).plugin()}, Stdout: &out})
	if err != nil {
		t.Fatal(err)
	}
	_, err = h.Oracle(t.Context(), "scan")
	if err := errors.Join(err, h.Run(t.Context()), h.Close()); err != nil {
		t.Fatal(err)
	}
	if want := "query,k,distance,lower,upper,neighbor\n0,2,1,1,1,\n1,2,1,1,1,\n2,2,4,4,4,\n"; out.String() != want {
		t.Errorf("got\n%swant\n%s", &out, want)
	}
}
