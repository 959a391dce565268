package plugins

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/sdk"
)

// Use is what is known so far of the plugins that a pipeline needs.
type Use struct {
	// Certain holds the plugins that it names or implies.
	Certain map[string]bool
	// Indexes maps the plugin of a default index to the kinds that may need it. A kind that is
	// given data but takes only oracles is built on such an index.
	Indexes map[string][]string
	// Unknown tells that any other plugin may be needed as well.
	Unknown bool
}

func pinKey(plugin string) string { return "plugins." + plugin + ".sha256" }

// checkPins refuses a pin that protects nothing, such as one under a misspelt name. The pins of the
// plugins in use, which include the one that is starting, are checked as those plugins start.
func (s *Set) checkPins(starting string) error {
	pinned := s.launcher.pinned()
	if len(pinned) == 0 {
		return nil
	}
	use := s.expected()
	use.Certain[starting] = true
	for name := range s.started {
		use.Certain[name] = true
	}
	var unpinned []string
	for _, name := range slices.Sorted(maps.Keys(use.Certain)) {
		if _, builtIn := s.launcher.builtIn(name); !builtIn && !slices.Contains(pinned, name) {
			unpinned = append(unpinned, name)
		}
	}
	for _, name := range pinned {
		if _, builtIn := s.launcher.builtIn(name); builtIn {
			return report.Invalid(pinKey(name), "the pin protects nothing: %q is part of this program, not a file that it starts", name)
		}
		if use.Certain[name] {
			continue
		}
		// The pin of an unused plugin is accepted only if its checksum matches, and it cannot
		// be a misspelling of a plugin that runs without a pin.
		mayBeUsed := use.Unknown || slices.ContainsFunc(use.Indexes[name], s.mayNeedIndex)
		if len(unpinned) > 0 && !mayBeUsed {
			return report.Invalid(pinKey(name), "the pin protects nothing: the pipeline uses no plugin %q, and has no pin for %s", name, strings.Join(unpinned, " or "))
		}
		if _, err := s.launcher.verifyPin(name); err != nil {
			return err
		}
	}
	return nil
}

// mayNeedIndex reports whether a kind may need the default index beneath it. It does not
// wait for the kind's plugin, so it reports true while that plugin is starting.
func (s *Set) mayNeedIndex(kind string) bool {
	started := s.Started(kind)
	if started == nil {
		return true
	}
	select {
	case <-started.Done():
		declared, err := started.Value().OracleKind(kind)
		return err != nil || !declared.Data
	default:
		return true
	}
}

// NotePins verifies every pin, and notes which file it covers.
func (s *Set) NotePins(ctx context.Context) error {
	for _, name := range s.launcher.pinned() {
		file, err := s.launcher.verifyPin(name)
		if err != nil {
			return err
		}
		sdk.Notef(ctx, "%s covers %s, and no other file", pinKey(name), file)
	}
	return nil
}
