package plan

import (
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host/internal/ops"
	"github.com/geohost/geohost/host/internal/plugins"
	"github.com/geohost/geohost/internal/format/geofile"
	"github.com/geohost/geohost/internal/format/read"
)

// Graph answers what a valid pipeline can tell without its plugins: which jobs, oracles and data depend on which.
type Graph struct {
	// Pipeline is the user's own, and is only read.
	Pipeline *config.Pipeline

	// data caches the entries that [Graph.Data] has resolved.
	data map[string]Data
	// producers holds, by position, the jobs whose outputs are data. It is nil until the jobs are linked.
	producers map[int]*Producer
	// resultColumns holds, by position, the columns that the ops of the jobs planned so far declare.
	resultColumns map[int][]string
}

// NewGraph returns the graph of a valid pipeline.
func NewGraph(p *config.Pipeline) *Graph {
	return &Graph{Pipeline: p, data: map[string]Data{}, resultColumns: map[int][]string{}}
}

// Data returns the entry of that name, or nil for "". A path that a job writes is a plain file until [Graph.Order] is called.
func (g *Graph) Data(name string) Data {
	if name == "" || g.data[name] != nil {
		return g.data[name]
	}
	g.data[name] = g.newData(entry{name: name, spec: g.Pipeline.Data[name]})
	return g.data[name]
}

func (g *Graph) newData(e entry) Data {
	switch path := e.spec.Path; {
	case e.spec.Job != "":
		return &Result{e, &Producer{Index: g.findProducer(e.spec, nil), Name: e.spec.Job}}
	case e.spec.Columns != nil:
		return &Memory{e}
	case path == "":
		return &Inline{e}
	case path != "-" && geofile.Is(path) && !read.IsSet(path):
		return &Saved{entry: e, Path: path}
	}
	return &File{e}
}

// AllData returns every entry, in the order of their names.
func (g *Graph) AllData() (all []Data) {
	for _, name := range slices.Sorted(maps.Keys(g.Pipeline.Data)) {
		all = append(all, g.Data(name))
	}
	return all
}

// InputsOf returns the names of the oracles that a job asks.
func InputsOf(spec config.Job) []string {
	if spec.Oracle != "" {
		return []string{spec.Oracle}
	}
	return spec.From
}

// Needs returns the data that a job needs, itself or through its oracles, in the order of their names.
func (g *Graph) Needs(spec config.Job) (needs []Data) {
	for _, name := range g.namesNeeded(spec) {
		needs = append(needs, g.Data(name))
	}
	return needs
}

func (g *Graph) namesNeeded(spec config.Job) []string {
	names := append(g.dataBeneath(InputsOf(spec)), spec.Queries, spec.Against)
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return name == "" })
}

// dataBeneath returns the key "data" of the named oracles, and of all those that they are opened from.
func (g *Graph) dataBeneath(oracles []string) (names []string) {
	oracles = slices.Clone(oracles)
	for i := 0; i < len(oracles); i++ {
		spec := g.Pipeline.Oracles[oracles[i]]
		names = append(names, spec.Data)
		for _, input := range spec.From {
			if !slices.Contains(oracles, input) {
				oracles = append(oracles, input)
			}
		}
	}
	return names
}

// OraclesOn returns, in order, the names of the oracles that are opened from d.
func (g *Graph) OraclesOn(d Data) []string {
	names := slices.Sorted(maps.Keys(g.Pipeline.Oracles))
	return slices.DeleteFunc(names, func(name string) bool { return g.Pipeline.Oracles[name].Data != d.Name() })
}

// QueryRadiusCols returns the columns of d from which jobs take a radius for each query, where the queries
// are their oracle's own rows. The reading of d must know them, and it starts before any job is planned.
func (g *Graph) QueryRadiusCols(d Data) (cols []string) {
	for _, spec := range g.Pipeline.Jobs {
		col, _ := spec.With[ops.RadiusColumn].(string)
		_, isAlgorithm := plugins.Of(spec.Op)
		inputs := InputsOf(spec)
		if col == "" || len(inputs) != 1 || isAlgorithm || spec.Queries != "" && spec.Queries != d.Name() {
			continue
		}
		origin := g.Pipeline.Oracles[inputs[0]]
		for origin.Data == "" && len(origin.From) == 1 {
			origin = g.Pipeline.Oracles[origin.From[0]]
		}
		if origin.Data == d.Name() && !slices.Contains(cols, col) {
			cols = append(cols, col)
		}
	}
	return cols
}

// SharedRadiusCols returns the columns of d from which jobs take a radius for each query, where the queries are another filter of its rows.
func (g *Graph) SharedRadiusCols(d Data) (cols []string) {
	for _, spec := range g.Pipeline.Jobs {
		col, _ := spec.With[ops.RadiusColumn].(string)
		if _, isAlgorithm := plugins.Of(spec.Op); col != "" && !isAlgorithm && SharesRows(g.Data(spec.Queries), d) {
			cols = append(cols, col)
		}
	}
	return cols
}

// MayWriteRows reports whether any job may write the rows of its data, and so read that data a second time.
func (g *Graph) MayWriteRows() bool {
	return slices.ContainsFunc(g.Pipeline.Jobs, func(spec config.Job) bool { return spec.Rows || spec.RowsOnly || writesPoints(spec) })
}

// PluginUse returns what is known so far of the plugins that the pipeline needs.
func (g *Graph) PluginUse() plugins.Use {
	use := plugins.Use{Certain: map[string]bool{}, Indexes: map[string][]string{}}
	// A pipeline that lists only plugins serves a caller that may ask for any plugin by name.
	use.Unknown = len(g.Pipeline.Oracles)+len(g.Pipeline.Jobs) == 0
	for _, job := range g.Pipeline.Jobs {
		if plugin, ok := plugins.Of(job.Op); ok {
			use.Certain[plugin] = true
		}
	}
	for _, oracle := range g.Pipeline.Oracles {
		if plugin, ok := plugins.Of(oracle.Kind); ok {
			use.Certain[plugin] = true
		}
		d := g.Data(oracle.Data)
		if d == nil {
			continue
		}
		kind, err := DefaultKind(d)
		switch plugin, _ := plugins.Of(kind); {
		case err != nil || isYetToBeSaved(pathOf(d)):
			use.Unknown = true // Only the file can say which plugin loads it.
		case oracle.Kind == "":
			use.Certain[plugin] = true
		default:
			use.Indexes[plugin] = append(use.Indexes[plugin], oracle.Kind)
		}
	}
	return use
}

func isYetToBeSaved(path string) bool {
	_, err := os.Stat(path)
	return os.IsNotExist(err) && strings.HasSuffix(path, ".geo")
}
