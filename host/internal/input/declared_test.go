package input

import (
	"slices"
	"testing"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/host/internal/plugins"
	"github.com/geohost/geohost/sdk"
)

func TestReadingWaitsForEveryKindButTheDefault(t *testing.T) {
	for _, c := range []struct {
		kind, radiusCol string
		waits           bool
	}{
		{"", "", false},
		{"points.index", "", false},
		{"balls.index", "r", false},
		{"balls.index", "", true},
		{"points.sketch", "", true},
		{"other.index", "", true},
	} {
		p := &config.Pipeline{
			Data:    map[string]config.Data{"d": {Path: "rows.csv", RadiusCol: c.radiusCol}},
			Oracles: map[string]config.Oracle{"o": {Kind: c.kind, Data: "d"}},
		}
		graph, all := plan.NewGraph(p), []sdk.Plugin{{Name: "points"}, {Name: "balls"}, {Name: "other"}}
		set := plugins.NewSet(t.Context(), plugins.Launcher{Pipeline: p, InProcess: all}, graph.PluginUse)
		for _, plugin := range all {
			set.Start(plugin.Name)
		}
		kinds := kindsToAwait(graph, set, graph.Data("d"))
		if waits := slices.ContainsFunc(kinds, func(k startingKind) bool { return k.name == c.kind }); waits != c.waits {
			t.Errorf("%+v: waits is %v", c, waits)
		}
	}
}
