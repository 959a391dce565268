package host_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host"
	"github.com/geohost/geohost/internal/verify/scan"
	"github.com/geohost/geohost/sdk"
)

var errReached = errors.New("the kind was called")

// unaware returns a plugin whose kinds only tell that they were called.
func unaware(anyMetric bool) sdk.Plugin {
	return sdk.Plugin{
		Name: "unaware",
		Oracles: []sdk.OracleKind{{
			Name: "oracle", AnyMetric: anyMetric,
			Open: func(context.Context, sdk.OpenRequest) (sdk.Oracle, error) { return nil, errReached },
		}},
		Algorithms: []sdk.AlgorithmKind{{
			Name: "algorithm", AnyMetric: anyMetric,
			Run: func(context.Context, sdk.RunRequest, func(sdk.Table) error) error { return errReached },
		}},
	}
}

var newSpaces = []sdk.Metric{{Name: sdk.Manhattan}, {Name: sdk.Chebyshev}, {Name: sdk.Sky}, sdk.Metric{}.WithBox([]float64{4, 4})}

// inMetric is an oracle that claims a metric.
type inMetric struct {
	*scan.Oracle
	metric sdk.Metric
}

func (o inMetric) Info() sdk.Info {
	in := o.Oracle.Info()
	in.Metric = o.metric
	return in
}

// callEveryKind calls each kind of a plugin through a host, with data or an input in a metric, and returns the errors by kind.
func callEveryKind(t *testing.T, h *host.Host, plugin string, m sdk.Metric) map[string]error {
	t.Helper()
	p, err := h.Plugin(t.Context(), plugin)
	if err != nil {
		t.Fatal(err)
	}
	data := sdk.Dataset{Items: sdk.Items{Points: sdk.Points{Dim: 2, Coords: []float64{0, 0, 3, 1}}}}
	oracle, err := scan.NewOracle(data)
	if err != nil {
		t.Fatal(err)
	}
	inputs, errs := []sdk.Oracle{inMetric{oracle, m}}, map[string]error{}
	data.Metric = m
	for _, kind := range p.Oracles {
		req := sdk.OpenRequest{Inputs: inputs}
		if kind.Data {
			req = sdk.OpenRequest{Data: data}
		}
		_, errs[plugin+"."+kind.Name] = kind.Open(t.Context(), req)
	}
	for _, kind := range p.Algorithms {
		errs[plugin+"."+kind.Name] = kind.Run(t.Context(), sdk.RunRequest{Inputs: inputs}, func(sdk.Table) error { return nil })
	}
	return errs
}

func hostOf(t *testing.T, p *config.Pipeline, plugins ...sdk.Plugin) *host.Host {
	t.Helper()
	h, err := host.New(p, host.Options{Plugins: plugins})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = h.Close() })
	return h
}

func wantNewSpacesRefused(t *testing.T, h *host.Host, plugin string) {
	t.Helper()
	for _, m := range newSpaces {
		for kind, err := range callEveryKind(t, h, plugin, m) {
			if !errors.Is(err, sdk.ErrUnsupported) || !strings.Contains(err.Error(), kind+" cannot work") {
				t.Errorf("%s under %s gave %v", kind, m.Name, err)
			}
		}
	}
}

func TestOnlyKindsThatOptInAreGivenNewSpaces(t *testing.T) {
	plain, optedIn := hostOf(t, &config.Pipeline{}, unaware(false)), hostOf(t, &config.Pipeline{}, unaware(true))
	wantNewSpacesRefused(t, plain, "unaware")
	for h, metrics := range map[*host.Host][]sdk.Metric{plain: {{}, {Name: sdk.Geo}, {Name: "its own"}}, optedIn: newSpaces} {
		for _, m := range metrics {
			for kind, err := range callEveryKind(t, h, "unaware", m) {
				if !errors.Is(err, errReached) {
					t.Errorf("%s under %s gave %v", kind, m.Name, err)
				}
			}
		}
	}
}

// The plugins of the first release know only the Euclidean metric and the globe.
func TestReleasedPluginsAreNotGivenNewSpaces(t *testing.T) {
	dir := os.Getenv("RELEASED_PLUGINS")
	if dir == "" {
		t.Skip("RELEASED_PLUGINS does not name the released plugins, which .ci/build-released builds")
	}
	h := hostOf(t, &config.Pipeline{PluginDirs: []string{filepath.Join(dir, "fcf7d24")}})
	for _, plugin := range []string{"points", "balls", "density", "convexhull"} {
		wantNewSpacesRefused(t, h, plugin)
	}
}
