package input

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/geohost/geohost/host/internal/future"
	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/host/internal/plugins"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// startingKind is a kind of oracle whose plugin may still be starting.
type startingKind struct {
	name   string
	plugin *future.Future[plugins.Plugin]
}

// startingKinds are kinds that may declare which columns of some data they take.
type startingKinds []startingKind

// kindsToAwait returns the kinds that may declare the columns of d, whose plugins must start before d is read. It leaves
// out the default kind, which is known to take points, so that the usual command reads while its plugin starts.
func kindsToAwait(graph *plan.Graph, set *plugins.Set, d plan.Data) (kinds startingKinds) {
	defaultKind, _ := plan.DefaultKind(d) // The planner reports any error.
	for _, name := range graph.OraclesOn(d) {
		kind := graph.Pipeline.Oracles[name].Kind
		if plugin := set.Started(kind); plugin != nil && kind != defaultKind {
			kinds = append(kinds, startingKind{kind, plugin})
		}
	}
	slices.SortFunc(kinds, func(a, b startingKind) int { return cmp.Compare(a.name, b.name) })
	return kinds
}

// open opens the data with the columns of the first kind that declares any, and returns that kind's name.
// If none does, the reader chooses the columns.
func (kinds startingKinds) open(ctx context.Context, options read.Options) (reader *read.Reader, readFor string, err error) {
	for _, kind := range kinds {
		// The planner reports a plugin that fails, or that lacks the kind.
		plugin, _ := kind.plugin.Wait(ctx)
		if declared, _ := plugin.OracleKind(kind.name); declared.DataColumns != nil {
			reader, err = openColumns(ctx, options, kind.name, declared.DataColumns)
			return reader, kind.name, err
		}
	}
	reader, err = read.Open(ctx, options)
	return reader, "", err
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
