package config

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/sdk"
)

// Validate checks all that can be known without a plugin or a file: required
// keys, references and cycles of oracles. Its error is a [*KeyError] that wraps [sdk.ErrInvalid].
func (p *Pipeline) Validate() error {
	if p.Threads < 0 {
		return invalid("threads", "%d is negative; 0 uses every core", p.Threads)
	}
	if !(p.PluginTimeout >= 0 && p.PluginTimeout <= 1e9) {
		return invalid("plugin_timeout", "%v is not a number of seconds", p.PluginTimeout)
	}
	err := cmp.Or(
		checkChoice("log_level", p.LogLevel, "trace", "debug", "info", "warn", "error", "off"),
		checkEntries("plugins", p.Plugins, checkPlugin),
		checkEntries("data", p.Data, p.checkData),
		checkEntries("oracles", p.Oracles, p.checkOracle),
		p.checkCycles(),
		p.checkJobNames(),
	)
	for i, job := range p.Jobs {
		err = cmp.Or(err, p.checkJob(fmt.Sprintf("jobs.%d", i), job))
	}
	return err
}

func checkEntries[T any](section string, entries map[string]T, check func(key string, entry T) error) error {
	for _, name := range sortedKeys(entries) {
		if name == "" || strings.Contains(name, ".") {
			return invalid(section, "the name %q must not be empty or hold a dot", name)
		}
		if err := check(join(section, name), entries[name]); err != nil {
			return err
		}
	}
	return nil
}

func checkChoice(key, value string, choices ...string) error {
	if value != "" && !slices.Contains(choices, value) {
		return invalid(key, "%w", params.Unknown("value", value, choices))
	}
	return nil
}

func checkPlugin(key string, plugin Plugin) error {
	if len(plugin.Command) > 0 && plugin.Command[0] == "" {
		return invalid(key+".command", "names no program")
	}
	if sum, err := hex.DecodeString(plugin.SHA256); err != nil || len(sum) != 0 && len(sum) != 32 {
		return invalid(key+".sha256", "want 64 hexadecimal digits")
	}
	return nil
}

func (p *Pipeline) checkData(key string, data Data) error {
	switch {
	case data.Path == "" && len(data.Points) == 0 && data.Items == nil && data.Job == "":
		return invalid(key+".path", "a file is required, or else points or a job")
	case data.Frame != nil && *data.Frame < 0:
		return invalid(key+".frame", "%d is negative; frames count from 0", *data.Frame)
	case !(data.SphereRadius >= 0 && data.SphereRadius <= sdk.MaxCoordinate):
		return invalid(key+".sphere_radius", "%v must be positive and at most %g", data.SphereRadius, sdk.MaxCoordinate)
	}
	return cmp.Or(checkChoice(key+".metric", data.Metric, metric.Names()...), data.Box.check(key+".box"), checkColumns(key, data), checkPoints(key, data), p.checkResult(key, data))
}

// checkResult checks data that is a job's result.
func (p *Pipeline) checkResult(key string, data Data) error {
	if data.Job == "" {
		return nil
	}
	for field, value := range reflect.ValueOf(data).Fields() {
		name := keyOf(field)
		if !value.IsZero() && slices.Contains(fileKeys, name) {
			return invalid(join(key, name), "does not apply to the result of a job")
		}
	}
	named := map[string]Job{}
	for _, job := range p.Jobs {
		if job.Name != "" {
			named[job.Name] = job
		}
	}
	return checkReferences(key+".job", "job", named, data.Job)
}

func (p *Pipeline) checkJobNames() error {
	for i, job := range p.Jobs {
		key := fmt.Sprintf("jobs.%d.name", i)
		first := slices.IndexFunc(p.Jobs, func(other Job) bool { return other.Name == job.Name })
		if strings.Contains(job.Name, ".") {
			return invalid(key, "the name %q must not hold a dot", job.Name)
		}
		if job.Name != "" && first < i {
			return invalid(key, "%q is also the name of jobs.%d", job.Name, first)
		}
	}
	return nil
}

func checkPoints(key string, data Data) error {
	if len(data.Points) == 0 && data.Items == nil {
		return nil
	}
	for field, value := range reflect.ValueOf(data).Fields() {
		name := keyOf(field)
		if !value.IsZero() && !data.appliesInPlace(name) {
			return invalid(join(key, name), "does not apply to points that are given in place")
		}
	}
	var dim int
	switch {
	case data.Items == nil:
		dim = len(data.Points[0])
	case len(data.Points) > 0:
		return invalid(key+".points", "give points or items, not both")
	default:
		dim = data.Items.Points.Dim
	}
	if len(data.Cols) > 0 && len(data.Cols) != dim {
		return invalid(key+".cols", "%d names for points of dimension %d", len(data.Cols), dim)
	}
	for i, point := range data.Points {
		switch {
		case dim < 1 || dim > sdk.MaxDim:
			return invalid(key+".points", "a point needs from 1 to %d coordinates, not %d", sdk.MaxDim, dim)
		case len(point) != dim:
			return invalid(key+".points", "point %d has dimension %d, but the first has dimension %d", i, len(point), dim)
		case slices.ContainsFunc(point, func(x float64) bool { return !(math.Abs(x) <= sdk.MaxCoordinate) }):
			return invalid(key+".points", "point %d is %v; coordinates must be numbers of size up to %g", i, point, sdk.MaxCoordinate)
		}
	}
	return nil
}

func (p *Pipeline) checkOracle(key string, oracle Oracle) error {
	if plugin, kind, _ := strings.Cut(oracle.Kind, "."); (plugin == "" || kind == "") && (oracle.Kind != "" || oracle.Data == "") {
		return invalid(key+".kind", "want plugin.kind, such as points.index, got %q", oracle.Kind)
	}
	if oracle.Open != nil && (oracle.Data != "" || oracle.Units != "" || len(oracle.From)+len(oracle.With) > 0) {
		return invalid(key, "an oracle that is open already takes nothing but its kind")
	}
	err := checkReferences(key+".from", "oracle", p.Oracles, oracle.From...)
	if oracle.Data != "" {
		err = cmp.Or(err, checkReferences(key+".data", "data", p.Data, oracle.Data))
	}
	return err
}

func (p *Pipeline) checkJob(key string, job Job) error {
	switch {
	case job.Verify < 0:
		return invalid(key+".verify", "%d is negative", job.Verify)
	case job.Op == "":
		return invalid(key+".op", "is required")
	case job.Oracle != "" && len(job.From) > 0:
		return invalid(key+".from", "give oracle or from, not both")
	}
	err := checkReferences(key+".from", "oracle", p.Oracles, job.From...)
	if job.Oracle != "" {
		err = cmp.Or(err, checkReferences(key+".oracle", "oracle", p.Oracles, job.Oracle))
	}
	if job.Against != "" {
		err = cmp.Or(err, checkReferences(key+".against", "data", p.Data, job.Against))
	}
	if job.Queries != "" {
		err = cmp.Or(err, checkReferences(key+".queries", "data", p.Data, job.Queries))
	}
	return err
}

func checkReferences[T any](key, what string, defined map[string]T, names ...string) error {
	for _, name := range names {
		if _, ok := defined[name]; !ok {
			return invalid(key, "%w", params.Unknown(what, name, sortedKeys(defined)))
		}
	}
	return nil
}

func (p *Pipeline) checkCycles() error {
	var path []string
	finished := map[string]bool{} // Present but false while a name is on the path.
	var visit func(names []string) error
	visit = func(names []string) error {
		for _, name := range names {
			done, seen := finished[name]
			if done {
				continue
			}
			if seen {
				cycle := append(path[slices.Index(path, name):], name)
				return invalid("oracles."+name+".from", "a cycle: %s", strings.Join(cycle, " -> "))
			}
			finished[name], path = false, append(path, name)
			if err := visit(p.Oracles[name].From); err != nil {
				return err
			}
			finished[name], path = true, path[:len(path)-1]
		}
		return nil
	}
	return visit(sortedKeys(p.Oracles))
}
