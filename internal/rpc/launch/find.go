package launch

import (
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

const (
	executablePrefix = "geohost-plugin-"
	pathVariable     = "GEOHOST_PLUGIN_PATH"
)

// validName admits no separator, so that a name cannot lead out of a searched folder.
var validName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_-]*$`)

// Finder looks for executables named geohost-plugin-NAME: in Dirs, in
// GEOHOST_PLUGIN_PATH, beside the running executable, then on PATH. It looks in
// the current folder only if Dirs or GEOHOST_PLUGIN_PATH names it.
type Finder struct{ Dirs []string }

// Found is an installed plugin.
type Found struct{ Name, Path string }

// Find returns the absolute path of the named plugin. Its error wraps [sdk.ErrInvalid].
func (f Finder) Find(name string) (path string, err error) {
	if !validName.MatchString(name) {
		return "", sdk.Errorf(sdk.ErrInvalid, "%q is not a plugin's name: use letters, digits, - and _", name)
	}
	folders := f.folders()
	for _, folder := range folders {
		if path, err := exec.LookPath(filepath.Join(folder, executablePrefix+name)); err == nil {
			return path, nil
		}
	}
	return "", sdk.Errorf(sdk.ErrInvalid, "plugin %q was not found: there is no executable %s%s in\n  %s\n"+
		"To install the bundled plugins, run `go install ./plugins/...` in a clone of geohost.\n"+
		"For any other, put it beside geohost, or name its folder with %s or %s",
		name, executablePrefix, name, strings.Join(folders, "\n  "), setting.PluginDir, pathVariable)
}

// List returns every plugin that Find would find, in order of name.
func (f Finder) List() []Found {
	paths := map[string]string{}
	for _, folder := range f.folders() {
		entries, _ := os.ReadDir(folder) // A folder that cannot be read holds no plugins.
		for _, entry := range entries {
			name, ok := strings.CutPrefix(entry.Name(), executablePrefix)
			if runtime.GOOS == "windows" {
				name = strings.TrimSuffix(name, filepath.Ext(name))
			}
			if !ok || paths[name] != "" || !validName.MatchString(name) {
				continue
			}
			if path, err := exec.LookPath(filepath.Join(folder, executablePrefix+name)); err == nil {
				paths[name] = path
			}
		}
	}
	var found []Found
	for _, name := range slices.Sorted(maps.Keys(paths)) {
		found = append(found, Found{Name: name, Path: paths[name]})
	}
	return found
}

// folders returns the absolute folders to search, in order and without repeats.
func (f Finder) folders() []string {
	candidates := slices.Concat(f.Dirs, filepath.SplitList(os.Getenv(pathVariable)))
	if self, err := os.Executable(); err == nil {
		candidates = append(candidates, filepath.Dir(self))
	}
	for _, folder := range filepath.SplitList(os.Getenv("PATH")) {
		if filepath.IsAbs(folder) {
			candidates = append(candidates, folder)
		}
	}
	var folders []string
	for _, candidate := range candidates {
		if folder, err := filepath.Abs(candidate); candidate != "" && err == nil && !slices.Contains(folders, folder) {
			folders = append(folders, folder)
		}
	}
	return folders
}
