package host

import (
	"context"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/sdk"
)

// checkPins refuses a pin that protects nothing, such as one under a misspelt name.
// It leaves the pins of the plugins in use to be checked as those start. asked counts as in use.
func (h *Host) checkPins(asked string) error {
	pinned := h.pinnedPlugins()
	if len(pinned) == 0 {
		return nil
	}
	use := h.pluginUse()
	use.certain[asked] = true
	for name := range h.plugins {
		use.certain[name] = true
	}
	var unpinned []string
	for _, name := range slices.Sorted(maps.Keys(use.certain)) {
		if _, builtIn := h.builtIn(name); !builtIn && !slices.Contains(pinned, name) {
			unpinned = append(unpinned, name)
		}
	}
	for _, name := range pinned {
		key := "plugins." + name + ".sha256"
		if _, builtIn := h.builtIn(name); builtIn {
			return report.Invalid(key, "the pin protects nothing: %q is part of this program, not a file that it starts", name)
		}
		if use.certain[name] {
			continue
		}
		// A spare pin is harmless only if it is right, and cannot have been meant for a plugin that runs unpinned.
		if len(unpinned) > 0 && !use.possible[name] && !use.open {
			return report.Invalid(key, "the pin protects nothing: the pipeline uses no plugin %q, and has no pin for %s", name, strings.Join(unpinned, " or "))
		}
		if _, err := h.verifyPin(name); err != nil {
			return report.Blame(key, err)
		}
	}
	return nil
}

// notePins verifies every pin, and says which file it covers.
func (h *Host) notePins(ctx context.Context) error {
	for _, name := range h.pinnedPlugins() {
		key := "plugins." + name + ".sha256"
		file, err := h.verifyPin(name)
		if err != nil {
			return report.Blame(key, err)
		}
		sdk.Notef(ctx, "%s covers %s, and no other file", key, file)
	}
	return nil
}

// verifyPin returns the file that a plugin's pin covers.
func (h *Host) verifyPin(name string) (file string, err error) {
	spec, err := h.launchSpec(name)
	if err != nil {
		return "", err
	}
	file, err = spec.Verify()
	return file, blameEntry(name, err)
}

func (h *Host) pinnedPlugins() (names []string) {
	for name, entry := range h.pipeline.Plugins {
		if entry.SHA256 != "" {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

// pluginUse is what is known so far of the plugins that a pipeline needs.
type pluginUse struct {
	// certain holds the plugins that it names or implies.
	certain map[string]bool
	// possible holds those that index data for a kind, should it turn out to take an oracle.
	possible map[string]bool
	// open tells that any other may be needed as well.
	open bool
}

func (h *Host) pluginUse() pluginUse {
	use := pluginUse{certain: map[string]bool{}, possible: map[string]bool{}}
	// A pipeline of plugins alone is there for Host.Plugin.
	use.open = len(h.pipeline.Oracles)+len(h.pipeline.Jobs) == 0
	for _, job := range h.pipeline.Jobs {
		if strings.Contains(job.Op, ".") {
			use.certain[pluginOf(job.Op)] = true
		}
	}
	for _, oracle := range h.pipeline.Oracles {
		if oracle.Kind != "" {
			use.certain[pluginOf(oracle.Kind)] = true
		}
		if oracle.Data == "" {
			continue
		}
		plain, err := h.plainKind(oracle.Data)
		switch {
		case err != nil || isAwaitedSave(h.pipeline.Data[oracle.Data].Path):
			use.open = true // Only the file can say which plugin loads it.
		case oracle.Kind == "":
			use.certain[pluginOf(plain)] = true
		case !h.takesData(oracle.Kind):
			use.possible[pluginOf(plain)] = true
		}
	}
	return use
}

// takesData tells whether a kind is known by now to open data by itself.
func (h *Host) takesData(kind string) bool {
	plugin := h.plugins[pluginOf(kind)]
	if plugin == nil {
		return false
	}
	select {
	case <-plugin.Done():
		return slices.ContainsFunc(plugin.Value().Oracles, func(k sdk.OracleKind) bool { return k.Data && pluginOf(kind)+"."+k.Name == kind })
	default:
		return false
	}
}

// isAwaitedSave tells whether path is that of a saved oracle that does not exist yet.
func isAwaitedSave(path string) bool {
	_, err := os.Stat(path)
	return os.IsNotExist(err) && strings.HasSuffix(path, ".geo")
}
