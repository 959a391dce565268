// Package plugins starts the plugins of one pipeline in the background, each at most once,
// looks up their kinds, enforces the pipeline's pins (checksums), and stops them again.
package plugins

import (
	"context"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/geohost/geohost/host/internal/future"
	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/internal/rpc/launch"
	"github.com/geohost/geohost/sdk"
)

// Of returns the plugin's part of a name such as "points.index". It reports false for a name
// without one, such as that of an op of the host's own.
func Of(kind string) (plugin string, ok bool) {
	plugin, _, ok = strings.Cut(kind, ".")
	return plugin, ok
}

// Plugin is a plugin that has started.
type Plugin struct {
	sdk.Plugin
	// process is nil for a plugin in this process.
	process *launch.Process
}

// InProcess reports whether the plugin is called directly, and so shares the host's memory.
func (p Plugin) InProcess() bool { return p.process == nil }

// TakesParts reports whether the plugin can be sent an oracle's data in parts, while the rest is being read.
func (p Plugin) TakesParts() bool { return p.process != nil && p.process.TakesParts() }

// TakesGroups reports whether the plugin can open a kind for many groups in one call.
func (p Plugin) TakesGroups() bool { return p.process != nil && p.process.TakesGroups() }

// OracleKind returns the plugin's kind of that full name.
func (p Plugin) OracleKind(name string) (sdk.OracleKind, error) {
	plugin, _ := Of(name)
	return Pick("oracle kind", name, p.Oracles, func(k sdk.OracleKind) string { return plugin + "." + k.Name })
}

// AlgorithmKind returns the plugin's algorithm of that full name.
func (p Plugin) AlgorithmKind(name string) (sdk.AlgorithmKind, error) {
	plugin, _ := Of(name)
	return Pick("algorithm", name, p.Algorithms, func(k sdk.AlgorithmKind) string { return plugin + "." + k.Name })
}

// Pick returns the option of that name, or else an error that suggests the nearest name.
// what is the error's noun for an option, such as "algorithm".
func Pick[T any](what, name string, options []T, nameOf func(T) string) (none T, err error) {
	var known []string
	for _, option := range options {
		if nameOf(option) == name {
			return option, nil
		}
		known = append(known, nameOf(option))
	}
	return none, sdk.Errorf(sdk.ErrInvalid, "%w", params.Unknown(what, name, known))
}

// Set holds the plugins that have been started. Its methods are for one goroutine at a time.
type Set struct {
	life     context.Context
	launcher Launcher
	expected func() Use
	started  map[string]*future.Future[Plugin]
}

// NewSet returns a set whose plugins run until life ends. It calls expected whenever it checks the pins.
func NewSet(life context.Context, launcher Launcher, expected func() Use) *Set {
	return &Set{life: life, launcher: launcher, expected: expected, started: map[string]*future.Future[Plugin]{}}
}

// Start starts the named plugin in the background, unless it has been started. It fails if any pin protects nothing.
func (s *Set) Start(name string) *future.Future[Plugin] {
	if s.started[name] == nil {
		refusal := s.checkPins(name)
		s.started[name] = future.Start(func() (Plugin, error) {
			if refusal != nil {
				return Plugin{}, refusal
			}
			return s.launcher.launch(s.life, name)
		})
	}
	return s.started[name]
}

// Started returns the plugin of a kind, or nil if it has not been started.
func (s *Set) Started(kind string) *future.Future[Plugin] {
	name, _ := Of(kind)
	return s.started[name]
}

// OracleKind starts a kind's plugin if need be, and returns the kind with its plugin.
func (s *Set) OracleKind(ctx context.Context, kind string) (sdk.OracleKind, Plugin, error) {
	name, _ := Of(kind)
	plugin, err := s.Start(name).Wait(ctx)
	if err == nil {
		// The plugin's kinds may show that a pinned index will not be needed after all.
		err = s.checkPins(name)
	}
	if err != nil {
		return sdk.OracleKind{}, plugin, err
	}
	declared, err := plugin.OracleKind(kind)
	return declared, plugin, err
}

// Stop stops all the plugins at once, including any that are still starting.
func (s *Set) Stop() error {
	var group errgroup.Group
	for _, started := range s.started {
		group.Go(func() error {
			if process := started.Value().process; process != nil {
				return process.Close()
			}
			return nil
		})
	}
	clear(s.started)
	return group.Wait()
}

// Lost returns a channel that is closed once any plugin started so far has ended, or the set's life has.
// A plugin that ends first is named in the log, with the cause.
func (s *Set) Lost() <-chan struct{} {
	lost, lose := context.WithCancel(s.life)
	for _, started := range s.started {
		go func() {
			if process := started.Value().process; process != nil {
				<-process.Ended()
				if s.life.Err() == nil {
					process.LogEnd()
				}
				lose()
			}
		}()
	}
	context.AfterFunc(s.life, lose)
	return lost.Done()
}
