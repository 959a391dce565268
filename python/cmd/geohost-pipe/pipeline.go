package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host"
	"github.com/geohost/geohost/internal/rpc/wire"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/plugins/balls"
	"github.com/geohost/geohost/plugins/convexhull"
	"github.com/geohost/geohost/plugins/density"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

// opened is the name, in its pipeline, of the oracle that a call opens.
const opened = "oracle"

// pipeline is one that Python describes.
type pipeline struct {
	// File names a pipeline's file, and Sets overrides its keys. Without one, Keys holds the
	// pipeline itself, whose paths are relative to Dir.
	File string
	Sets []string
	Keys map[string]any
	Dir  string
	// UsersOwn tells that the user wrote the pipeline, and so knows its keys.
	UsersOwn bool
	// PluginDirs are searched after the pipeline's own.
	PluginDirs []string
	// Lent adds oracles that are open already, by name and handle.
	Lent map[string]uint64
	// ParamsOf names an op, and CensusOf an entry of the data. Either asks for facts about that, and nothing is run.
	ParamsOf, CensusOf string
	// SameArrays names the entries of the data that share the rows of one of Arrays, each with the name of that one.
	SameArrays map[string]string
	// Arrays names the entries of the pipeline's data whose rows follow the header, a message for each.
	// The name "with.P" stands instead for values that the first job's parameter P is given.
	Arrays []string
	items  []*sdk.Items
	// columns holds the named columns of each, or nil.
	columns []sdk.Table
}

func (p *pipeline) receiveArrays(pipe *wire.Pipe) error {
	for range p.Arrays {
		m, err := pipe.Receive()
		if err != nil {
			return err
		}
		items, err := m.Items()
		if err != nil {
			return err
		}
		p.items, p.columns = append(p.items, items), append(p.columns, namedColumns(m.Table()))
	}
	return nil
}

// releaseArrays lets go of the rows, of which any oracle has its own copy by now.
func (p *pipeline) releaseArrays() {
	for _, items := range p.items {
		*items = sdk.Items{}
	}
}

// explain takes from an error the key of a pipeline that the user never saw, but for the name of a parameter
// or of a setting of the space, which is that of an argument in Python.
func (p *pipeline) explain(err error) error {
	var keyed *config.KeyError
	if p.UsersOwn || !errors.As(err, &keyed) {
		return err
	}
	if _, parameter, found := strings.Cut(keyed.Key, ".with."); found {
		return fmt.Errorf("%s: %w", parameter, keyed.Err)
	}
	for _, name := range []setting.Name{setting.Metric, setting.Box, setting.Units, setting.SphereRadius} {
		if strings.HasSuffix(keyed.Key, "."+name.Key()) && !setting.Of(keyed.Err).Mentions(name) {
			return setting.Errorf("%s: %w", name.Heading(), keyed.Err)
		}
	}
	return keyed.Err
}

// describe returns the pipeline as the host takes it.
func (s *server) describe(p *pipeline) (described *config.Pipeline, err error) {
	if p.File != "" {
		described, err = config.Load(p.File, p.Sets...)
	} else if described, err = config.Decode(p.Keys); err == nil {
		described.Rebase(p.Dir)
	}
	if err != nil {
		return nil, err
	}
	described.PluginDirs = append(described.PluginDirs, p.PluginDirs...)
	data, oracles := map[string]config.Data{}, map[string]config.Oracle{}
	maps.Copy(data, described.Data)
	maps.Copy(oracles, described.Oracles)
	described.Data, described.Oracles = data, oracles
	for i, name := range p.Arrays {
		if param, isParam := strings.CutPrefix(name, "with."); isParam && !p.UsersOwn {
			setValues(&described.Jobs[0], param, p.columns[i])
			continue
		}
		data[name] = p.withArrays(data[name], i)
	}
	for name, other := range p.SameArrays {
		// One set of items makes the two entries the same rows.
		entry := p.withArrays(data[name], slices.Index(p.Arrays, other))
		entry.Items = data[other].Items
		data[name] = entry
	}
	for name, handle := range p.Lent {
		lent, err := s.oracle(handle)
		if err != nil {
			return nil, err
		}
		oracles[name] = config.Oracle{Kind: lent.kind, Open: lent.Oracle, OpenedFrom: lent.origin.data()}
	}
	return described, nil
}

// withArrays returns an entry of data whose rows are those of p.Arrays[i].
func (p *pipeline) withArrays(entry config.Data, i int) config.Data {
	columns := p.columns[i]
	if columns == nil && (entry.Filter != "" || entry.By != nil || p.SameArrays != nil) {
		columns = sdk.Table{} // Even bare points must heed a filter and groups.
	}
	if columns == nil {
		// The arrays replace the entry's rows, and all that says how to read them. Its space stays.
		return config.Data{Items: p.items[i], Metric: entry.Metric, SphereRadius: entry.SphereRadius, Box: entry.Box, Units: entry.Units}
	}
	// Named columns are read as a file's are, so the keys that name them stay too.
	items := *p.items[i]
	entry.Path, entry.Items, entry.Columns = "", &items, columns
	return entry
}

// refusal is a standard stream that belongs to no pipeline.
type refusal string

func (r refusal) Read([]byte) (int, error)  { return 0, sdk.Errorf(sdk.ErrInvalid, "%s", r) }
func (r refusal) Write([]byte) (int, error) { return 0, sdk.Errorf(sdk.ErrInvalid, "%s", r) }

// hostOptions has the bundled plugins called in this process, but for any that the pipeline starts or pins itself.
func hostOptions(p *config.Pipeline) host.Options {
	bundled := []sdk.Plugin{points.Plugin(), balls.Plugin(), density.Plugin(), convexhull.Plugin()}
	return host.Options{
		Plugins: slices.DeleteFunc(bundled, func(plugin sdk.Plugin) bool {
			_, named := p.Plugins[plugin.Name]
			return named
		}),
		Stdin:  refusal("Python's pipelines have no standard input"),
		Stdout: refusal("Python's pipelines have no standard output"),
	}
}

// run runs a pipeline's jobs, and sends the tables of those that write no file. It returns the jobs' names.
func (c *connection) run(ctx context.Context, p *pipeline) (names []string, err error) {
	defer p.releaseArrays()
	described, err := c.describe(p)
	if err != nil {
		return nil, err
	}
	options := hostOptions(described)
	options.Tables = func(job int, rows sdk.Table) error { return c.send(reply{Job: job}, rows) }
	options.RowTables = true
	h, err := host.New(described, options)
	if err != nil {
		return nil, err
	}
	for _, job := range described.Jobs {
		names = append(names, job.Name)
	}
	err = h.Run(ctx)
	return names, errors.Join(err, h.Close())
}

// open opens a pipeline's oracle, and holds it under a handle.
func (c *connection) open(ctx context.Context, p *pipeline, handle uint64) (*description, error) {
	defer p.releaseArrays()
	described, err := c.describe(p)
	if err != nil {
		return nil, err
	}
	from := originOf(described)
	h, err := host.New(described, hostOptions(described))
	if err != nil {
		return nil, err
	}
	oracle, err := h.Oracle(ctx, opened)
	if err != nil {
		return nil, errors.Join(err, h.Close())
	}
	o := held{Oracle: oracle, host: h, origin: from}
	for _, stats := range h.Stats().Oracles {
		if stats.Name == opened {
			o.kind = stats.Kind
		}
	}
	c.oracles.Store(handle, o)
	return descriptionOf(o), nil
}
