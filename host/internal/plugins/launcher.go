package plugins

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/admit"
	"github.com/geohost/geohost/internal/rpc/launch"
	"github.com/geohost/geohost/internal/rpc/remote"
	"github.com/geohost/geohost/sdk"
)

// Launcher finds and starts single plugins, as a pipeline says to.
type Launcher struct {
	Pipeline *config.Pipeline
	// InProcess holds plugins that take the place of any executables of the same names.
	InProcess []sdk.Plugin
	Logger    hclog.Logger
	Clock     *report.Clock
}

func (l Launcher) launch(life context.Context, name string) (Plugin, error) {
	if plugin, ok := l.builtIn(name); ok {
		return Plugin{Plugin: admit.Plugin(plugin)}, nil
	}
	defer l.Clock.Start("start " + name)()
	spec, err := l.spec(name)
	if err != nil {
		return Plugin{}, err
	}
	process, err := launch.Start(life, spec)
	if err != nil {
		return Plugin{}, blameEntry(name, err)
	}
	return Plugin{Plugin: admit.Plugin(process.Plugin()), process: process}, nil
}

// builtIn returns the named plugin if it runs in this process.
func (l Launcher) builtIn(name string) (sdk.Plugin, bool) {
	if i := slices.IndexFunc(l.InProcess, func(p sdk.Plugin) bool { return p.Name == name }); i >= 0 {
		return l.InProcess[i], true
	}
	if builtIn := remote.Plugin(); name == builtIn.Name {
		return builtIn, true
	}
	return sdk.Plugin{}, false
}

// spec says how to start the named plugin, which it finds by name unless the pipeline has its command.
func (l Launcher) spec(name string) (launch.Spec, error) {
	entry := l.Pipeline.Plugins[name]
	if len(entry.Command) == 0 {
		path, err := launch.Finder{Dirs: l.Pipeline.PluginDirs}.Find(name)
		if err != nil {
			return launch.Spec{}, err
		}
		entry.Command = []string{path}
	}
	return launch.Spec{
		Name: name, Command: entry.Command, Dir: entry.Dir, SHA256: entry.SHA256,
		Threads: l.Pipeline.Threads, Timeout: time.Duration(l.Pipeline.PluginTimeout * float64(time.Second)), Logger: l.Logger,
	}, nil
}

// pinned returns, in order, the names of the plugins that have a checksum.
func (l Launcher) pinned() (names []string) {
	for name, entry := range l.Pipeline.Plugins {
		if entry.SHA256 != "" {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

// verifyPin compares a plugin with its checksum, and returns the file that was compared.
func (l Launcher) verifyPin(name string) (file string, err error) {
	spec, err := l.spec(name)
	if err == nil {
		file, err = spec.Verify()
		err = blameEntry(name, err)
	}
	return file, report.Blame(pinKey(name), err)
}

// blameEntry ties err to the key of the named plugin's entry that is at fault, if one is.
func blameEntry(plugin string, err error) error {
	if bad, ok := errors.AsType[*launch.SpecError](err); ok {
		return report.Blame("plugins."+plugin+"."+bad.Field, err)
	}
	return err
}
