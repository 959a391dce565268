package config

import (
	"cmp"
	"os"
	"path/filepath"

	"github.com/geohost/geohost/internal/params"
)

// Rebase puts dir before every relative path in p.
func (p *Pipeline) Rebase(dir string) {
	for i, path := range p.PluginDirs {
		p.PluginDirs[i] = rebased(dir, path)
	}
	for name, plugin := range p.Plugins {
		plugin.Dir = rebased(dir, cmp.Or(plugin.Dir, "."))
		p.Plugins[name] = plugin
	}
	for name, data := range p.Data {
		data.Path = rebased(dir, data.Path)
		p.Data[name] = data
	}
	for _, oracle := range p.Oracles {
		for _, name := range params.Files(oracle.Kind) {
			if path, ok := oracle.With[name].(string); ok {
				oracle.With[name] = rebased(dir, path)
			}
		}
	}
	for i, job := range p.Jobs {
		p.Jobs[i].Out = rebased(dir, job.Out)
	}
}

// rebased returns a path to the file that path names for a process that runs in dir.
func rebased(dir, path string) string {
	if path == "" || path == "-" || filepath.IsAbs(path) {
		return path
	}
	short, full := filepath.Join(dir, path), cmp.Or(dir, ".")
	if !os.IsPathSeparator(full[len(full)-1]) {
		full += string(filepath.Separator)
	}
	full += path
	// Join cancels ".." against the folder before it, which is wrong if that is a link.
	if short == "-" || leadElsewhere(full, short) {
		return full
	}
	return short
}

// leadElsewhere reports whether full, or its folder if it does not exist yet, is not what short names.
func leadElsewhere(full, short string) bool {
	want, err := os.Stat(full)
	if err != nil {
		folder, _ := filepath.Split(full)
		short = filepath.Dir(short)
		if want, err = os.Stat(folder); err != nil {
			return false
		}
	}
	got, err := os.Stat(short)
	return err != nil || !os.SameFile(got, want)
}
