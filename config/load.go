package config

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/knadh/koanf/providers/confmap"
	"github.com/knadh/koanf/providers/env/v2"
	"github.com/knadh/koanf/v2"

	"github.com/geohost/geohost/internal/format/atomicfile"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// dataExtensions are those of the files most likely to be given for a pipeline by mistake.
var dataExtensions = []string{".geo", ".csv", ".tsv", ".xyz", ".npy", ".parquet"}

// Load reads and validates the pipeline at path: TOML or JSON by its extension,
// else YAML. Later layers win: defaults, the file, GEOHOST_* variables (in which
// __ nests), then sets, each of the form "jobs.0.with.k=50". Paths in every layer
// are taken relative to the file. Every error wraps [sdk.ErrInvalid].
func Load(path string, sets ...string) (*Pipeline, error) {
	if slices.Contains(dataExtensions, strings.ToLower(filepath.Ext(path))) {
		return nil, sdk.Errorf(sdk.ErrInvalid, "%s is data, and not a pipeline; %s writes one for any query command", path, setting.PrintConfig)
	}
	file, err := parseFile(path)
	if err != nil {
		return nil, sdk.Errorf(sdk.ErrInvalid, "%w", err)
	}
	p, err := layer(file, sets)
	if err != nil {
		return nil, err
	}
	if err := p.Validate(); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	dir, _ := filepath.Split(path)
	p.Rebase(dir)
	itself := atomicfile.Identify(path)
	for i, job := range p.Jobs {
		if job.Out != "-" && atomicfile.Identify(job.Out).Same(itself) {
			return nil, invalid(fmt.Sprintf("jobs.%d.out", i), "%s is the pipeline itself", job.Out)
		}
	}
	return p, nil
}

// layer stacks the defaults, the file's tree, the environment and sets.
func layer(file map[string]any, sets []string) (*Pipeline, error) {
	k := koanf.New(".")
	for _, tree := range []map[string]any{{"log_level": "warn"}, file} {
		if err := k.Load(confmap.Provider(tree, ""), nil); err != nil {
			return nil, err
		}
	}
	variables := env.Provider("", env.Opt{Prefix: envPrefix, TransformFunc: func(name, value string) (string, any) {
		if value == "" || !meansKey(name, value) {
			return "", nil
		}
		return name, value
	}})
	if err := k.Load(variables, nil, koanf.WithMergeFunc(mergeVariables)); err != nil {
		return nil, err
	}
	for _, set := range sets {
		key, text, ok := strings.Cut(set, "=")
		if !ok {
			return nil, sdk.Errorf(sdk.ErrInvalid, "%s %q: want key=value, such as jobs.0.with.k=50", setting.Set.Heading(), set)
		}
		merge := func(_, tree map[string]any) error { return override(tree, strings.Split(key, "."), text) }
		if err := k.Load(confmap.Provider(nil, ""), nil, koanf.WithMergeFunc(merge)); err != nil {
			return nil, setting.Errorf("%s: %w", setting.Set.Heading(), err)
		}
	}
	return Decode(k.Raw())
}
