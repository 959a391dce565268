package host

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/geohost/geohost/host/internal/future"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/admit"
	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/internal/rpc/launch"
	"github.com/geohost/geohost/internal/rpc/remote"
	"github.com/geohost/geohost/sdk"
)

type startedPlugin struct {
	sdk.Plugin
	// process is nil for a plugin in this process.
	process *launch.Process
}

// startPlugin starts the named plugin in the background, at most once. None starts while a pin protects nothing.
func (h *Host) startPlugin(name string) *future.Future[startedPlugin] {
	if h.plugins[name] == nil {
		refusal := h.checkPins(name)
		h.plugins[name] = future.Start(func() (startedPlugin, error) {
			if refusal != nil {
				return startedPlugin{}, refusal
			}
			return h.launch(name)
		})
	}
	return h.plugins[name]
}

func (h *Host) launch(name string) (startedPlugin, error) {
	if plugin, ok := h.builtIn(name); ok {
		return startedPlugin{Plugin: admit.Plugin(plugin)}, nil
	}
	defer h.clock.Start("start " + name)()
	spec, err := h.launchSpec(name)
	if err != nil {
		return startedPlugin{}, err
	}
	process, err := launch.Start(h.life, spec)
	if err != nil {
		return startedPlugin{}, blameEntry(name, err)
	}
	return startedPlugin{Plugin: admit.Plugin(process.Plugin()), process: process}, nil
}

// builtIn returns the named plugin if it runs in this process.
func (h *Host) builtIn(name string) (sdk.Plugin, bool) {
	if i := slices.IndexFunc(h.options.Plugins, func(p sdk.Plugin) bool { return p.Name == name }); i >= 0 {
		return h.options.Plugins[i], true
	}
	if builtIn := remote.Plugin(); name == builtIn.Name {
		return builtIn, true
	}
	return sdk.Plugin{}, false
}

// launchSpec says how to start the named plugin, which it finds by name unless the pipeline has its command.
func (h *Host) launchSpec(name string) (launch.Spec, error) {
	entry := h.pipeline.Plugins[name]
	if len(entry.Command) == 0 {
		path, err := launch.Finder{Dirs: h.pipeline.PluginDirs}.Find(name)
		if err != nil {
			return launch.Spec{}, err
		}
		entry.Command = []string{path}
	}
	return launch.Spec{
		Name: name, Command: entry.Command, Dir: entry.Dir, SHA256: entry.SHA256,
		Threads: h.pipeline.Threads, Timeout: time.Duration(h.pipeline.PluginTimeout * float64(time.Second)), Logger: h.options.Logger,
	}, nil
}

// stopPlugins stops them all at once, including any that were still starting.
func (h *Host) stopPlugins() error {
	var group errgroup.Group
	for _, plugin := range h.plugins {
		group.Go(func() error {
			if plugin.Value().process == nil {
				return nil
			}
			return plugin.Value().process.Close()
		})
	}
	clear(h.plugins)
	return group.Wait()
}

func pluginOf(kind string) string {
	plugin, _, _ := strings.Cut(kind, ".")
	return plugin
}

func (h *Host) oracleKind(ctx context.Context, name string) (kind sdk.OracleKind, inProcess bool, err error) {
	plugin, err := h.startPlugin(pluginOf(name)).Wait(ctx)
	if err != nil {
		return kind, false, err
	}
	// The plugin's kinds may show that a pinned index will not be needed after all.
	if err := h.checkPins(pluginOf(name)); err != nil {
		return kind, false, err
	}
	kind, err = pick("oracle kind", name, plugin.Oracles, func(k sdk.OracleKind) string { return pluginOf(name) + "." + k.Name })
	return kind, plugin.process == nil, err
}

func pick[T any](what, name string, options []T, nameOf func(T) string) (none T, err error) {
	var known []string
	for _, option := range options {
		if nameOf(option) == name {
			return option, nil
		}
		known = append(known, nameOf(option))
	}
	return none, sdk.Errorf(sdk.ErrInvalid, "%w", params.Unknown(what, name, known))
}

// Lost returns a channel that is closed once any of the plugins started so far has
// ended, or the host is closed. The oracles of a plugin that has ended only fail.
// A plugin that ends before the host is closed is named in the log, with the cause.
func (h *Host) Lost() <-chan struct{} {
	lost, lose := context.WithCancel(h.life)
	for _, plugin := range h.plugins {
		go func() {
			if plugin.Value().process != nil {
				<-plugin.Value().process.Ended()
				if h.life.Err() == nil {
					plugin.Value().process.LogEnd()
				}
				lose()
			}
		}()
	}
	context.AfterFunc(h.life, lose)
	return lost.Done()
}

// blameEntry ties err to the key of the named plugin's entry that is at fault, if one is.
func blameEntry(plugin string, err error) error {
	if bad, ok := errors.AsType[*launch.SpecError](err); ok {
		return report.Blame("plugins."+plugin+"."+bad.Field, err)
	}
	return err
}
