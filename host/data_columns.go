package host

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/geohost/geohost/host/internal/future"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/bundled"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// holdsPoints reports whether the oracle's data are points or balls, and not items that its kind alone understands.
func (n *oracleNode) holdsPoints() bool { return n.kind.DataColumns == nil }

// oraclesOn returns the names of the oracles that are opened from the named data, in order.
func (h *Host) oraclesOn(data string) []string {
	names := slices.Sorted(maps.Keys(h.pipeline.Oracles))
	return slices.DeleteFunc(names, func(name string) bool { return h.pipeline.Oracles[name].Data != data })
}

// checkDataColumns refuses data that cannot hold the columns that an oracle's kind declares.
func (h *Host) checkDataColumns(ctx context.Context, n *oracleNode) error {
	if n.holdsPoints() || n.spec.Data == "" {
		return nil
	}
	key, spec, want := "data."+n.spec.Data, h.pipeline.Data[n.spec.Data], n.kind.DataColumns
	takes := fmt.Sprintf("%s takes the columns %s", n.spec.Kind, strings.Join(want, ", "))
	if _, spherical := metric.Coordinates(sdk.MetricName(spec.Metric)); spherical {
		return report.Invalid(key+".metric", "%s, which are not one place on a sphere", takes)
	}
	if len(spec.Cols) > 0 && len(spec.Cols) != len(want) {
		return report.Invalid(key+".cols", "%s, so name %d, not %d", takes, len(want), len(spec.Cols))
	}
	for _, name := range h.oraclesOn(n.spec.Data) {
		var other sdk.OracleKind
		if kind := h.pipeline.Oracles[name].Kind; kind != "" {
			var err error
			if other, _, err = h.oracleKind(ctx, kind); err != nil {
				return report.Blame("oracles."+name+".kind", err)
			}
		}
		if !slices.Equal(other.DataColumns, want) {
			return report.Invalid(key, "%s, but oracles.%s reads it otherwise; give each an entry of its own", takes, name)
		}
	}
	return nil
}

// opener returns the function that opens the named data, with the columns that the kind of its oracles declares, if any.
// The function may run in the background. It waits for their plugins, except those of the indexes, which take points.
func (h *Host) opener(data string) func(read.Options) (*read.Reader, string, error) {
	plugins := map[string]*future.Future[startedPlugin]{}
	for _, name := range h.oraclesOn(data) {
		kind := h.pipeline.Oracles[name].Kind
		if plugin := pluginOf(kind); h.plugins[plugin] != nil && plugin != pluginOf(bundled.Points.Index) && plugin != pluginOf(bundled.Balls.Index) {
			plugins[kind] = h.plugins[plugin]
		}
	}
	return func(options read.Options) (reader *read.Reader, readFor string, err error) {
		for _, name := range slices.Sorted(maps.Keys(plugins)) {
			plugin, _ := plugins[name].Wait(h.life) // Planning reports a plugin that fails.
			for _, kind := range plugin.Oracles {
				if pluginOf(name)+"."+kind.Name == name && kind.DataColumns != nil {
					reader, err = openColumns(h.life, options, name, kind.DataColumns)
					return reader, name, err
				}
			}
		}
		reader, err = read.Open(h.life, options)
		return reader, "", err
	}
}

// openColumns opens a file for a kind that declares its columns. No metric is inferred from their names, which could reorder them.
func openColumns(ctx context.Context, options read.Options, kind string, declared []string) (*read.Reader, error) {
	options.Metric = cmp.Or(options.Metric, string(sdk.Euclidean))
	if len(options.Cols) > 0 {
		return read.Open(ctx, options)
	}
	options.Cols = declared
	reader, err := read.Open(ctx, options)
	if err != nil && setting.Of(err).Mentions(setting.Cols) {
		return nil, setting.Errorf("%s reads the columns %s, unless %s names others in that order: %w", kind, strings.Join(declared, ", "), setting.Cols, err)
	}
	return reader, err
}
